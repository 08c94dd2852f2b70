/* From stored numbers to values: first the masks, then scale and offset. */
#ifndef IW_VOLUME_SOURCE_SCALE_OFFSET_H
#define IW_VOLUME_SOURCE_SCALE_OFFSET_H

#include "core/array.h"
#include "volume/source/source.h"

/* `wrap` is first added to negative numbers, for unsigned ones that were stored as signed. Returns `stored`
 * itself if nothing changes, and passes null on. */
iw_box_source *iw_box_source_unpacked(iw_arena *arena, iw_box_source *stored, const iw_value_rules *rules,
                                      double wrap);

#endif

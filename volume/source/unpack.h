/* From stored numbers to values: first the masks, then scale and offset. */
#ifndef IW_VOLUME_SOURCE_UNPACK_H
#define IW_VOLUME_SOURCE_UNPACK_H

#include "volume/source/source.h"

enum { IW_MOST_FILLS = 8 };

typedef struct {
    double wrap; /* added to negative numbers, for unsigned ones that were stored as signed */
    size_t fill_count;
    double fills[IW_MOST_FILLS];
    double valid[2]; /* the least and the greatest */
    double scale, offset;
} iw_packing;

/* One that masks nothing. */
iw_packing iw_packing_scaled(double scale);

/* `stored` itself if the packing changes nothing. Passes null on. */
iw_box_source *iw_box_source_unpacked(iw_arena *arena, iw_box_source *stored, const iw_packing *packing);

#endif

/* Samples that a second array marks as no data. */
#ifndef IW_VOLUME_SOURCE_MASK_H
#define IW_VOLUME_SOURCE_MASK_H

#include "volume/source/source.h"

/* Makes a sample missing where `hides` holds for its flag. Flags may also lie on the corners of the samples'
 * cells, one more on each axis, and then any of a cell's hides it; or on the cells between the samples, one
 * fewer, and then all round a sample must. Passes null on. */
iw_box_source *iw_box_source_masked(iw_arena *arena, iw_box_source *values, iw_box_source *flags,
                                    bool (*hides)(double flag));

/* Whether the flags lie in one of those ways. */
bool iw_mask_fits(const iw_box_source *values, const iw_box_source *flags);

#endif

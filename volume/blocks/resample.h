/* Adaptive refinement, resampled to one level. Each sample comes from the finest data that cover it, by
 * trilinear interpolation, and levels are blended over one cell at their borders so that no jump remains.
 * The half cell at a wall is extrapolated, but never beyond the least or the greatest stored sample. Short of
 * that, linear fields come out exactly. */
#ifndef IW_VOLUME_BLOCKS_RESAMPLE_H
#define IW_VOLUME_BLOCKS_RESAMPLE_H

#include "volume/blocks/levels.h"

/* Borrows the pieces. */
iw_box_source *iw_box_source_resampled(iw_arena *arena, iw_piece_access access, const iw_amr_levels *levels);

#endif

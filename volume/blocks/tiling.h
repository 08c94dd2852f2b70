/* Blocks of one rectilinear grid that each bring their own coordinates. */
#ifndef IW_VOLUME_BLOCKS_TILING_H
#define IW_VOLUME_BLOCKS_TILING_H

#include "volume/blocks/hierarchy.h"

/* Moves each piece's box, which starts at zero, to where its placement puts it among the others, and joins
 * them. They may overlap, but must have one resolution. */
iw_status iw_tiling_join(iw_input *in, iw_piece *pieces, const iw_placement *places, size_t count,
                         iw_variable *variable);

#endif

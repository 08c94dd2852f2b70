/* Keeps a field's pieces within their brick's box, so that those of two bricks meet only in their curves. */
#ifndef IW_CODING_WAVELET_CONFINE_H
#define IW_CODING_WAVELET_CONFINE_H

#include "core/brick.h"
#include "transform/surface/piece.h"

/* Places are multiples of this, in fixed point, so that floats hold them up to 2048 cells from the origin. It
 * is also how far they keep from the brick's faces. */
enum { IW_GRAIN = 8 };

static inline int32_t iw_confined(int32_t place, int32_t cells, int32_t grain) {
    const int32_t rounded = (place + grain / 2) & -grain, last = cells * IW_FIXED_ONE - grain;
    return rounded < grain ? grain : rounded > last ? last : rounded;
}

/* Confines the mesh that iw_piece_patch made of a level. Its curves are confined already. */
void iw_confine_piece(const iw_piece *piece, int level, const iw_brick *brick, iw_mesh *mesh);

#endif

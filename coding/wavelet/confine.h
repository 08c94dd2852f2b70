/* Keeps a field's pieces within their brick's box, so that those of two bricks meet only in their curves. */
#ifndef IW_CODING_WAVELET_CONFINE_H
#define IW_CODING_WAVELET_CONFINE_H

#include "coding/wavelet/model.h"
#include "core/brick.h"
#include "transform/surface/piece.h"

/* Places are multiples of this, in fixed point, so that floats hold them up to 2048 cells from the origin. It
 * is also how far they keep from the brick's faces. */
enum { IW_GRAIN = 8 };

static inline int32_t iw_confined(int32_t place, int32_t cells, int32_t grain) {
    const int32_t rounded = (place + grain / 2) & -grain, last = cells * IW_FIXED_ONE - grain;
    return rounded < grain ? grain : rounded > last ? last : rounded;
}

/* On a curved grid a triangle sags towards the centre and the poles, and could reach through a seam into the
 * next brick. So inner vertices keep farther from the seams across the first two axes. */
typedef struct {
    uint32_t steps[2];
} iw_clearance;

enum { IW_CLEARANCE_STEP = IW_FIXED_ONE / 256, IW_CLEARANCE_STEPS = 128 };

iw_clearance iw_code_clearance(iw_model *model, iw_clearance clearance);

/* How far inner vertices keep from a face, in fixed point. */
static inline int32_t iw_face_margin(const iw_brick *brick, iw_clearance clearance, int face) {
    const uint32_t steps = face < 4 && brick->neighbours[face] >= 0 ? clearance.steps[face / 2] : 0;
    return steps ? (int32_t)steps * IW_CLEARANCE_STEP : IW_GRAIN;
}

/* Confines the mesh that iw_piece_patch made of a level. Its curves are confined already. */
void iw_confine_piece(const iw_piece *piece, int level, const iw_brick *brick, iw_clearance clearance,
                      iw_mesh *mesh);

#endif

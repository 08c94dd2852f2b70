#include "coding/wavelet/confine.h"

iw_clearance iw_code_clearance(iw_model *model, iw_clearance clearance) {
    if (!iw_model_fixed_bit(model, 256, clearance.steps[0] || clearance.steps[1])) return (iw_clearance){0};
    for (int axis = 0; axis < 2; axis++)
        clearance.steps[axis] = iw_model_uniform(model, IW_CLEARANCE_STEPS, clearance.steps[axis]);
    return clearance;
}

static void confine(const iw_brick *brick, iw_clearance clearance, iw_vec *first, const iw_vec *end) {
    int32_t low[3], high[3];
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = iw_face_margin(brick, clearance, 2 * axis);
        high[axis] = brick->cells[axis] * IW_FIXED_ONE - iw_face_margin(brick, clearance, 2 * axis + 1);
    }
    for (iw_vec *point = first; point < end; point++)
        for (int axis = 0; axis < 3; axis++) {
            const int32_t rounded = ((int32_t)((*point)[axis] * IW_FIXED_ONE) + IW_GRAIN / 2) & -IW_GRAIN;
            (*point)[axis] = (float)iw_clamp(rounded, low[axis], high[axis]) / IW_FIXED_ONE;
        }
}

void iw_confine_piece(const iw_piece *piece, int level, const iw_brick *brick, iw_clearance clearance,
                      iw_mesh *mesh) {
    iw_vec *point = mesh->points + piece->counts[level] - iw_piece_pin_count(piece, level);
    confine(brick, clearance, mesh->points, point);
    for (uint32_t b = 0; b < piece->base.border_count; b++) {
        const iw_outline *outline = piece->base.borders[b].outline;
        /* The brick behind a face knows nothing of a rim of missing data in it, so that leaves the face. */
        for (const iw_outline_point *p = outline->points; p < outline->points + outline->count; p++, point++)
            if (!p->corner && !p->seam && p->face != IW_NO_FACE && brick->neighbours[p->face] >= 0)
                confine(brick, (iw_clearance){0}, point, point + 1);
    }
    confine(brick, clearance, point, mesh->points + mesh->vertex_count);
}

#include "coding/wavelet/confine.h"

static void confine(const iw_brick *brick, iw_vec *first, const iw_vec *end) {
    for (iw_vec *point = first; point < end; point++)
        for (int axis = 0; axis < 3; axis++)
            (*point)[axis] =
                (float)iw_confined((int32_t)((*point)[axis] * IW_FIXED_ONE), brick->cells[axis], IW_GRAIN) /
                IW_FIXED_ONE;
}

void iw_confine_piece(const iw_piece *piece, int level, const iw_brick *brick, iw_mesh *mesh) {
    iw_vec *point = mesh->points + piece->counts[level] - iw_piece_pin_count(piece, level);
    confine(brick, mesh->points, point);
    for (uint32_t b = 0; b < piece->base.border_count; b++) {
        const iw_outline *outline = piece->base.borders[b].outline;
        /* The brick behind a face knows nothing of a rim of missing data in it, so that leaves the face. */
        for (const iw_outline_point *p = outline->points; p < outline->points + outline->count; p++, point++)
            if (!p->corner && !p->seam && p->face != IW_NO_FACE && brick->neighbours[p->face] >= 0)
                confine(brick, point, point + 1);
    }
    confine(brick, point, mesh->points + mesh->vertex_count);
}

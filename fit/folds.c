#include "fit/folds.h"

#include "transform/surface/lift.h"

#include <string.h>

/* A vertex's spread is 1 less the length of its faces' mean normal: 0.3 on the edge of a box, and 1 where
 * they lie back to back. A fold begins at the first and is whole at the second. Found by trial. */
static const float least_spread = 0.3f, most_spread = 0.55f;

void iw_find_folds(const iw_piece *piece, int last, iw_vec *scratch, float *folds) {
    const iw_polygons *polygons = &piece->levels[0].polygons;
    const iw_fix *points = piece->base.points;
    memset(scratch, 0, piece->counts[0] * sizeof *scratch);
    for (uint32_t face = 0; face < polygons->face_count; face++) {
        const uint32_t *v = polygons->corners + polygons->starts[face],
                       size = polygons->starts[face + 1] - polygons->starts[face];
        iw_vec normal = {0};
        for (uint32_t k = 2; k < size; k++)
            normal += iw_cross(iw_fix_to_vec(iw_fix_sub(points[v[k - 1]], points[v[0]])),
                               iw_fix_to_vec(iw_fix_sub(points[v[k]], points[v[0]])));
        normal = iw_unit(normal);
        normal[3] = 1;
        for (uint32_t k = 0; k < size; k++) scratch[v[k]] += normal;
    }
    for (uint32_t v = 0; v < piece->counts[0]; v++) {
        const iw_vec sum = scratch[v];
        const float spread = 1 - iw_length(iw_vec_of(sum[0], sum[1], sum[2])) / sum[3];
        scratch[v] = (iw_vec){iw_clampf((spread - least_spread) / (most_spread - least_spread), 0, 1)};
    }
    for (int level = 0; level < last; level++)
        iw_subdivide(IW_BASIS_BILINEAR, &piece->levels[level], scratch);
    for (uint32_t p = 0; p < piece->counts[last]; p++) folds[p] = scratch[p][0];
}

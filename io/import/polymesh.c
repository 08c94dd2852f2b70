#include "io/import/polymesh.h"

#include "core/alloc.h"
#include "core/random.h"

#include <string.h>

void iw_polymesh_free(iw_polymesh *mesh) {
    iw_polygons_free(&mesh->polygons);
    IW_FREE(mesh->points, mesh->values);
    *mesh = (iw_polymesh){0};
}

double iw_polymesh_bounds(const iw_polymesh *mesh, double low[3], double high[3]) {
    bool any = false;
    for (int axis = 0; axis < 3; axis++) low[axis] = high[axis] = 0;
    for (uint32_t v = 0; v < mesh->polygons.vertex_count; v++) {
        const double *point = mesh->points[v];
        if (!isfinite(point[0]) || !isfinite(point[1]) || !isfinite(point[2])) continue;
        for (int axis = 0; axis < 3; axis++) {
            if (!any || point[axis] < low[axis]) low[axis] = point[axis];
            if (!any || point[axis] > high[axis]) high[axis] = point[axis];
        }
        any = true;
    }
    return iw_xyz_length(iw_xyz_between(low, high));
}

iw_xyz iw_polymesh_normal(const iw_polymesh *mesh, uint32_t face) {
    const iw_polygons *polygons = &mesh->polygons;
    const uint32_t *v = polygons->corners + polygons->starts[face];
    iw_xyz sum = {0};
    for (uint32_t k = 2; k < polygons->starts[face + 1] - polygons->starts[face]; k++)
        sum = iw_xyz_add(sum, 1,
                         iw_xyz_cross(iw_xyz_between(mesh->points[v[0]], mesh->points[v[k - 1]]),
                                      iw_xyz_between(mesh->points[v[0]], mesh->points[v[k]])));
    return sum;
}

double iw_polymesh_mean_edge(const iw_polymesh *mesh) {
    const iw_polygons *polygons = &mesh->polygons;
    uint32_t *twins = iw_polygons_twins(polygons);
    if (!twins) return -1;
    double sum = 0, count = 0;
    for (uint32_t face = 0; face < polygons->face_count; face++)
        for (uint32_t c = polygons->starts[face]; c < polygons->starts[face + 1]; c++) {
            if (twins[c] < c) continue;
            sum += iw_xyz_length(
                iw_xyz_between(mesh->points[polygons->corners[c]],
                               mesh->points[polygons->corners[iw_face_next(polygons, face, c)]]));
            count++;
        }
    iw_free(twins);
    return count > 0 ? sum / count : 0;
}

uint64_t iw_polymesh_fingerprint(const iw_polymesh *mesh) {
    const iw_polygons *polygons = &mesh->polygons;
    uint64_t sum = polygons->face_count;
    for (uint32_t v = 0; v < polygons->vertex_count; v++)
        for (int axis = 0; axis < 3; axis++) {
            uint64_t bits = 0;
            memcpy(&bits, &mesh->points[v][axis], sizeof bits);
            sum = iw_hash(sum + bits);
        }
    for (uint32_t c = 0; c < iw_polygons_corner_count(polygons); c++)
        sum = iw_hash(sum + polygons->corners[c]);
    return sum >> 32 | sum << 32; /* a brief fingerprint is the top half */
}

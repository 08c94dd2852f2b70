#include "methods/mesh/points.h"

#include "core/alloc.h"

enum { LEAST_POINTS = 4 };

/* The origin is the points' mean, so that a stray one far away costs the others no digits. */
iw_status iw_place_cloud(const iw_polymesh *points, iw_placed_cloud *placed, iw_error *err) {
    const uint32_t count = points->polygons.vertex_count;
    *placed = (iw_placed_cloud){.geometry = iw_geometry_identity((const int64_t[3]){2, 2, 2})};
    if (count < LEAST_POINTS)
        return iw_fail(err, IW_ERR_INPUT, "it has no faces, and a cloud needs at least %d points",
                       LEAST_POINTS);
    double low[3], high[3];
    const double diagonal = iw_polymesh_bounds(points, low, high);
    if (diagonal == 0) return iw_fail(err, IW_ERR_INPUT, "its points are all at one place");
    if (!(diagonal > 1e-100 && diagonal < 1e100))
        return iw_fail(err, IW_ERR_INPUT, "its size is not between 1e-100 and 1e100");
    iw_geometry *geometry = &placed->geometry;
    for (int axis = 0; axis < 3; axis++) {
        double sum = 0;
        for (uint32_t k = 0; k < count; k++) sum += points->points[k][axis] - low[axis];
        geometry->origin[axis] = low[axis] + sum / count;
        geometry->basis[axis][axis] = diagonal;
    }
    iw_vec *framed = NULL;
    if (!IW_NEW(framed, count)) return iw_fail_memory(err);
    for (uint32_t k = 0; k < count; k++) framed[k] = iw_frame_point(geometry, points->points[k]);
    if (!iw_cloud_create(&placed->cloud, framed, count)) return iw_fail_memory(err);
    const float factor = 1 / placed->cloud.pitch;
    if (!(factor < 1e8f)) return iw_fail(err, IW_ERR_INPUT, "some of its points lie too far from the rest");
    iw_cloud_scale(&placed->cloud, factor);
    for (int axis = 0; axis < 3; axis++) geometry->basis[axis][axis] /= factor;
    return IW_OK;
}

bool iw_measure_from_cloud(const iw_placed_cloud *placed, const iw_geometry *geometry, iw_mesh *mesh,
                           iw_bounds *found) {
    for (iw_vec *point = mesh->points; point < mesh->points + mesh->vertex_count; point++) {
        double place[3];
        iw_geometry_place(geometry, (const double[3]){(*point)[0], (*point)[1], (*point)[2]}, place);
        *point = iw_frame_point(&placed->geometry, place);
    }
    if (!iw_cloud_distance(&placed->cloud, mesh, &found->rms, &found->max_error)) return false;
    *found = (iw_bounds){found->rms * iw_cloud_unit(placed), found->max_error * iw_cloud_unit(placed)};
    return true;
}

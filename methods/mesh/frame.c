#include "methods/mesh/frame.h"

#include "coding/wavelet/rims.h"
#include "core/alloc.h"

#include <string.h>

/* A coarse base may stand well outside the surface, and must stay within IW_FIXED_LIMIT. */
enum { MOST_CELLS = 800, MOST_BRICK_CELLS = IW_BRICK_CELLS - 2 };

/* The nearest multiple below `x` of a power of ten that is 10 to 100 times smaller than `scale`. */
static double cut_digits(double x, double scale) {
    double power = 1;
    if (scale >= 10) {
        while (scale >= 100 * power) power *= 10;
        return floor(x / power) * power;
    }
    while (scale * power < 10) power *= 10;
    return floor(x * power) / power;
}

bool iw_frame_round(const iw_polymesh *mesh, double wanted_cell, iw_brick_frame *frame) {
    double low[3], high[3], extent = 0;
    iw_polymesh_bounds(mesh, low, high);
    for (int axis = 0; axis < 3; axis++) extent = fmax(extent, high[axis] - low[axis]);
    if (!(extent > 1e-100 && extent < 1e100)) return false;
    const double cell = fmin(fmax(wanted_cell, extent / MOST_CELLS), extent);
    int zoom = 0;
    while (zoom < IW_MOST_ZOOM && 1.1 * extent > cell * (MOST_BRICK_CELLS << zoom)) zoom++;
    const double spacing = cut_digits(cell * (1 << zoom), cell * (1 << zoom));
    *frame = (iw_brick_frame){iw_geometry_identity((const int64_t[3]){2, 2, 2}), zoom};
    for (int axis = 0; axis < 3; axis++) {
        const double origin = cut_digits(low[axis], 10 * spacing);
        frame->geometry.origin[axis] = fabs(low[axis] - origin) <= spacing ? origin : low[axis];
        frame->geometry.basis[axis][axis] = spacing;
        frame->geometry.samples[axis] = 2 + (int64_t)((high[axis] - frame->geometry.origin[axis]) / spacing);
    }
    return true;
}

iw_xyz iw_frame_exactly(const iw_geometry *geometry, const double point[3]) {
    iw_xyz framed;
    for (int axis = 0; axis < 3; axis++)
        framed.at[axis] =
            fmax(fmin((point[axis] - geometry->origin[axis]) / geometry->basis[0][0], 1e9), -1e9);
    return framed;
}

iw_vec iw_frame_point(const iw_geometry *geometry, const double point[3]) {
    return iw_xyz_to_vec(iw_frame_exactly(geometry, point));
}

uint32_t iw_frame_grid(const iw_geometry *geometry, const iw_polymesh *mesh, double precision) {
    double low[3], high[3];
    const double cells = precision * iw_polymesh_bounds(mesh, low, high) / geometry->basis[0][0];
    return (uint32_t)fmin(fmax(cells * IW_FIXED_ONE, 1), 1e9);
}

bool iw_frame_mesh(const iw_geometry *geometry, const iw_polymesh *mesh, iw_mesh *framed) {
    iw_polymesh cut = {0};
    *framed = (iw_mesh){0};
    bool ok =
        iw_polygons_copy(&cut.polygons, &mesh->polygons) && IW_NEW(cut.points, mesh->polygons.vertex_count);
    if (ok) memcpy(cut.points, mesh->points, mesh->polygons.vertex_count * sizeof *mesh->points);
    ok = ok && iw_polymesh_triangulate(&cut) &&
         iw_mesh_create(framed, cut.polygons.vertex_count, cut.polygons.face_count);
    for (uint32_t v = 0; ok && v < framed->vertex_count; v++)
        framed->points[v] = iw_frame_point(geometry, cut.points[v]);
    if (ok)
        memcpy(framed->corners, cut.polygons.corners, 3 * sizeof *framed->corners * framed->triangle_count);
    iw_polymesh_free(&cut);
    return ok;
}

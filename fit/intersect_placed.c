#include "fit/intersect_placed.h"

#include "contour/contour.h"
#include "core/alloc.h"
#include "core/elementary.h"
#include "core/parallel.h"
#include "core/xyz.h"
#include "fit/facet.h"

#include <string.h>

/* Points of up to 2^SIZE_BITS cells are whole in fixed point with all the digits of a float. */
enum { GRAIN = 8192, SIZE_BITS = 8, FAR_ORIGIN = 8 };

static const double on_axis = 1e-3; /* in cells: admits pi written to six digits */

unsigned iw_axis_walls(const iw_geometry *geometry) {
    const int axes = iw_curved_axes(geometry->coordinates);
    unsigned faces = 0;
    for (int face = 0; face < 2 * axes; face++) {
        const int axis = face / 2;
        const double index = face % 2 ? (double)(iw_geometry_extent(geometry, axis) - 1) : 0;
        const double own = iw_geometry_along(geometry, axis, index),
                     width = fabs(own - iw_geometry_along(geometry, axis, face % 2 ? index - 1 : 1));
        faces |= (unsigned)(fabs(own) < on_axis * width || (axis == 1 && fabs(own - IW_PI) < on_axis * width))
                 << face;
    }
    return faces;
}

unsigned iw_axis_faces(const iw_geometry *geometry, const iw_brick *brick) {
    return geometry ? iw_axis_walls(geometry) & ~iw_brick_seam_faces(brick) : 0;
}

static bool is_near_origin(const iw_geometry *geometry) {
    double low[3], high[3];
    iw_domain_bounds(geometry, low, high);
    for (int axis = 0; axis < 3; axis++)
        if (fabs(low[axis]) > FAR_ORIGIN * (high[axis] - low[axis]) || high[axis] - low[axis] > 1e30 ||
            high[axis] - low[axis] < 1e-20)
            return false;
    return true;
}

static void place(const iw_placed_mesh *placed, iw_vec point, double world[3]) {
    iw_place(&placed->placer, point, world);
    for (int axis = 0; axis < 3 && placed->in_floats; axis++) world[axis] = (float)world[axis];
}

void iw_placed_mesh_move(iw_placed_mesh *placed, uint32_t vertex) {
    place(placed, placed->mesh.points[vertex], placed->world[vertex]);
}

static void place_range(void *context, uint32_t begin, uint32_t end) {
    for (uint32_t v = begin; v < end; v++) iw_placed_mesh_move(context, v);
}

bool iw_placed_mesh_create(iw_placed_mesh *placed, const iw_geometry *geometry, const iw_brick *brick,
                           const iw_mesh *mesh) {
    *placed = (iw_placed_mesh){
        .placer = iw_stray_placer(geometry, brick),
        .axis_faces = iw_axis_faces(geometry, brick),
        .size = iw_vec_of((float)brick->cells[0], (float)brick->cells[1], (float)brick->cells[2]),
        .mesh = *mesh};
    placed->in_floats = is_near_origin(&placed->placer.geometry);
    if (!IW_NEW(placed->world, mesh->vertex_count)) return false;
    iw_parallel_for(mesh->vertex_count, GRAIN, place_range, placed);
    return true;
}

/* Which of the axis faces a point lies in. */
static unsigned axes_at(const iw_placed_mesh *placed, iw_vec point) {
    unsigned faces = 0;
    for (int axis = 0; axis < 2; axis++)
        faces |= ((point[axis] == 0) | (unsigned)(point[axis] == placed->size[axis]) << 1) << 2 * axis;
    return faces & placed->axis_faces;
}

static bool is_flattened(const iw_placed_mesh *placed, const iw_triangle *triangle) {
    int on_axes = 0;
    for (int k = 0; k < 3 && placed->axis_faces; k++) on_axes += axes_at(placed, triangle->at[k]) != 0;
    return on_axes > 1;
}

static void find_world(const iw_placed_mesh *placed, const iw_triangle *triangle, iw_world_point world[3]) {
    for (int k = 0; k < 3; k++) {
        const uint32_t v = triangle->vertices[k];
        if (iw_length2(triangle->at[k] - placed->mesh.points[v]) == 0)
            memcpy(world[k], placed->world[v], sizeof *world);
        else
            place(placed, triangle->at[k], world[k]);
    }
}

/* Gives the triangles their points in the world, scaled along each axis by a power of two to fill the range
 * of the exact tests. */
static void set_points(iw_world_point *world, int count, iw_triangle *triangles) {
    for (int axis = 0; axis < 3; axis++) {
        double most = 0;
        for (int k = 1; k < 3 * count; k++) {
            const double size = fabs(world[k][axis] - world[0][axis]);
            most = size > most ? size : most;
        }
        int exponent = 0;
        (void)frexp(most + 1e-300, &exponent);
        const double scale = ldexp(1, SIZE_BITS - exponent);
        for (int k = 0; k < 3 * count; k++)
            triangles[k / 3].at[k % 3][axis] = (float)((world[k][axis] - world[0][axis]) * scale);
    }
}

static iw_xyz between(const double from[3], const double to[3]) {
    return (iw_xyz){{to[0] - from[0], to[1] - from[1], to[2] - from[2]}};
}

bool iw_is_folded(const iw_placed_mesh *placed, const iw_triangle *triangle) {
    if (is_flattened(placed, triangle)) return false;
    iw_world_point world[3], sides[2];
    iw_triangle scaled = *triangle;
    find_world(placed, triangle, world);
    set_points(world, 1, &scaled);
    if (iw_is_degenerate(&scaled)) return true;
    const iw_vec *at = triangle->at, middle = (at[0] + at[1] + at[2]) / 3,
                 step = iw_unit(iw_cross(at[1] - at[0], at[2] - at[0])) / 64;
    iw_place(&placed->placer, middle - step, sides[0]);
    iw_place(&placed->placer, middle + step, sides[1]);
    const double up = iw_xyz_dot(iw_xyz_cross(between(world[0], world[1]), between(world[0], world[2])),
                                 between(sides[0], sides[1]));
    return iw_geometry_mirrors(&placed->placer.geometry) ? up > 0 : up < 0;
}

/* All points of an axis face that differ only in their angles are one. */
static bool coincide(const iw_placed_mesh *placed, iw_vec a, iw_vec b) {
    const unsigned faces = axes_at(placed, a) & axes_at(placed, b), radial = 3;
    if (placed->placer.geometry.coordinates == IW_CYLINDRICAL) return faces && a[2] == b[2];
    return faces & radial || (faces && a[0] == b[0]);
}

float iw_world_intersection(iw_world_point world[6], iw_triangle pair[2]) {
    set_points(world, 2, pair);
    return iw_triangles_intersect(pair, pair + 1) ? iw_intersection_length(pair, pair + 1) / (1 << SIZE_BITS)
                                                  : -1;
}

float iw_placed_intersection(const iw_placed_mesh *placed, const iw_triangle *one, const iw_triangle *other) {
    if (is_flattened(placed, one) || is_flattened(placed, other)) return -1;
    iw_world_point world[6];
    iw_triangle pair[2] = {*one, *other};
    find_world(placed, one, world);
    find_world(placed, other, world + 3);
    for (int k = 0; k < 9 && placed->axis_faces; k++)
        if (coincide(placed, one->at[k / 3], other->at[k % 3])) {
            pair[1].vertices[k % 3] = one->vertices[k / 3];
            memcpy(world[3 + k % 3], world[k / 3], sizeof *world);
        }
    return iw_world_intersection(world, pair);
}

/* The point of a triangle that is nearest to a given one. */
#ifndef IW_FIT_CLOSEST_H
#define IW_FIT_CLOSEST_H

#include "core/mesh.h"

/* A point of a mesh: its triangle, and the weights of that triangle's second and third corners. */
typedef struct {
    uint32_t triangle;
    float u, v;
} iw_spot;

typedef struct {
    iw_spot spot;
    float distance2;
} iw_foot;

static inline iw_vec iw_spot_point(const iw_mesh *mesh, iw_spot spot) {
    const uint32_t *corners = mesh->corners + 3 * (size_t)spot.triangle;
    const iw_vec a = mesh->points[corners[0]];
    return a + spot.u * (mesh->points[corners[1]] - a) + spot.v * (mesh->points[corners[2]] - a);
}

/* The distance is always that to a real point of the triangle, so rounding on a sliver can only overstate it.
 * `exit` is set to the corner whose half-edge the point lies beyond, or to -1 if it lies over the triangle.
 */
static inline iw_foot iw_closest(const iw_mesh *mesh, uint32_t triangle, iw_vec point, int *exit) {
    const uint32_t *corners = mesh->corners + 3 * (size_t)triangle;
    const iw_vec a = mesh->points[corners[0]], ab = mesh->points[corners[1]] - a,
                 ac = mesh->points[corners[2]] - a, ap = point - a;
    const float bb = iw_dot(ab, ab), bc = iw_dot(ab, ac), cc = iw_dot(ac, ac), pb = iw_dot(ap, ab),
                pc = iw_dot(ap, ac);
    float area = bb * cc - bc * bc, u = cc * pb - bc * pc, v = bb * pc - bc * pb;
    if (area < 2e-3f * bb * cc) {
        /* On a sliver those differences cancel to noise, while cross products keep their digits. */
        const iw_vec normal = iw_cross(ab, ac);
        area = iw_length2(normal);
        u = iw_dot(iw_cross(ap, ac), normal);
        v = iw_dot(iw_cross(ab, ap), normal);
    }
    const float w = area - u - v;
    if (iw_minf(iw_minf(u, v), w) >= 0 && area > 1e-7f * bb * cc + IW_TINY) {
        u /= area;
        v /= area;
        *exit = -1;
        return (iw_foot){{triangle, u, v}, iw_length2(ap - u * ab - v * ac)};
    }
    /* All three sides at once, one to a lane. */
    const iw_vec lengths = {bb, bb + cc - 2 * bc, cc, 1}, alongs = {pb, pc - pb + bb - bc, pc, 0};
    const iw_vec shares =
        iw_vec_min(iw_vec_max(alongs / (lengths + IW_TINY), (iw_vec){0}), iw_vec_of(1, 1, 1));
    const iw_vec gains = shares * (shares * lengths - 2 * alongs) + (iw_vec){0, bb - 2 * pb, 0, 0};
    const int first_two = gains[1] < gains[0], side = gains[2] < gains[first_two] ? 2 : first_two;
    const iw_vec beyond = (iw_vec){v, w, u, 0},
                 outside = beyond * (iw_vec){fabsf(v), fabsf(w), fabsf(u), 0} / (lengths + IW_TINY);
    const int two = outside[1] < outside[0];
    *exit = outside[2] < outside[two] ? 2 : two;
    u = (iw_vec){shares[0], 1 - shares[1], 0, 0}[side];
    v = side ? shares[side] : 0;
    return (iw_foot){{triangle, u, v}, iw_length2(ap - u * ab - v * ac)};
}

#endif

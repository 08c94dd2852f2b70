#include "fit/spot_check.h"

#include "core/random.h"

static double area_within(const iw_mesh *mesh, uint32_t triangle, const iw_vec box[2]) {
    const iw_vec centre = iw_spot_point(mesh, (iw_spot){triangle, 1.0f / 3, 1.0f / 3});
    for (int axis = 0; axis < 3; axis++)
        if (centre[axis] < box[0][axis] || centre[axis] > box[1][axis]) return 0;
    return iw_length(iw_mesh_normal(mesh, triangle)) / 2;
}

static iw_spot random_spot(uint32_t triangle, uint64_t *seed) {
    const float u = (float)iw_random_unit(seed), v = (float)iw_random_unit(seed);
    return u + v > 1 ? (iw_spot){triangle, 1 - u, 1 - v} : (iw_spot){triangle, u, v};
}

void iw_spot_check(const iw_mesh *from, const iw_vec box[2], const iw_locator *to, uint32_t points,
                   double weight, int side, iw_distances *sum) {
    double area = 0, passed = 0;
    for (uint32_t t = 0; t < from->triangle_count; t++) area += area_within(from, t, box);
    const double share = area / points;
    uint64_t seed = 0;
    for (uint32_t t = 0, taken = 0; t < from->triangle_count && area > 0; t++)
        for (passed += area_within(from, t, box); taken < points && (taken + 0.5) * share < passed; taken++) {
            /* The points lie too far apart to walk from one to the next. */
            iw_foot foot = {.distance2 = INFINITY};
            iw_locator_search(to, iw_spot_point(from, random_spot(t, &seed)), NULL, &foot);
            sum->area[side] += weight * share;
            sum->squared_distance[side] += weight * share * foot.distance2;
        }
}

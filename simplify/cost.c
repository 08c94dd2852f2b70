#include "simplify/cost.h"

float iw_published_cost(const iw_fan *fan, iw_vec vertex, iw_vec edge) {
    iw_vec areas[12], mean = {0};
    float deviation = 1e-8f, largest = 1e-20f;
    for (int k = 0; k < fan->count; k++) {
        areas[k] = iw_cross(fan->rim[0][k] - vertex, fan->rim[1][k] - vertex);
        const iw_vec normal = iw_unit(areas[k]);
        mean += normal;
        deviation = iw_maxf(deviation, fabsf(iw_dot(edge, normal)) / 2);
        largest = iw_maxf(largest, iw_dot(areas[k], normal));
    }
    mean = iw_unit(mean);
    float least = largest;
    for (int k = 0; k < fan->count; k++) least = iw_minf(least, iw_dot(areas[k], mean));
    float factor = 2 - least / largest;
    for (int squaring = 0; squaring < 4; squaring++) factor *= factor;
    return factor * deviation;
}

static const float turning_cosine2 =
    0.04f; /* a triangle that turns by more than about 78 degrees has flipped */
static const float sliver_area2 =
    0.01f; /* a sliver's normal means little, so one that grows tenfold may turn */
static const float shape_weight = 0.02f,
                   worst_shape = 0.002f; /* a degenerate triangle costs 11 times as much */

typedef struct {
    iw_vec x, y, z;
} four_points;

static inline four_points four_from(const iw_vec *points, iw_vec origin) {
    const iw_vec a = points[0] - origin, b = points[1] - origin, c = points[2] - origin,
                 d = points[3] - origin;
    return (four_points){{a[0], b[0], c[0], d[0]}, {a[1], b[1], c[1], d[1]}, {a[2], b[2], c[2], d[2]}};
}
static inline four_points less(four_points a, four_points b) {
    return (four_points){a.x - b.x, a.y - b.y, a.z - b.z};
}
static inline four_points cross(four_points a, four_points b) {
    return (four_points){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
static inline iw_vec dot(four_points a, four_points b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

/* Four triangles at a time. */
float iw_fan_penalty(iw_fan *fan, iw_vec vertex) {
    for (int k = fan->count; k < fan->count + 3; k++) {
        fan->rim[0][k] = fan->rim[0][0];
        fan->rim[1][k] = fan->rim[1][0];
        fan->hub[k] = fan->hub[0];
    }
    iw_vec worst = {1, 1, 1, 1}, turning = {0};
    for (int k = 0; k < fan->count; k += 4) {
        const four_points out = four_from(fan->rim[0] + k, vertex), back = four_from(fan->rim[1] + k, vertex),
                          side = less(back, out), normal = cross(out, side),
                          old_normal = cross(less(out, four_from(fan->hub + k, vertex)), side);
        const iw_vec area2 = dot(normal, normal), old_area2 = dot(old_normal, old_normal),
                     along = dot(normal, old_normal),
                     sides = dot(side, side) + dot(out, out) + dot(back, back);
        turning = iw_vec_max(
            turning, iw_vec_min(turning_cosine2 * area2 * old_area2 - along * iw_vec_max(along, -along),
                                old_area2 - sliver_area2 * area2));
        worst = iw_vec_min(worst, 12 * area2 / (sides * sides + IW_TINY));
    }
    if (turning[0] + turning[1] + turning[2] + turning[3] > 0) return INFINITY;
    /* The worst is 1 for equilateral triangles and 0 for a degenerate one. */
    return 1 +
           shape_weight / (iw_minf(iw_minf(worst[0], worst[1]), iw_minf(worst[2], worst[3])) + worst_shape);
}

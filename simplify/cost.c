#include "simplify/cost.h"

float iw_published_cost(const iw_fan *fan, iw_vec vertex, iw_vec edge) {
    iw_vec areas[12], mean = {0};
    float deviation = 1e-8f, largest = 1e-20f;
    for (int k = 0; k < fan->count; k++) {
        areas[k] = iw_cross(fan->rim[k][0] - vertex, fan->rim[k][1] - vertex);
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

float iw_fan_penalty(const iw_fan *fan, iw_vec vertex) {
    float worst = 1;
    bool turns = false;
    for (int k = 0; k < fan->count; k++) {
        const iw_vec side = fan->rim[k][1] - fan->rim[k][0], out = fan->rim[k][0] - vertex;
        const iw_vec normal = iw_cross(out, side), old_normal = iw_cross(fan->rim[k][0] - fan->hub[k], side);
        const iw_vec dots = iw_four_sums(normal * normal, old_normal * old_normal, normal * old_normal,
                                         side * side + out * out + (out + side) * (out + side));
        const float area2 = dots[0], old_area2 = dots[1], along = dots[2], sides = dots[3];
        turns |=
            (along * fabsf(along) < turning_cosine2 * area2 * old_area2) & (old_area2 > sliver_area2 * area2);
        worst = iw_minf(worst, 12 * area2 / (sides * sides + IW_TINY));
    }
    /* `worst` is 1 for equilateral triangles and 0 for a degenerate one. */
    return turns ? INFINITY : 1 + shape_weight / (worst + worst_shape);
}

#include "simplify/mesh/cost.h"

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

float iw_fan_penalty(const iw_fan *fan, iw_vec vertex) {
    float worst = 1;
    for (int k = 0; k < fan->count; k++) {
        const iw_vec side = fan->rim[k][1] - fan->rim[k][0];
        const iw_vec out = fan->rim[k][0] - vertex, old_out = fan->rim[k][0] - fan->hub[k];
        const iw_vec normal = iw_cross(out, side), old_normal = iw_cross(old_out, side);
        const float area2 = iw_length2(normal), old_area2 = iw_length2(old_normal);
        /* A sliver's normal means little, so it may turn. */
        if (iw_dot(normal, old_normal) < 0.2f * sqrtf(area2 * old_area2) && old_area2 > 0.01f * area2)
            return INFINITY;
        const float sides = iw_length2(side) + iw_length2(out) + iw_length2(out + side);
        worst = iw_minf(worst, 12 * area2 / (sides * sides + 1e-30f));
    }
    return 1 + 0.02f / (worst + 0.002f);
}

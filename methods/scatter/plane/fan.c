#include "methods/scatter/plane/fan.h"

typedef int32_t lanes __attribute__((vector_size(16)));

static iw_vec all(float value) {
    return (iw_vec){value, value, value, value};
}

static iw_vec choose(lanes mask, iw_vec yes, iw_vec no) {
    return (iw_vec)((mask & (lanes)yes) | (~mask & (lanes)no));
}

static float total(iw_vec v) {
    return (v[0] + v[1]) + (v[2] + v[3]);
}

float iw_fan_slimness(const iw_height_fan *fan) {
    float least = 1;
    for (const iw_fan_point *a = fan->rim, *b = a + 1; a < fan->rim + fan->sides; a++, b++) {
        const float ax = a->x - fan->centre.x, ay = a->y - fan->centre.y, bx = b->x - fan->centre.x,
                    by = b->y - fan->centre.y;
        const float longest = iw_maxf(iw_maxf(ax * ax + ay * ay, bx * bx + by * by),
                                      (ax - bx) * (ax - bx) + (ay - by) * (ay - by));
        least = iw_minf(least, longest > 0 ? (ax * by - ay * bx) / longest : 0);
    }
    return least;
}

/* A spot p in the triangle of the spokes a and b is at (p x b) a + (a x p) b, over a x b. */
static void spread_over(const iw_height_fan *fan, iw_fan_load *load) {
    struct {
        iw_vec x, y, z, inverse_area;
    } spokes[IW_FAN_SIDES + 1];
    const int sides = fan->sides;
    for (int i = 0; i <= sides; i++) {
        spokes[i].x = all(fan->rim[i].x - fan->centre.x);
        spokes[i].y = all(fan->rim[i].y - fan->centre.y);
        spokes[i].z = all(fan->rim[i].z);
        if (i > 0)
            spokes[i].inverse_area = 1 / (spokes[i - 1].x * spokes[i].y - spokes[i - 1].y * spokes[i].x);
    }
    for (iw_fan_group *g = load->groups; g < load->groups + (load->count + 3) / 4; g++) {
        const iw_vec x = g->x - fan->centre.x, y = g->y - fan->centre.y;
        iw_vec left = spokes[0].x * y - spokes[0].y * x, height = {0}, reach = {0};
        for (int i = 1; i <= sides; i++) {
            const iw_vec next = spokes[i].x * y - spokes[i].y * x;
            const iw_vec of_a = -next * spokes[i].inverse_area, of_b = left * spokes[i].inverse_area;
            const lanes inside = iw_vec_min(of_a, of_b) > -1e-3f;
            height = choose(inside, of_a * spokes[i - 1].z + of_b * spokes[i].z, height);
            reach = choose(inside, of_a + of_b, reach);
            left = next;
        }
        g->error = height - g->z;
        g->share = 1 - reach;
    }
}

/* Also gives Newton's correction towards the best height. */
static float cost_at(const iw_fan_load *load, float height, float *newton) {
    iw_vec cost = {0}, slope = {0}, curvature = {0};
    for (const iw_fan_group *g = load->groups; g < load->groups + (load->count + 3) / 4; g++) {
        const iw_vec error = g->error + g->share * height;
        const iw_vec excess = error - iw_vec_min(iw_vec_max(error, -g->free), g->free);
        const iw_vec pull = g->weight * excess;
        cost += pull * excess;
        slope += pull * g->share;
        curvature += choose(excess != 0, g->weight * g->share * g->share, all(0));
    }
    *newton = -total(slope) / (total(curvature) + 1e-6f);
    return total(cost);
}

float iw_fan_cost(iw_height_fan *fan, iw_fan_load *load, float low, float high) {
    spread_over(fan, load);
    float newton = 0, best = cost_at(load, fan->centre.z, &newton);
    for (int round = 0; round < 2; round++) {
        const float height = iw_clampf(fan->centre.z + newton, low, high), taken = height - fan->centre.z;
        if (!(fabsf(taken) > 0.004f)) break;
        const float cost = cost_at(load, height, &newton);
        if (cost < best) {
            best = cost;
            fan->centre.z = height;
        } else {
            newton = taken / 3;
        }
    }
    return best;
}

#include "transform/grid/lifting.h"

/* target[i] = own target[i] + (weights . other[i - 1 .. i + 1]) / divisor */
typedef struct {
    bool odd; /* the target is the details */
    double own, weights[3], divisor;
    bool zero_beyond; /* a missing neighbour counts as zero, and not as the nearest one */
} lift;

typedef struct {
    int count;
    lift lifts[4];
    double detail_gain;
    iw_wavelet_facts facts;
} scheme;

// clang-format off
#define COARSE(a, b, c, divisor) {false, 1, {a, b, c}, divisor, false}
#define LAST_COARSE(a, b, c, divisor) {false, 1, {a, b, c}, divisor, true}
#define DETAIL(own, b, c, divisor) {true, own, {0, b, c}, divisor, false}

static const scheme SCHEMES[IW_GRID_LIFTED_WAVELETS] = {
    [IW_GRID_HAAR] = {2, {DETAIL(-1, 1, 0, 1), LAST_COARSE(0, -1, 0, 2)}, 1,
        {4, 1, true, {{2, 4, 8, 16}, {0.5, 1, 2, 4}}}},
    [IW_GRID_Q] = {3, {COARSE(-1, 0, 0, 3), DETAIL(-1, 9, 3, 8), LAST_COARSE(0, -4, 0, 9)}, 1.5,
        {4, 2.0 / 3, true, {{1.25, 2.2656, 4.4316, 8.8157}, {1.25, 1.4219, 2.498, 4.8474}}}},
    [IW_GRID_D] = {3, {COARSE(-1, 0, 0, 3), DETAIL(-1, 9, 3, 8), LAST_COARSE(-4, -12, 4, 27)}, 1.5,
        {4, 2.0 / 3, true, {{1.25, 2.2656, 4.4316, 8.8157}, {1.0278, 0.9826, 1.6332, 3.126}}}},
    [IW_GRID_LINEAR] = {2, {DETAIL(1, -1, -1, 2), COARSE(1, 1, 0, 4)}, 1,
        {4, 1, false, {{1.5, 2.75, 5.375, 10.6875}, {0.7188, 0.9219, 1.5859, 3.043}}}},
    [IW_GRID_CUBIC] = {3, {COARSE(-1, -1, 0, 4), DETAIL(1, -1, -1, 1), COARSE(3, 3, 0, 16)}, 1,
        {3, 0.5, false, {{1.0938, 1.9756, 3.863, 7.6838}, {0.4775, 0.471, 0.8139, 1.5727}}}},
    [IW_GRID_QUINTIC] = {4, {DETAIL(1, -1, -1, 6), COARSE(-9, -9, 0, 16), DETAIL(1, -4, -4, 3), COARSE(5, 5, 0, 32)}, 1,
        {2, 0.25, false, {{0.9023, 1.6247, 3.1751, 6.3145}, {0.4918, 0.5038, 0.8807, 1.7055}}}}};
// clang-format on

const iw_wavelet_facts *iw_wavelet_facts_of(iw_lifted_wavelet wavelet) {
    return &SCHEMES[wavelet].facts;
}

/* A stretch of targets whose neighbours are all at the same distances. */
typedef struct {
    double *target;
    const double *other[3];
    double weights[3];
    size_t count, stride;
} stretch;

static void lift_stretch(const lift *rule, bool whole, double sign, const stretch *s) {
    const double own = rule->own, divisor = rule->divisor, part = sign / divisor;
    for (size_t k = 0, at = 0; k < s->count; k++, at += s->stride) {
        const double sum = s->weights[0] * s->other[0][at] + s->weights[1] * s->other[1][at] +
                           s->weights[2] * s->other[2][at];
        double change = sum * part;
        if (whole) {
            const double raised = (2 * sum + divisor) / (2 * divisor), near = iw_nearest_whole(raised);
            change = sign * (near - (near > raised));
        }
        s->target[at] = own * s->target[at] + change;
    }
}

/* `line` is the first of the `count` neighbours that target `i` has along the axis. */
static void find_neighbours(const lift *rule, const double *line, size_t stride, size_t count, size_t i,
                            stretch *s) {
    for (size_t k = 0; k < 3; k++) {
        const bool before = i + k == 0, after = i + k > count;
        s->other[k] = line + (before ? 0 : after ? count - 1 : i + k - 1) * stride;
        s->weights[k] = rule->zero_beyond && (before || after) ? 0 : rule->weights[k];
    }
}

static void lift_axis(const lift *rule, bool whole, bool undo, const iw_subgrid *grid, int axis,
                      double *values) {
    const iw_subgrid targets = iw_subgrid_half(*grid, axis, rule->odd);
    const iw_subgrid others = iw_subgrid_half(*grid, axis, !rule->odd);
    const double sign = undo ? -rule->own : 1;
    const size_t stride = 2 * grid->stride[axis], count = others.size[axis];
    IW_EACH_ROW(row, &targets) {
        iw_row across = row;
        across.at[axis] = 0;
        const double *line = values + iw_row_start(&across, &others);
        stretch s = {.stride = targets.stride[0]};
        for (size_t x = 0; x < targets.size[0]; x += s.count) {
            s.target = values + iw_row_start(&row, &targets) + x * s.stride;
            s.count = axis ? targets.size[0] : x > 0 && x + 1 < count ? count - 1 - x : 1;
            find_neighbours(rule, line, stride, count, axis ? row.at[axis] : x, &s);
            lift_stretch(rule, whole, sign, &s);
        }
    }
}

static void scale_half(const iw_subgrid *grid, int axis, bool odd, double factor, double *values) {
    const iw_subgrid half = iw_subgrid_half(*grid, axis, odd);
    if (factor == 1) return;
    IW_EACH_ROW(row, &half) {
        double *line = values + iw_row_start(&row, &half);
        for (size_t x = 0; x < half.size[0]; x++) line[x * half.stride[0]] *= factor;
    }
}

void iw_grid_analyse(iw_lifted_wavelet wavelet, bool whole, const iw_subgrid *grid, double *values) {
    const scheme *rules = &SCHEMES[wavelet];
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) {
        if (grid->size[axis] < 2) continue;
        for (int k = 0; k < rules->count; k++) lift_axis(&rules->lifts[k], whole, false, grid, axis, values);
        if (whole) continue;
        scale_half(grid, axis, false, 1 / rules->facts.gain, values);
        scale_half(grid, axis, true, 1 / rules->detail_gain, values);
    }
}

void iw_grid_synthesise(iw_lifted_wavelet wavelet, bool whole, const iw_subgrid *grid, double *values) {
    const scheme *rules = &SCHEMES[wavelet];
    for (int axis = IW_ARRAY_AXES; axis-- > 0;) {
        if (grid->size[axis] < 2) continue;
        if (!whole) {
            scale_half(grid, axis, false, rules->facts.gain, values);
            scale_half(grid, axis, true, rules->detail_gain, values);
        }
        for (int k = rules->count; k-- > 0;) lift_axis(&rules->lifts[k], whole, true, grid, axis, values);
    }
}

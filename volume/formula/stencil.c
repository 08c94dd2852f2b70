#include "volume/formula/stencil.h"

/* From sample i to j, which may lie up to a period beyond the axis. */
static double distance(const iw_lattice *lattice, int axis, int64_t i, int64_t j) {
    const double *ticks = lattice->geometry.ticks[axis], gap = lattice->wrap_spacing[axis];
    const int64_t last = lattice->geometry.samples[axis] - 1;
    if (!ticks) return (double)(j - i);
    if (j < 0) return -(ticks[i] - ticks[0] + gap + (ticks[last] - ticks[last + 1 + j]));
    return j > last ? ticks[last] - ticks[i] + gap + (ticks[j - last - 1] - ticks[0]) : ticks[j] - ticks[i];
}

/* Each weight is the linear coefficient of a Lagrange polynomial about the sample. */
static iw_stencil stencil_of(const iw_lattice *lattice, int axis, int64_t i, int first, int taps,
                             double unit) {
    iw_stencil stencil = {.first = first};
    double at[IW_MOST_TAPS];
    for (int k = 0; k < taps; k++) at[k] = distance(lattice, axis, i, i + first + k);
    for (int k = 0; k < taps; k++) {
        double constant = 1, linear = 0, divisor = 1;
        for (int other = 0; other < taps; other++) {
            if (other == k) continue;
            linear = constant - linear * at[other];
            constant *= -at[other];
            divisor *= at[k] - at[other];
        }
        stencil.weight[k] = linear / divisor / unit;
    }
    return stencil;
}

bool iw_stencils_make(iw_arena *arena, const iw_lattice *lattice, int axis, int order, double unit,
                      iw_stencils *stencils) {
    const int64_t samples = lattice->geometry.samples[axis];
    const bool wraps = lattice->wraps >> axis & 1, even = !lattice->geometry.ticks[axis];
    const int taps = (int)iw_min(order + 1, wraps ? 2 * samples + 1 : samples);
    const int64_t count = even ? taps : samples;
    *stencils = (iw_stencils){.taps = taps, .samples = samples, .wraps = wraps, .even = even};
    if (!IW_ARENA_NEW(arena, stencils->at, count)) return false;
    for (int64_t i = 0; i < count; i++) {
        const int64_t first = wraps ? i - taps / 2 : iw_min(iw_max(i - taps / 2, 0), count - taps);
        stencils->at[i] = stencil_of(lattice, axis, i, (int)(first - i), taps, unit);
    }
    return true;
}

bool iw_means_make(iw_arena *arena, const iw_lattice *lattice, int axis, iw_stencils *means) {
    if (!iw_stencils_make(arena, lattice, axis, 2, 1, means)) return false;
    for (int64_t i = 0; i < (means->even ? means->taps : means->samples); i++) {
        iw_stencil *mean = means->at + i;
        *mean = (iw_stencil){mean->first, {0}};
        mean->weight[-mean->first] = 1;
        if (mean->first != -1 || means->taps < 3) continue;
        const double before = -distance(lattice, axis, i, i - 1), after = distance(lattice, axis, i, i + 1);
        *mean = (iw_stencil){-1, {after / (before + after) / 3, 2.0 / 3, before / (before + after) / 3}};
    }
    return true;
}

#include "tests/methods/samplings.h"

#include "core/random.h"

/* Sets x and y, and u and v to the same place in about a unit square. */
static void place(sampling kind, size_t i, size_t side, double *u, double *v, double *at) {
    const size_t column = kind == REPEATS ? (size_t)(*u * (double)side) : i % side,
                 row = kind == REPEATS ? (size_t)(*v * (double)side) : i / side;
    const double x = (double)column, y = (double)row;
    if (kind == GRID || kind == REPEATS || kind == TURNED_GRID) {
        *u = x / (double)side;
        *v = y / (double)side;
        at[0] = kind == TURNED_GRID ? 0.6 * x - 0.8 * y : x;
        at[1] = kind == TURNED_GRID ? 0.8 * x + 0.6 * y : y;
        return;
    }
    if (kind == RINGS) {
        const double angle = 6.283185307179586 * *u, radius = 0.5 / (double)(1 + i % 3);
        *u = radius * cos(angle);
        *v = radius * sin(angle);
    } else if (kind == CLUSTERS) {
        *u = (double)(i % 3) / 3 + *u * pow(1e-4, (double)(i % 4));
        *v = (double)(i % 4) / 4 + *v * pow(1e-4, (double)(i % 4));
    } else if (kind == TRACKS) {
        *v = 0.3 * *u + 0.2 * (double)(i % 4);
    }
    at[0] = kind == FAR_AWAY ? 557970 + round(*u * 1e4) / 100 : kind == TINY_SLIVER ? 1e-100 * *u : *u;
    at[1] = kind == FAR_AWAY      ? 5108100 + round(*v * 1e4) / 100
            : kind == TINY_SLIVER ? 1e-100 * (*u + 1e-5 * *v)
                                  : *v;
}

samples *sample(sampling kind, size_t count, uint64_t seed) {
    static samples made;
    ck_assert_uint_le(count, MOST_SAMPLES);
    made.count = count;
    for (size_t i = 0; i < count; i++) {
        double u = iw_random_unit(&seed), v = iw_random_unit(&seed), *at = made.at[i];
        place(kind, i, (size_t)ceil(sqrt((double)count)), &u, &v, at);
        at[2] = 50 * sin(5 * u) * cos(4 * v) + (u + v > 1.2 ? 30 : 0) + iw_random_unit(&seed);
        if (kind == GRID) at[2] = round(at[2]);
    }
    return &made;
}

iw_spots spots_of(const samples *given) {
    iw_spots spots;
    iw_error err;
    ck_assert_msg(iw_spots_make(given->at, given->count, IW_REPEATS_MEAN, &spots, &err) == IW_OK, "%s",
                  err.message);
    return spots;
}

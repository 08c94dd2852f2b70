/* Predicts and codes a band's values. Every sum has a fixed order, so that all processors get the same bits.
 */
#include "coding/grid/band.h"

#include <math.h>
#include <stdlib.h>

/* A run is taken for calm if at most one in so many of the last one's residuals was not zero. */
enum { CALM_RARITY = 6 };

/* The format fixes all other constants here. */
enum { RUN = 128, LEARN_EVERY = 4, KIND_AT_LIMIT = IW_RESIDUAL_KINDS - 1 };

/* Learning the cues' weights: its rate, a weight's largest relative change at once, and their range. */
static const double RATE = 0.04, MOST_CHANGE = 0.2, LEAST_WEIGHT = 1e-4, MOST_WEIGHT = 16;

/* A whole prediction that was rounded further than these makes the neighbouring value likelier. */
static const double OFF_SOME = 0.17, OFF_MUCH = 0.33;

/* No value of a band without a range is greater. */
static const double HUGE_VALUE = 0x1p50;

/* Up to RUN values of a row, and all that is known of them from other rows. */
typedef struct {
    size_t at, count;
    double *values;
    const uint8_t *skip;
    float change[RUN]; /* the taps' share of the prediction */
    float cues[IW_CUES][RUN];
    float size[RUN]; /* of the residual, as expected */
    size_t misses;   /* in the last run: the residuals that were not zero */
} run;

typedef float lanes __attribute__((vector_size(IW_BAND_LANES * sizeof(float)), aligned(4), may_alias));
typedef int32_t lane_bits __attribute__((vector_size(sizeof(lanes))));

#define LANES_AT(pointer) (*(lanes *)(pointer))
#define SIZES_OF(values) ((lanes)((lane_bits)(values)&INT32_MAX))

IW_INLINE void average(const float *plane, const iw_offsets *list, float *mean) {
    lanes sum = {0};
    for (int k = 0; k < list->count; k++) sum += LANES_AT(plane + list->at[k]);
    LANES_AT(mean) = sum * (list->count ? 1 / (float)list->count : 0);
}

/* The lanes past the run's end are not used. */
IW_INLINE void look_round(const iw_band *band, run *restrict now) {
    for (size_t x = 0, at = now->at; x < now->count; x += IW_BAND_LANES, at += IW_BAND_LANES) {
        lanes sums[2] = {{0}, {0}}, size = {0};
        for (int k = IW_BAND_ROW_TAPS; k < band->tap_count; k += 2)
            for (int j = 0; j < 2; j++)
                sums[j] += band->weights[k + j] * LANES_AT(band->planes + at + band->taps[k + j]);
        LANES_AT(now->change + x) = sums[0] + sums[1];
        LANES_AT(now->cues[IW_CUE_TAPS] + x) = SIZES_OF(sums[0] + sums[1]);
        LANES_AT(now->cues[IW_CUE_QUANTUM] + x) = size + (float)band->rules.quantum;
        LANES_AT(now->cues[IW_CUE_BEFORE] + x) = size;
        LANES_AT(now->cues[IW_CUE_HINT] + x) = LANES_AT(iw_band_plane(band, IW_PLANE_HINT) + at);
        average(iw_band_plane(band, IW_PLANE_MAGNITUDE) + at, &band->faces, now->cues[IW_CUE_FACES] + x);
        average(iw_band_plane(band, IW_PLANE_MAGNITUDE) + at, &band->edges, now->cues[IW_CUE_EDGES] + x);
        average(iw_band_plane(band, IW_PLANE_HINT) + at, &band->round, now->cues[IW_CUE_HINTS_ROUND] + x);
        for (int k = 0; k < 3; k++)
            LANES_AT(now->cues[IW_CUE_SLOPE + k] + x) =
                SIZES_OF(LANES_AT(iw_band_plane(band, IW_PLANE_SLOPE + k) + at));
        for (int k = 0; k < IW_CUES; k++) size += band->cue_weights[k] * LANES_AT(now->cues[k] + x);
        LANES_AT(now->size + x) = size;
    }
}

/* NaN becomes `least`. */
IW_INLINE double clamped(double x, double least, double most) {
    x = x > least ? x : least;
    return x < most ? x : most;
}

/* Residuals are ranked 0, 1, -1, 2, ..., without those beyond `near` on the side where the range ends. */
IW_INLINE uint64_t rank_of(int64_t residual, int64_t near) {
    const int64_t size = llabs(residual), usual = 2 * size - (residual > 0);
    return (uint64_t)(usual < size + near ? usual : size + near);
}

IW_INLINE int64_t residual_of(uint64_t ranked, int64_t near, bool more_above) {
    const int64_t rank = (int64_t)(ranked & (((uint64_t)1 << 62) - 1));
    if (rank > 2 * near) return more_above ? rank - near : near - rank;
    return (rank + 1) / 2 * ((rank & 1) * 2 - 1);
}

typedef struct {
    uint64_t rank;
    float size;
    int kind; /* -1 for a value that is skipped */
} symbol;

/* A writer codes the run's residuals afterwards, so that its mispredicted branches do not wait for the
 * arithmetic. Each prediction waits for the value before it. In a `calm` run, a branch bets that this is its
 * own prediction, which spares the wait for the rounding. */
IW_INLINE void code_run(iw_band *band, run *restrict now, bool writes, bool whole, bool calm) {
    const double quantum = band->rules.quantum, per_quantum = 1 / quantum, last_weight = band->weights[0],
                 older_weight = band->weights[1];
    const bool bounded = band->rules.top < INFINITY, exact = whole && quantum == 1;
    const double least = bounded ? 0 : -HUGE_VALUE, most = bounded ? band->rules.top : HUGE_VALUE;
    const double *base = band->base + now->at;
    float *details = iw_band_plane(band, IW_PLANE_DETAIL) + now->at;
    float *magnitudes = iw_band_plane(band, IW_PLANE_MAGNITUDE) + now->at;
    const size_t stride = band->rules.grid.stride[0], count = now->count;
    double last = details[-1], older = details[-2];
    symbol symbols[RUN];
    size_t misses = 0;
    for (size_t x = 0; x < count; x++) {
        const double prediction =
            clamped(base[x] + now->change[x] + older_weight * older + last_weight * last, least, most);
        const double guess = whole ? iw_nearest_whole(prediction) : prediction,
                     off = whole ? fabs(prediction - guess) : 0;
        const double towards = whole ? copysign(1, prediction - guess) : 1, below = guess - least,
                     above = most - guess;
        const int64_t near = (int64_t)((below < above ? below : above) * per_quantum + 0.5);
        now->cues[IW_CUE_BEFORE][x] = (magnitudes + x)[-1] + 0.5f * (magnitudes + x)[-2];
        now->size[x] += band->cue_weights[IW_CUE_BEFORE] * now->cues[IW_CUE_BEFORE][x];
        symbol next = {.size = (float)clamped(now->size[x] * per_quantum, 0x1p-8, 0x1p50)};
        next.kind =
            near == 0 ? KIND_AT_LIMIT : (exact & (next.size < 2)) * (1 + (off > OFF_SOME) + (off > OFF_MUCH));
        double quanta = 0, value = guess;
        if (now->skip && now->skip[x * stride]) {
            next.kind = -1;
        } else if (writes) {
            const double miss = (clamped(now->values[x * stride], least, most) - guess) * per_quantum;
            if (!calm || __builtin_expect(!(fabs(miss) < 0.5), 0)) {
                quanta = iw_nearest_whole(miss);
                next.rank = rank_of((int64_t)(quanta * towards), near);
                value = clamped(guess + quanta * quantum, least, most);
            }
        } else {
            next.rank = iw_code_rank(&band->coder, &band->model, next.kind, next.size, 0);
            if (!calm || __builtin_expect(next.rank != 0, 0)) {
                quanta = towards * (double)residual_of(next.rank, near, (above > below) == (towards > 0));
                value = clamped(guess + quanta * quantum, least, most);
            }
        }
        misses += next.rank != 0;
        now->values[x * stride] = value;
        older = last;
        last = value - base[x];
        details[x] = (float)last;
        magnitudes[x] = next.kind < 0 ? now->cues[IW_CUE_FACES][x] : (float)(fabs(quanta) * quantum);
        if (writes) symbols[x] = next;
    }
    now->misses = misses;
    for (size_t x = 0; x < count && writes; x++)
        if (symbols[x].kind >= 0)
            (void)iw_code_rank(&band->coder, &band->model, symbols[x].kind, symbols[x].size, symbols[x].rank);
}

/* One iteration of gradient descent on a Laplacian's cost, in the logarithms of the weights. */
IW_INLINE void learn_sizes(iw_band *band, const run *now) {
    const float *magnitudes = iw_band_plane(band, IW_PLANE_MAGNITUDE) + now->at,
                quantum = (float)band->rules.quantum;
    float gradient[IW_CUES] = {0};
    for (size_t x = now->at % LEARN_EVERY; x < now->count; x += LEARN_EVERY) {
        if (now->skip && now->skip[x * band->rules.grid.stride[0]]) continue;
        const float miss = (magnitudes[x] / now->size[x] - 1) / (now->size[x] + quantum);
        for (int k = 0; k < IW_CUES; k++) gradient[k] += miss * now->cues[k][x];
    }
    for (int k = 0; k < IW_CUES; k++)
        band->cue_weights[k] =
            (float)clamped(band->cue_weights[k] * (1 + clamped(RATE * band->cue_weights[k] * gradient[k],
                                                               -MOST_CHANGE, MOST_CHANGE)),
                           LEAST_WEIGHT, MOST_WEIGHT);
}

IW_INLINE void code_rows(iw_band *band, double *values, const uint8_t *skip) {
    const iw_subgrid *grid = &band->rules.grid;
    const bool writes = iw_coder_writes(&band->coder), whole = band->rules.whole;
    run now = {0};
    IW_EACH_ROW(row, grid) {
        for (size_t x = 0; x < grid->size[0]; x += RUN) {
            const size_t at = iw_row_start(&row, grid) + x * grid->stride[0];
            now.at = iw_row_start(&row, &band->padded) + x;
            now.count = grid->size[0] - x < RUN ? grid->size[0] - x : RUN;
            now.values = values + at;
            now.skip = skip ? skip + at : NULL;
            look_round(band, &now);
            const bool calm = !whole && CALM_RARITY * now.misses <= now.count;
            if (writes && whole) code_run(band, &now, true, true, false);
            if (writes && !whole && calm) code_run(band, &now, true, false, true);
            if (writes && !whole && !calm) code_run(band, &now, true, false, false);
            if (!writes && whole) code_run(band, &now, false, true, false);
            if (!writes && !whole && calm) code_run(band, &now, false, false, true);
            if (!writes && !whole && !calm) code_run(band, &now, false, false, false);
            learn_sizes(band, &now);
        }
    }
}

#if IW_X86
IW_AVX2 static void code_rows_avx2(iw_band *band, double *values, const uint8_t *skip) {
    code_rows(band, values, skip);
}
#endif

void iw_band_code(iw_band *band, double *values, const uint8_t *skip) {
    iw_code_weights(band, values, skip);
#if IW_X86
    if (band->vectors >= IW_VECTORS_AVX2) {
        code_rows_avx2(band, values, skip);
        return;
    }
#endif
    code_rows(band, values, skip);
}

#include "coding/grid/band.h"

#include "core/random.h"

#include <math.h>
#include <stdlib.h>

enum {
    LEAST_VALUES = 256,   /* a smaller band has no weights, by the format */
    LEAST_SAMPLES = 1200, /* the fit takes so many values, and one more in every SAMPLE_EVERY */
    SAMPLE_EVERY = 64,
    MOST_WEIGHT = 1 << 12,
    SIDE = IW_BAND_MOST_TAPS + 2
};

/* In squared quanta: keeps the weight of a sample with no details finite. */
static const double LEAST_VARIANCE = 0.4;

/* The lower triangle of the products of the taps, with the detail itself after the last. */
typedef struct {
    int count;
    size_t samples;
    double at[SIDE][SIDE];
} products;

/* Stands in for the details that will be decoded. */
IW_INLINE void set_details(iw_band *band, const double *values, const uint8_t *skip) {
    const iw_subgrid *grid = &band->rules.grid;
    IW_EACH_ROW(row, grid) {
        const size_t start = iw_row_start(&row, &band->padded);
        for (size_t x = 0, at = iw_row_start(&row, grid); x < grid->size[0]; x++, at += grid->stride[0])
            band->planes[start + x] = skip && skip[at] ? 0 : (float)(values[at] - band->base[start + x]);
    }
}

/* Reads the taps and the detail of one value, and returns its weight. */
IW_INLINE double take_sample(const iw_band *band, size_t at, products *sums, double taps[SIDE]) {
    const double quantum = band->rules.quantum,
                 noise = band->rules.whole && quantum == 1 ? 0 : quantum * quantum / 12;
    const int details = IW_BAND_ROW_TAPS + band->faces.count + band->edges.count;
    for (int k = 0; k < sums->count; k++) taps[k] = band->planes[(ptrdiff_t)at + band->taps[k]];
    taps[sums->count] = band->planes[at];
    /* A bit is saved as easily where details are small, so each sample counts by its own scale. */
    double spread = 2 * fabs(taps[sums->count]);
    for (int k = 0; k < details; k++) spread += fabs(taps[k]);
    spread /= details + 2;
    const double weight = 1 / (spread * spread + LEAST_VARIANCE * quantum * quantum);
    for (int k = 0; k < details; k++) sums->at[k][k] += weight * noise;
    sums->samples++;
    return weight;
}

/* Four samples at once, so that each product is loaded and stored less often. */
IW_INLINE void add_samples(products *restrict sums, double (*restrict taps)[SIDE], const double weights[4]) {
    for (int i = 0; i <= sums->count; i++) {
        const double a = weights[0] * taps[0][i], b = weights[1] * taps[1][i];
        const double c = weights[2] * taps[2][i], d = weights[3] * taps[3][i];
        for (int j = 0; j <= (i | 3); j++)
            sums->at[i][j] += (a * taps[0][j] + b * taps[1][j]) + (c * taps[2][j] + d * taps[3][j]);
    }
}

IW_INLINE void gather(const iw_band *band, const uint8_t *skip, products *sums) {
    const iw_subgrid *grid = &band->rules.grid;
    const size_t count = iw_subgrid_count(grid), gap = count / (LEAST_SAMPLES + count / SAMPLE_EVERY);
    double taps[4][SIDE] = {{0}}, weights[4] = {0};
    uint64_t seed = 1;
    size_t x = 0;
    IW_EACH_ROW(row, grid) {
        for (; x < grid->size[0]; x += 1 + iw_random(&seed) % (2 * gap + 1)) {
            if (skip && skip[iw_row_start(&row, grid) + x * grid->stride[0]]) continue;
            const size_t slot = sums->samples % 4;
            weights[slot] = take_sample(band, iw_row_start(&row, &band->padded) + x, sums, taps[slot]);
            if (slot == 3) add_samples(sums, taps, weights);
        }
        x -= grid->size[0];
    }
}

/* Cholesky's method, with each weight rounded as it is found, so that the later ones make up for it. */
static void solve(products *sums, int32_t *weights) {
    const int count = sums->count;
    double(*a)[SIDE] = sums->at;
    const double ridge = a[count][count] / (double)(sums->samples + 1) + 1e-30;
    for (int i = 0; i <= count; i++)
        for (int j = 0; j <= i && j < count; j++) {
            double sum = a[i][j] + (i == j ? ridge + 1e-9 * a[i][i] : 0);
            for (int k = 0; k < j; k++) sum -= a[i][k] * a[j][k];
            a[i][j] = i == j ? sqrt(sum > ridge ? sum : ridge) : sum / a[j][j];
        }
    for (int i = count; i-- > 0;) {
        double sum = a[count][i] * IW_BAND_WEIGHT_ONE;
        for (int k = i + 1; k < count; k++) sum -= a[k][i] * weights[k];
        sum /= a[i][i];
        weights[i] = fabs(sum) < MOST_WEIGHT ? (int32_t)iw_nearest_whole(sum) : 0;
    }
}

IW_INLINE void fit(iw_band *band, const double *values, const uint8_t *skip, int32_t *weights) {
    products sums = {.count = band->tap_count};
    set_details(band, values, skip);
    gather(band, skip, &sums);
    solve(&sums, weights);
}

#if IW_X86
IW_AVX2 static void fit_avx2(iw_band *band, const double *values, const uint8_t *skip, int32_t *weights) {
    fit(band, values, skip, weights);
}
#endif

static void choose_weights(iw_band *band, const double *values, const uint8_t *skip, int32_t *weights) {
#if IW_X86
    if (band->vectors >= IW_VECTORS_AVX2) {
        fit_avx2(band, values, skip, weights);
        return;
    }
#endif
    fit(band, values, skip, weights);
}

void iw_code_weights(iw_band *band, const double *values, const uint8_t *skip) {
    int32_t weights[IW_BAND_MOST_TAPS] = {0};
    bool any = !band->rules.plain && iw_subgrid_count(&band->rules.grid) >= LEAST_VALUES;
    if (any) {
        if (iw_coder_writes(&band->coder)) choose_weights(band, values, skip, weights);
        any = false;
        for (int k = 0; k < band->tap_count; k++) any |= weights[k] != 0;
        any = iw_code_bit(&band->coder, 32768, any);
    }
    for (int k = 0; k < band->tap_count; k++) {
        uint32_t rank = (uint32_t)(2 * abs(weights[k]) - (weights[k] > 0));
        if (any) {
            const uint32_t high = iw_code_gamma(&band->coder, rank >> 4) % MOST_WEIGHT;
            rank = high << 4 | iw_code_plain(&band->coder, 4, rank & 15);
        }
        band->weights[k] =
            (float)(rank & 1 ? (int32_t)(rank / 2 + 1) : -(int32_t)(rank / 2)) / IW_BAND_WEIGHT_ONE;
    }
}

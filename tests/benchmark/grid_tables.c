/* Repeats tables 3.5 to 3.8 of Bertram's dissertation on other data, and prints Markdown:
 *     grid_tables VOLUME.h5 TERRAIN.h5 */
#include "core/alloc.h"
#include "core/fixed.h"
#include "core/order.h"
#include "io/container/packed.h"
#include "volume/array/array.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ALL_LEVELS = 6 };

static const char *const PUBLISHED_LOSSLESS[IW_GRID_LIFTED_WAVELETS][2] = {
    {"1.96, 20.7", "2.90, 41.7"}, {"2.81, 35.5", "3.40, 43.3"}, {"2.79, 35.6", "3.45, 44.3"},
    {"2.53, 37.3", "3.75, 52.6"}, {"2.66, 31.7", "2.86, 37.0"}, {"1.90, 16.9", "1.77, 18.8"}};

/* The rows Q and D are as printed, though probably swapped. */
static const char *const PUBLISHED_LOSSY[IW_GRID_LIFTED_WAVELETS][5] = {
    {"3.55, 0.89", "16.3, 4.01", "11.8, 0.47", "20.3, 0.97", "24.7, 1.78"},
    {"1.18, 0.24", "9.66, 2.03", "9.6, 0.19", "11.1, 0.42", "14.8, 0.85"},
    {"1.53, 0.29", "12.2, 2.49", "9.6, 0.21", "11.4, 0.48", "13.4, 0.99"},
    {"1.41, 0.26", "7.94, 1.67", "10.4, 0.22", "15.4, 0.49", "18.1, 1.01"},
    {"3.40, 0.66", "34.6, 7.37", "11.0, 0.21", "18.5, 0.22", "21.3, 1.22"},
    {"none", "none", "13.8, 0.31", "40.4, 2.26", "196.5, 18.3"}};

typedef struct {
    iw_subgrid grid;
    size_t count;
    double *samples, *work, *sorted;
} sample;

static _Noreturn void give_up(const char *message) {
    (void)fprintf(stderr, "grid_tables: %s\n", message);
    exit(1);
}

/* At most that many samples along each axis, from the middle. */
static sample take(const char *path, const int64_t most[IW_ARRAY_AXES]) {
    iw_error err = {"out of memory"};
    iw_array *array = NULL;
    if (iw_array_open(path, NULL, NULL, &array, &err) != IW_OK) give_up(err.message);
    iw_array_box box = iw_array_whole(iw_array_describe(array));
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) {
        box.low[axis] = iw_max(box.size[axis] - most[axis], 0) / 2;
        box.size[axis] = iw_min(box.size[axis], most[axis]);
    }
    sample taken = {.grid = iw_subgrid_dense(box.size), .count = iw_array_count(box.size)};
    if (!IW_NEW(taken.samples, 3 * taken.count) ||
        iw_array_read_values(array, &box, taken.samples, &err) != IW_OK)
        give_up(err.message);
    taken.work = taken.samples + taken.count;
    taken.sorted = taken.work + taken.count;
    iw_array_close(&array);
    return taken;
}

static void analyse(const sample *s, iw_lifted_wavelet wavelet, bool whole, int levels) {
    memcpy(s->work, s->samples, s->count * sizeof *s->work);
    for (int level = 0; level < levels; level++) {
        const iw_subgrid grid = iw_subgrid_level(s->grid, level);
        iw_grid_analyse(wavelet, whole, &grid, s->work);
    }
}

/* How many times smaller than bytes the coefficients are, in such steps and by the entropy of one histogram.
 */
static double ratio_at(const sample *s, double step) {
    for (size_t i = 0; i < s->count; i++) s->sorted[i] = round(s->work[i] / step);
    qsort(s->sorted, s->count, sizeof *s->sorted, iw_rising_doubles);
    double bits = 0;
    for (size_t first = 0, end = 0; first < s->count; first = end) {
        while (end < s->count && s->sorted[end] == s->sorted[first]) end++;
        bits -= (double)(end - first) * log2((double)(end - first) / (double)s->count);
    }
    return 8 * (double)s->count / bits;
}

static void print_errors(const sample *s, iw_lifted_wavelet wavelet, int levels, const char *published) {
    for (int level = levels; level-- > 0;) {
        const iw_subgrid grid = iw_subgrid_level(s->grid, level);
        iw_grid_synthesise(wavelet, false, &grid, s->work);
    }
    double low = INFINITY, high = -INFINITY, worst = 0, sum = 0;
    for (size_t i = 0; i < s->count; i++) {
        low = fmin(low, s->samples[i]);
        high = fmax(high, s->samples[i]);
        worst = fmax(worst, fabs(s->work[i] - s->samples[i]));
        sum += (s->work[i] - s->samples[i]) * (s->work[i] - s->samples[i]);
    }
    printf(" %.1f, %.2f (%s) |", 100 * worst / (high - low),
           100 * sqrt(sum / (double)s->count) / (high - low), published);
}

static void print_lossy(const sample *s, iw_lifted_wavelet wavelet) {
    for (int k = 0; k < 2; k++) {
        analyse(s, wavelet, false, ALL_LEVELS);
        double step = 1;
        for (int halving = 0; halving < 12; halving++)
            step *= pow(2, (ratio_at(s, step) < (k ? 100 : 10) ? 16.0 : -16.0) / (1 << halving));
        for (size_t i = 0; i < s->count; i++) s->work[i] = step * round(s->work[i] / step);
        print_errors(s, wavelet, ALL_LEVELS, PUBLISHED_LOSSY[wavelet][k]);
    }
    for (int dropped = 1; dropped <= 3; dropped++) {
        analyse(s, wavelet, false, dropped);
        for (size_t i = 0; i < s->count; i++)
            if ((i % s->grid.size[0] | i / s->grid.size[0]) % (1u << dropped) != 0) s->work[i] = 0;
        print_errors(s, wavelet, dropped, PUBLISHED_LOSSY[wavelet][1 + dropped]);
    }
}

int main(int count, char **words) {
    if (count != 3) give_up("usage: grid_tables VOLUME.h5 TERRAIN.h5");
    const sample parts[] = {take(words[1], (int64_t[]){512, 512, 1, 1}),
                            take(words[1], (int64_t[]){64, 64, 64, 1}),
                            take(words[2], (int64_t[]){320, 448, 1, 1})};
    printf("| Ratio, %% of zeros | Slice | Brick |\n|---|---|---|\n");
    for (iw_lifted_wavelet wavelet = 0; wavelet < IW_GRID_LIFTED_WAVELETS; wavelet++) {
        printf("| %s |", IW_GRID_WAVELET_NAMES[wavelet]);
        for (const sample *s = parts; s < parts + 2; s++) {
            analyse(s, wavelet, true, ALL_LEVELS);
            double zeros = 0;
            for (size_t i = 0; i < s->count; i++) zeros += s->work[i] == 0;
            printf(" %.2f, %.1f (%s) |", ratio_at(s, 1), 100 * zeros / (double)s->count,
                   PUBLISHED_LOSSLESS[wavelet][s - parts]);
        }
        printf("\n");
    }
    printf("\n| Largest and RMS error, %% | 10:1 | 100:1 | 1 level dropped | 2 | 3 "
           "|\n|---|---|---|---|---|---|\n");
    for (iw_lifted_wavelet wavelet = 0; wavelet < IW_GRID_LIFTED_WAVELETS; wavelet++) {
        printf("| %s |", IW_GRID_WAVELET_NAMES[wavelet]);
        print_lossy(&parts[2], wavelet);
        printf("\n");
    }
    for (int k = 0; k < 3; k++) iw_free(parts[k].samples);
    return 0;
}

#include "volume/statistics.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "volume/handle.h"
#include "volume/refined/levels.h"

#include <float.h>
#include <math.h>
#include <omp.h>
#include <string.h>

/* What a pass gathers. Each brick has a tally of its own, which is then added to the total. */
typedef struct pass {
    const char *stage;
    size_t bins;
    /* Takes `count` values, each of which stands for `weight` samples. */
    void (*tally)(const struct pass *pass, const double *values, size_t count, uint64_t weight,
                  uint64_t *bins, iw_range *range);
    const void *context;
    uint64_t *total;
    iw_range range;
    iw_field *field;
    iw_grid grid;
    const iw_peers *peers; /* may be null */
    iw_meter meter;
} pass;

static const iw_range no_range = {.low = INFINITY, .high = -INFINITY};

/* A leaf's volume in the finest cells. Where those are too many for a double to count, in larger ones, and at
 * least 1. */
static uint64_t weight_of(const iw_brick *brick) {
    const int64_t *samples = brick->grid.samples;
    int bits = 0;
    (void)frexp((double)samples[0] * (double)samples[1] * (double)samples[2], &bits);
    return (uint64_t)1 << iw_max(3 * (int64_t)brick->halvings - iw_max(bits - (DBL_MANT_DIG - 1), 0), 0);
}

static iw_status tally_leaves(const pass *self, const iw_brick *brick, uint64_t *bins, iw_range *range,
                              iw_error *err) {
    const iw_field *field = self->field;
    double *values = NULL;
    size_t count = 0;
    const iw_status status = iw_refined_leaves(field->refined, brick->index, true, &values, &count, err);
    if (status == IW_OK)
        self->tally(self, values, count, weight_of(brick), bins, range);
    else
        iw_error_prefix(err, "%s: %s", field->in.path, field->info.dataset);
    iw_free(values);
    return status;
}

static iw_status tally_brick(const pass *self, const iw_brick *brick, uint64_t *bins, iw_range *range,
                             iw_error *err) {
    iw_box box, own;
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] = own.low[axis] = brick->origin[axis];
        box.high[axis] = brick->origin[axis] + brick->cells[axis] + 1;
        own.high[axis] = box.high[axis] - (brick->neighbours[2 * axis + 1] >= 0);
    }
    double row[IW_BRICK_CELLS + 1];
    if (iw_box_source_bound(self->field->stored, &box, row) && !(row[0] < row[1])) {
        self->tally(self, row, 1, iw_box_count(&own), bins, range);
        return IW_OK;
    }
    iw_block block;
    const iw_sweep sweep = {.grid = brick->grid, .brick = brick->index};
    const iw_status status =
        iw_field_read_source(self->field, self->field->stored, &box, &sweep, false, &block, err);
    if (status != IW_OK) return status;
    const iw_request read = iw_request_packed(&box, block.wide, block.values);
    const size_t count = iw_box_size(&own, 0);
    for (int64_t z = own.low[2]; z < own.high[2]; z++)
        for (int64_t y = own.low[1]; y < own.high[1]; y++) {
            const void *values = iw_request_at(&read, own.low[0], y, z);
            for (size_t i = 0; !block.wide && i < count; i++) row[i] = ((const float *)values)[i];
            self->tally(self, block.wide ? values : row, count, 1, bins, range);
        }
    iw_field_release(self->field, &block);
    return IW_OK;
}

static iw_status add_bricks(void *context, size_t begin, size_t end, iw_error *err) {
    pass *self = context;
    iw_range range = no_range;
    uint64_t *bins = NULL;
    iw_status status = IW_OK;
    for (size_t index = begin; index < end && status == IW_OK; index++) {
        const iw_brick brick = iw_grid_brick(&self->grid, (int64_t)index);
        if (self->peers && !self->peers->is_mine(self->peers->context, &brick)) continue;
        if (!bins && !IW_NEW_ZERO(bins, self->bins)) return iw_fail_memory(err);
        status = (self->field->refined ? tally_leaves : tally_brick)(self, &brick, bins, &range, err);
        iw_meter_add(&self->meter, 1);
    }
    if (!bins) return status;
    pthread_mutex_lock(&self->field->lock);
    for (size_t i = 0; i < self->bins; i++) self->total[i] += bins[i];
    self->range = (iw_range){fmin(self->range.low, range.low), fmax(self->range.high, range.high),
                             self->range.valid + range.valid, self->range.missing + range.missing};
    pthread_mutex_unlock(&self->field->lock);
    iw_free(bins);
    return status;
}

/* Bricks are handed out in order, which keeps the chunk cache small. */
static iw_status run(pass *self, iw_field *field, int threads, const iw_monitor *monitor, iw_error *err) {
    self->field = field;
    self->range = no_range;
    self->grid = (iw_grid){.brick_cells = IW_BRICK_CELLS, .refinement = field->info.geometry.refinement};
    memcpy(self->grid.samples, field->refined ? field->info.geometry.samples : field->stored->samples,
           sizeof self->grid.samples);
    if (self->bins) memset(self->total, 0, self->bins * sizeof *self->total);
    const size_t count = (size_t)iw_grid_brick_count(&self->grid);
    iw_begin_stage(monitor, self->stage);
    self->meter.monitor = monitor;
    self->meter.total = (int64_t)count;
    if (threads == 1) return add_bricks(self, 0, count, err);
    if (omp_in_parallel()) return iw_parallel_try(count, 1, add_bricks, self, err);
    iw_status status = IW_OK;
#pragma omp parallel num_threads(threads < 1 ? omp_get_max_threads() : threads)
#pragma omp single
    status = iw_parallel_try(count, 1, add_bricks, self, err);
    return status;
}

static void tally_range(const pass *self, const double *values, size_t count, uint64_t weight, uint64_t *bins,
                        iw_range *range) {
    (void)self;
    (void)bins;
    iw_range own = *range;
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(values[i])) {
            own.missing += weight;
            continue;
        }
        own.low = values[i] < own.low ? values[i] : own.low;
        own.high = values[i] > own.high ? values[i] : own.high;
        own.valid += weight;
    }
    *range = own;
}

iw_status iw_field_range(iw_field *field, int threads, const iw_monitor *monitor, iw_range *range,
                         iw_error *err) {
    pass self = {"finding the range", .tally = tally_range};
    iw_status status = iw_field_find_coverage(field, err);
    if (status == IW_OK) status = run(&self, field, threads, monitor, err);
    *range = self.range;
    if (range->valid == 0) range->low = range->high = NAN;
    return status;
}

static void tally_bins(const pass *self, const double *values, size_t count, uint64_t weight, uint64_t *bins,
                       iw_range *range) {
    (void)range;
    const double *limits = self->context, half_width = limits[1] / 2 - limits[0] / 2;
    for (size_t i = 0; i < count; i++) {
        if (!(values[i] >= limits[0] && values[i] <= limits[1])) continue;
        const double place =
            half_width > 0 ? (values[i] / 2 - limits[0] / 2) / half_width * (double)self->bins : 0;
        bins[place < (double)self->bins ? (size_t)place : self->bins - 1] += weight;
    }
}

iw_status iw_field_histogram(iw_field *field, int threads, const iw_monitor *monitor, double low, double high,
                             size_t count, uint64_t *bins, iw_error *err) {
    if (count == 0 || !isfinite(low) || !isfinite(high))
        return iw_fail(err, IW_ERR_USAGE, "a histogram needs bins and a finite range");
    const double limits[2] = {low, high};
    pass self = {"making the histogram", .bins = count, .tally = tally_bins, .context = limits,
                 .total = bins};
    const iw_status status = iw_field_require_written(field, err);
    return status == IW_OK ? run(&self, field, threads, monitor, err) : status;
}

/* Percentiles are selected by the digits of keys that sort as the values do: 16 bits in each pass, so two
 * passes for floats and at most four for doubles, in constant memory. */
enum { DIGIT_BITS = 16, DIGITS = 1 << DIGIT_BITS, RANKS_A_BATCH = 16 };

typedef struct {
    bool wide;
    int known_bits;
    size_t count;
    uint64_t prefix[RANKS_A_BATCH], rank[RANKS_A_BATCH]; /* the rank is among the keys with that prefix */
    size_t table_count, table_of[RANKS_A_BATCH];         /* ranks with one prefix share their counts */
    uint64_t table_prefix[RANKS_A_BATCH];
} selection;

static uint64_t key_of(double value, bool wide) {
    uint64_t bits = 0;
    if (wide) {
        memcpy(&bits, &value, sizeof bits);
    } else {
        const float narrow = (float)value;
        uint32_t half = 0;
        memcpy(&half, &narrow, sizeof half);
        bits = (uint64_t)half << 32;
    }
    return bits >> 63 ? ~bits : bits | 1ull << 63;
}

static double value_of(uint64_t key, bool wide) {
    const uint64_t bits = key >> 63 ? key & ~(1ull << 63) : ~key;
    const uint32_t half = (uint32_t)(bits >> 32);
    double value = 0;
    float narrow = 0;
    memcpy(&value, &bits, sizeof value);
    memcpy(&narrow, &half, sizeof narrow);
    return wide ? value : narrow;
}

static void tally_digits(const pass *self, const double *values, size_t count, uint64_t weight,
                         uint64_t *bins, iw_range *range) {
    const selection *pick = self->context;
    const uint64_t known = ~(UINT64_MAX >> pick->known_bits);
    const int shift = 64 - DIGIT_BITS - pick->known_bits;
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(values[i])) continue;
        const uint64_t key = key_of(values[i], pick->wide);
        range->valid += weight;
        for (size_t t = 0; t < pick->table_count; t++)
            if ((key & known) == pick->table_prefix[t]) bins[t * DIGITS + (key >> shift) % DIGITS] += weight;
    }
}

static void share_tables(selection *pick) {
    pick->table_count = 0;
    for (size_t r = 0; r < pick->count; r++) {
        size_t t = 0;
        while (t < pick->table_count && pick->table_prefix[t] != pick->prefix[r]) t++;
        if (t == pick->table_count) pick->table_prefix[pick->table_count++] = pick->prefix[r];
        pick->table_of[r] = t;
    }
}

static void take_digit(selection *pick, const uint64_t *counts) {
    pick->known_bits += DIGIT_BITS;
    for (size_t r = 0; r < pick->count; r++) {
        const uint64_t *table = counts + pick->table_of[r] * DIGITS;
        uint64_t digit = 0;
        for (; digit + 1 < DIGITS && pick->rank[r] >= table[digit]; digit++) pick->rank[r] -= table[digit];
        pick->prefix[r] |= digit << (64 - pick->known_bits);
    }
}

static iw_status select_batch(const iw_peers *peers, iw_field *field, int threads, const iw_monitor *monitor,
                              size_t count, const double *percents, double *values, uint64_t *counts,
                              iw_error *err) {
    selection pick = {.wide = field->info.wide, .count = 2 * count};
    while (pick.known_bits < (pick.wide ? 64 : 32)) {
        share_tables(&pick);
        pass self = {"finding percentiles", .bins = pick.table_count * DIGITS,
                     .tally = tally_digits, .context = &pick,
                     .total = counts,       .peers = peers};
        iw_status status = run(&self, field, threads, monitor, err);
        if (peers) status = peers->add_up(peers->context, status, counts, self.bins, err);
        if (peers && status == IW_OK)
            status = peers->add_up(peers->context, status, &self.range.valid, 1, err);
        if (status != IW_OK) return status;
        if (self.range.valid == 0)
            return iw_fail(err, IW_ERR_INPUT, "%s: %s has no valid sample, so no percentile", field->in.path,
                           field->info.dataset);
        for (size_t i = 0; i < count && pick.known_bits == 0; i++) {
            const double place = percents[i] / 100 * (double)(self.range.valid - 1);
            pick.rank[2 * i] = (uint64_t)floor(place);
            pick.rank[2 * i + 1] = (uint64_t)ceil(place);
            values[i] = place - floor(place);
        }
        take_digit(&pick, counts);
    }
    for (size_t i = 0; i < count; i++) {
        const double below = value_of(pick.prefix[2 * i], pick.wide),
                     above = value_of(pick.prefix[2 * i + 1], pick.wide);
        values[i] = below + values[i] * (above - below);
    }
    return IW_OK;
}

iw_status iw_field_percentiles(iw_field *field, int threads, const iw_monitor *monitor, size_t count,
                               const double *percents, double *values, iw_error *err) {
    return iw_field_percentiles_among(NULL, field, threads, monitor, count, percents, values, err);
}

iw_status iw_field_percentiles_among(const iw_peers *peers, iw_field *field, int threads,
                                     const iw_monitor *monitor, size_t count, const double *percents,
                                     double *values, iw_error *err) {
    for (size_t i = 0; i < count; i++)
        if (!(percents[i] >= 0 && percents[i] <= 100))
            return iw_fail(err, IW_ERR_USAGE, "a percentile lies from 0 to 100, and %g does not",
                           percents[i]);
    uint64_t *counts = NULL;
    if (!IW_NEW(counts, (size_t)RANKS_A_BATCH * DIGITS)) return iw_fail_memory(err);
    iw_status status = iw_field_require_written(field, err);
    for (size_t done = 0; done < count && status == IW_OK; done += RANKS_A_BATCH / 2) {
        double wanted[RANKS_A_BATCH / 2]; /* a copy, since `values` may be `percents` */
        const size_t batch = count - done < RANKS_A_BATCH / 2 ? count - done : RANKS_A_BATCH / 2;
        memcpy(wanted, percents + done, batch * sizeof *wanted);
        status = select_batch(peers, field, threads, monitor, batch, wanted, values + done, counts, err);
    }
    iw_free(counts);
    return status;
}

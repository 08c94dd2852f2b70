#include "coding/grid/block.h"

#include "coding/grid/aside.h"
#include "coding/grid/survey.h"
#include "core/alloc.h"
#include "transform/grid/gaps.h"

#include <math.h>
#include <string.h>

/* Lifting makes values grow, and they must stay whole in a double. */
enum { LIFTED_VALUE_BITS = 34, INTERPOLATED_VALUE_BITS = 44, COMPARED_AT_ONCE = 1024 };

/* If the numbers set aside change more often than once in so many samples, an exact mapping is tried. */
enum { ASIDE_RARITY = 64 };

typedef struct {
    const iw_array_block *block;
    iw_subgrid grid;
    size_t count;
    iw_mapping mapping;
    double *values;
    uint8_t *mask;
    void *decoded, *aside;
} block_coder;

size_t iw_array_block_bytes(const iw_array_block *block) {
    const iw_subgrid grid = iw_subgrid_dense(block->size);
    return iw_pyramid_bytes(&grid) + iw_survey_bytes() +
           iw_subgrid_count(&grid) * (sizeof(double) + 1 + 3 * (size_t)block->info->type.size);
}

static bool start(block_coder *c, const iw_array_block *block) {
    *c = (block_coder){.block = block,
                       .grid = iw_subgrid_dense(block->size),
                       .count = iw_array_count(block->size),
                       .mapping.type = block->info->type};
    c->aside = iw_alloc(c->count, block->info->type.size);
    c->values = iw_alloc_pages(c->count * sizeof *c->values);
    if (c->values) memset(c->values, 0, c->count * sizeof *c->values);
    return c->aside && c->values && IW_NEW_ZERO(c->mask, c->count);
}

static void finish(block_coder *c) {
    iw_mapping_free(&c->mapping);
    IW_FREE(c->values, c->mask, c->aside);
}

/* Everything between the mapping and the last patches. `original` is null when reading. */
static iw_status code_samples(block_coder *c, iw_coder *coder, const void *original, int halvings,
                              iw_error *err) {
    const iw_mapping *mapping = &c->mapping;
    const iw_number_type type = mapping->type;
    if (mapping->kind == IW_MAP_STORED) {
        for (size_t i = 0; i < c->count; i++)
            iw_number_set(
                type, c->decoded, i,
                iw_code_low_bits(coder, 8 * type.size, original ? iw_number_get(type, original, i) : 0));
        return IW_OK;
    }
    const uint8_t *skip = iw_code_aside(coder, &c->grid, type, c->mask, original, c->aside) ? c->mask : NULL;
    const bool whole = mapping->kind != IW_MAP_ROUNDED;
    const iw_pyramid pyramid = {c->grid, c->block->wavelet, whole ? (double)mapping->top : mapping->range,
                                whole ? (double)mapping->quantum : 1, whole};
    if (pyramid.top > 0 && !iw_pyramid_code(&pyramid, coder, c->values, skip, halvings))
        return iw_fail_memory(err);
    iw_mapping_numbers(mapping, c->values, c->count, c->decoded);
    if (halvings == 0) iw_code_low_parts(coder, mapping, c->values, skip, c->count, original, c->decoded);
    for (size_t i = 0; i < c->count && skip; i++)
        if (skip[i]) iw_number_set(type, c->decoded, i, iw_number_get(type, c->aside, i));
    return IW_OK;
}

/* In stored numbers. A scale leaves room for readers that apply it in single precision. */
static double stored_bound(const iw_value_rules *rules, double bound) {
    return fabs(rules->scale) == 1 || bound == 0 ? bound : bound / fabs(rules->scale) * (1 - 0x1p-20);
}

double iw_numbers_compare(const iw_array_info *info, const void *a, const void *b, size_t count, double bound,
                          uint8_t *beyond) {
    const iw_number_type type = info->type;
    const bool plain = iw_rules_are_plain(&info->rules), wide = type.size == 8 && type.kind != 'f';
    const double allowed = stored_bound(&info->rules, bound);
    double worst = 0, left[COMPARED_AT_ONCE], right[COMPARED_AT_ONCE];
    for (size_t first = 0; first < count; first += COMPARED_AT_ONCE) {
        const size_t now = count - first < COMPARED_AT_ONCE ? count - first : COMPARED_AT_ONCE;
        iw_numbers_to_doubles(type, (const char *)a + first * type.size, now, left);
        iw_numbers_to_doubles(type, (const char *)b + first * type.size, now, right);
        for (size_t k = 0, i = first; k < now; k++, i++) {
            double error = fabs(left[k] - right[k]);
            bool broken = false;
            if (wide || !plain || !(error < allowed)) {
                const uint64_t x = iw_number_get(type, a, i), y = iw_number_get(type, b, i);
                const uint64_t p = iw_key_of(type, x), q = iw_key_of(type, y);
                if (wide) error = (double)(p > q ? p - q : q - p);
                if (iw_rules_miss(&info->rules, left[k]) || iw_rules_miss(&info->rules, right[k]))
                    error = INFINITY;
                if (x == y) error = 0;
                broken = x != y && (bound == 0 || error > allowed);
            }
            if (beyond) beyond[i] = broken;
            if (error > worst && !(beyond && broken)) worst = error;
        }
    }
    return worst > 0 ? worst * fabs(info->rules.scale) : 0;
}

typedef enum { WITHIN_BOUND, EXACTLY, AS_STORED } precision_mode;

/* `*many_aside` says that many different numbers were set aside, which an exact mapping might have held.
 */
static iw_status encode_as(const iw_array_block *block, const void *numbers, double bound, precision_mode how,
                           iw_bytes *out, double *error, bool *many_aside, iw_error *err) {
    block_coder c;
    const iw_survey survey = {block->info, iw_subgrid_dense(block->size), numbers,
                              how == WITHIN_BOUND ? stored_bound(&block->info->rules, bound) : 0,
                              block->wavelet == IW_GRID_INTERPOLATING ? INTERPOLATED_VALUE_BITS
                                                                      : LIFTED_VALUE_BITS};
    bool room = start(&c, block) && (c.decoded = iw_alloc(c.count, block->info->type.size)) != NULL;
    c.mapping.kind = IW_MAP_STORED;
    if (room && how != AS_STORED) room = iw_survey_block(&survey, &c.mapping, c.values, c.mask);
    iw_coder coder = iw_coder_writer(out);
    iw_status status = room ? iw_code_mapping(&coder, &c.mapping, err) : iw_fail_memory(err);
    if (status == IW_OK) status = code_samples(&c, &coder, numbers, 0, err);
    if (status == IW_OK) {
        uint64_t last = 0, changes = 0;
        for (size_t i = 0; i < c.count; i++) {
            if (!c.mask[i]) continue;
            changes += iw_number_get(c.mapping.type, numbers, i) != last;
            last = iw_number_get(c.mapping.type, numbers, i);
        }
        *many_aside = changes > c.count / ASIDE_RARITY;
        /* Whatever the mapping did, these patches keep the promise. */
        *error = iw_numbers_compare(block->info, numbers, c.decoded, c.count, bound, c.mask);
        (void)iw_code_aside(&coder, &c.grid, c.mapping.type, c.mask, numbers, c.decoded);
        iw_coder_finish(&coder);
        if (out->failed) status = iw_fail_memory(err);
    }
    iw_free(c.decoded);
    finish(&c);
    return status;
}

iw_status iw_array_block_encode(const iw_array_block *block, const void *numbers, double bound, iw_bytes *out,
                                double *error, iw_error *err) {
    const size_t start_size = out->size, raw = iw_array_count(block->size) * block->info->type.size;
    bool many_aside = false;
    iw_status status = encode_as(block, numbers, bound, WITHIN_BOUND, out, error, &many_aside, err);
    for (precision_mode how = EXACTLY; how <= AS_STORED && status == IW_OK; how++) {
        if (how == EXACTLY ? bound == 0 || !many_aside : out->size - start_size <= raw) continue;
        iw_bytes other = {0};
        double exact = 0;
        status = encode_as(block, numbers, 0, how, &other, &exact, &many_aside, err);
        if (status == IW_OK && other.size < out->size - start_size) {
            out->size = start_size;
            iw_bytes_append(out, other.data, other.size);
            *error = exact;
        }
        iw_bytes_free(&other);
    }
    return status;
}

static bool is_linear(const iw_mapping *mapping) {
    return mapping->kind == IW_MAP_ROUNDED || mapping->kind == IW_MAP_FIXED ||
           (mapping->kind == IW_MAP_KEYS && mapping->type.kind != 'f');
}

/* A filter over the keys of floats, or over places in a palette, is none over the numbers. There the level is
 * made from all of the numbers. */
static void coarsen_numbers(block_coder *c, int halvings) {
    const iw_number_type type = c->mapping.type;
    const iw_lifted_wavelet wavelet = (iw_lifted_wavelet)c->block->wavelet;
    double low = INFINITY, high = -INFINITY;
    iw_numbers_to_doubles(type, c->decoded, c->count, c->values);
    for (size_t i = 0; i < c->count; i++) {
        c->mask[i] |= iw_rules_miss(&c->block->info->rules, c->values[i]);
        if (c->mask[i]) c->values[i] = NAN;
        low = fmin(low, c->values[i]);
        high = fmax(high, c->values[i]);
    }
    iw_grid_fill_gaps(&c->grid, c->values);
    iw_subgrid grid = c->grid;
    for (int level = 0; level < halvings && level < iw_wavelet_facts_of(wavelet)->levels; level++) {
        iw_grid_analyse(wavelet, false, &grid, c->values);
        grid = iw_subgrid_band(grid, 0);
    }
    IW_EACH_ROW(row, &grid) {
        for (size_t x = 0, at = iw_row_start(&row, &grid); x < grid.size[0]; x++, at += grid.stride[0]) {
            const double value = fmin(fmax(c->values[at], low), high);
            if (!c->mask[at]) iw_numbers_from_doubles(type, &value, 1, (char *)c->decoded + at * type.size);
        }
    }
}

iw_status iw_array_block_decode(const iw_array_block *block, iw_span stream, int halvings, void *numbers,
                                iw_error *err) {
    block_coder c;
    iw_coder coder = iw_coder_reader(stream);
    iw_status status = start(&c, block) ? IW_OK : iw_fail_memory(err);
    c.decoded = numbers;
    if (status == IW_OK) status = iw_code_mapping(&coder, &c.mapping, err);
    const bool anew = halvings > 0 && block->wavelet != IW_GRID_INTERPOLATING && !is_linear(&c.mapping);
    if (status == IW_OK) status = code_samples(&c, &coder, NULL, anew ? 0 : halvings, err);
    if (status == IW_OK && anew) coarsen_numbers(&c, halvings);
    if (status == IW_OK && halvings == 0) {
        memset(c.mask, 0, c.count);
        (void)iw_code_aside(&coder, &c.grid, c.mapping.type, c.mask, NULL, numbers);
    }
    if (status == IW_OK && iw_coder_overran(&coder))
        status = iw_fail(err, IW_ERR_CORRUPT, "damaged: a block ends too soon");
    finish(&c);
    return status;
}

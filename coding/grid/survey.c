#include "coding/grid/survey.h"

#include "core/alloc.h"
#include "core/fixed.h"
#include "core/hash_table.h"
#include "core/order.h"

#include <math.h>
#include <stdlib.h>

enum { PALETTE_SLOTS = 2 * IW_MOST_PALETTE, TRIALS = 2000, FAR = 16 };

enum { MOST_SPARSE = 1024 };              /* different numbers, beyond which their gaps are not looked at */
static const double PALETTE_SHARE = 0.98; /* costs are rough, so a palette must win clearly */

typedef struct {
    const iw_survey *block;
    iw_number_type type;
    size_t count;
    double *values; /* the numbers, until they are mapped */
    uint8_t *aside;
    double low, high;
} survey;

size_t iw_survey_bytes(void) {
    return (PALETTE_SLOTS + IW_MOST_PALETTE) * sizeof(uint64_t);
}

static uint64_t bits_at(const survey *s, size_t i) {
    return iw_number_get(s->type, s->block->numbers, i);
}

/* Of the numbers strictly between those two that are not aside; zeros if there are none. */
static void find_range(const survey *s, double above, double below, double *low, double *high) {
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < s->count; i++) {
        const double value = s->values[i];
        if (s->aside[i] || value <= above || value >= below) continue;
        least = value < least ? value : least;
        most = value > most ? value : most;
    }
    *low = least <= most ? least : 0;
    *high = least <= most ? most : 0;
}

/* Besides the missing samples, an extreme that lies far from all others is a marker, as -9999 often is. */
static void set_missing_aside(survey *s, double limit) {
    const iw_value_rules *rules = &s->block->info->rules;
    iw_numbers_to_doubles(s->type, s->block->numbers, s->count, s->values);
    for (size_t i = 0; i < s->count; i++) s->aside[i] = (bool)!(fabs(s->values[i]) < limit);
    for (size_t i = 0; i < s->count && !iw_rules_are_plain(rules); i++)
        s->aside[i] |= iw_rules_miss(rules, s->values[i]);
    double low = 0, high = 0;
    find_range(s, -INFINITY, INFINITY, &s->low, &s->high);
    find_range(s, s->low, s->high, &low, &high);
    const double far = FAR * (high - low + s->block->bound);
    const bool lower = high > low && low - s->low > far, upper = high > low && s->high - high > far;
    if (!lower && !upper) return;
    for (size_t i = 0; i < s->count; i++)
        s->aside[i] |= (lower && s->values[i] < low) || (upper && s->values[i] > high);
    if (lower) s->low = low;
    if (upper) s->high = high;
}

static int trailing_zeros(uint64_t x, int most) {
    return x && __builtin_ctzll(x) < most ? __builtin_ctzll(x) : most;
}

static iw_mapping map_keys(const survey *s) {
    uint64_t least = UINT64_MAX, most = 0, differing = 0;
    for (size_t i = 0; i < s->count; i++) {
        if (s->aside[i]) continue;
        const uint64_t key = iw_key_of(s->type, bits_at(s, i));
        if (least <= most) differing |= key - least;
        least = key < least ? key : least;
        most = key > most ? key : most;
    }
    iw_mapping mapping = {
        .type = s->type, .kind = IW_MAP_KEYS, .quantum = 1, .first = least <= most ? least : most};
    mapping.zeros = differing ? trailing_zeros(differing, 63) : 0;
    mapping.shift =
        (int)iw_max(iw_bit_length((most - mapping.first) >> mapping.zeros) - s->block->value_bits, 0);
    mapping.top = (most - mapping.first) >> mapping.zeros >> mapping.shift;
    return mapping;
}

/* Keys bend a field that changes sign, and fixed point does not. False if the numbers are too small for it.
 */
static bool map_fixed(const survey *s, iw_mapping *mapping) {
    const int fraction = iw_fraction_bits(s->type), bias = (1 << (8 * s->type.size - fraction - 2)) - 1;
    const uint64_t one = (uint64_t)1 << fraction;
    uint64_t any = 0;
    int finest = INT32_MAX, largest = 0; /* the exponent of the lowest bit that is set, and of the highest */
    for (size_t i = 0; i < s->count; i++) {
        const uint64_t bits = bits_at(s, i) & (iw_sign_bit(s->type) - 1);
        if (s->aside[i] || bits == 0) continue;
        any |= bits;
        finest = (int)iw_min(finest, (int)(bits >> fraction) - bias - fraction +
                                         trailing_zeros(bits | one, fraction));
        largest = (int)iw_max(largest, (int)(bits >> fraction));
    }
    *mapping = (iw_mapping){
        .type = s->type, .kind = IW_MAP_FIXED, .quantum = 1, .zeros = trailing_zeros(any, fraction)};
    const int exponent = largest - bias - (int)iw_min(fraction - mapping->zeros, s->block->value_bits - 2);
    if (exponent <= -bias || any == 0) return false;
    mapping->exponent = (int)iw_max(exponent, finest);
    mapping->shift = finest < exponent;
    const int64_t first = (int64_t)ldexp(s->low, -mapping->exponent);
    mapping->first = (uint64_t)first;
    mapping->top = (uint64_t)((int64_t)ldexp(s->high, -mapping->exponent) - first);
    return true;
}

/* Leaves the palette null if there are more than `most` different numbers. */
static bool map_palette(const survey *s, size_t most, iw_mapping *mapping) {
    *mapping = (iw_mapping){.type = s->type, .kind = IW_MAP_PALETTE, .quantum = 1};
    iw_key_set set = {0};
    const bool room = iw_key_set_reserve(&set, most + 1);
    for (size_t i = 0; room && i < s->count && set.count <= most; i++)
        if (!s->aside[i]) iw_key_set_add(&set, iw_key_of(s->type, bits_at(s, i)));
    iw_free(set.table.slots);
    uint64_t *keys = set.keys, differing = 0;
    const size_t count = set.count;
    if (count < 2 || count > most) {
        iw_free(keys);
        return room;
    }
    for (size_t k = 0; k < count; k++) differing |= keys[k] - keys[0];
    qsort(keys, count, sizeof *keys, iw_rising_keys);
    mapping->palette = keys;
    mapping->top = count - 1;
    mapping->zeros = trailing_zeros(differing, 63);
    return true;
}

/* Whether fixed point would round a number to zero. */
static bool vanishes(const survey *s, const iw_mapping *mapping, size_t i) {
    return mapping->kind == IW_MAP_FIXED && s->values[i] != 0 &&
           fabs(s->values[i]) < ldexp(1, mapping->exponent);
}

/* Roughly the bits for a sample, from second differences along the longest axis. */
static double cost_of(const survey *s, const iw_mapping *mapping) {
    const iw_subgrid *grid = &s->block->grid;
    const size_t stride = grid->stride[iw_subgrid_longest(grid)];
    uint64_t seed = 1;
    double bits = 0, tried = 0;
    for (int trial = 0; trial < TRIALS && s->count > 2 * stride; trial++) {
        const size_t i = stride + iw_random(&seed) % (s->count - 2 * stride);
        if (s->aside[i - stride] || s->aside[i] || s->aside[i + stride]) continue;
        const double value = iw_mapping_value(mapping, bits_at(s, i));
        const double bend = iw_mapping_value(mapping, bits_at(s, i - stride)) +
                            iw_mapping_value(mapping, bits_at(s, i + stride)) - 2 * value;
        bits += vanishes(s, mapping, i)
                    ? 8 * s->type.size + 8
                    : iw_log16((int64_t)fabs(bend) + 1) / 16.0 + iw_mapping_low_bits(mapping, value);
        tried++;
    }
    double table = 0;
    for (size_t k = 1; mapping->palette && k <= mapping->top; k++)
        table += 1 + iw_bit_length((mapping->palette[k] - mapping->palette[k - 1]) >> mapping->zeros);
    return bits / (tried + 1) + table / (double)s->count;
}

static void map_values(survey *s, const iw_mapping *mapping) {
    for (size_t i = 0; i < s->count; i++) {
        s->aside[i] |= vanishes(s, mapping, i);
        s->values[i] = s->aside[i] ? 0 : iw_mapping_value(mapping, bits_at(s, i));
    }
}

static bool choose_exact(survey *s, iw_mapping *mapping) {
    for (size_t i = 0; i < s->count && s->type.kind == 'f'; i++)
        s->aside[i] |= bits_at(s, i) == iw_sign_bit(s->type);
    iw_mapping other;
    *mapping = map_keys(s);
    if (s->type.kind == 'f' && map_fixed(s, &other) && cost_of(s, &other) < cost_of(s, mapping))
        *mapping = other;
    if (!map_palette(s, (size_t)iw_clamp((int64_t)s->count / 4, 1, IW_MOST_PALETTE), &other)) return false;
    if (other.palette && cost_of(s, &other) < PALETTE_SHARE * cost_of(s, mapping))
        *mapping = other;
    else
        iw_mapping_free(&other);
    return true;
}

/* Whether the numbers are so few and far apart that the bound would merge none. */
static bool are_sparse(const survey *s, bool *sparse) {
    iw_mapping few;
    if (!map_palette(s, MOST_SPARSE, &few)) return false;
    *sparse = few.palette != NULL;
    double before = -INFINITY, number = 0;
    for (size_t k = 0; k <= few.top && *sparse; k++, before = number) {
        uint64_t stored = 0;
        iw_number_set(s->type, &stored, 0, iw_bits_of_key(s->type, few.palette[k]));
        iw_numbers_to_doubles(s->type, &stored, 1, &number);
        *sparse = number - before > 2 * s->block->bound;
    }
    iw_mapping_free(&few);
    return true;
}

static void round_floats(survey *s, double precision, iw_mapping *mapping) {
    const double largest = fmax(fabs(s->low), fabs(s->high)), bound = fmin(s->block->bound, 0x1p1000);
    const double low = s->low, unit = 2 * (bound - largest * precision) * (1 - 0x1p-20);
    *mapping = (iw_mapping){.type = s->type,
                            .kind = IW_MAP_ROUNDED,
                            .quantum = 1,
                            .low = low,
                            .unit = unit,
                            .range = (s->high - low) / unit};
    for (size_t i = 0; i < s->count; i++) s->values[i] = s->aside[i] ? 0 : (s->values[i] - low) / unit;
}

bool iw_survey_block(const iw_survey *block, iw_mapping *mapping, double *values, uint8_t *aside) {
    survey s = {.block = block,
                .type = block->info->type,
                .count = iw_subgrid_count(&block->grid),
                .values = values,
                .aside = aside};
    *mapping = (iw_mapping){0};
    /* What rounding to the type and the arithmetic before it add to an error, over the size of the number. */
    const double precision = ldexp(1, -1 - iw_fraction_bits(s.type)) + 0x1p-48;
    const bool rounds = block->bound > 0 && s.type.kind == 'f';
    /* Within so many bounds of zero, that takes at most half of the bound, and the range fits its bits. */
    const double reach = fmin(1 / precision / 2, ldexp(1, IW_MOST_VALUE_BITS - 1));
    set_missing_aside(&s, rounds ? fmin(block->bound * reach, 0x1p1000) : INFINITY);
    bool exact = block->bound < (rounds ? 0x1p-1000 : 1);
    if (!exact && !are_sparse(&s, &exact)) return false;
    if (!exact && rounds) {
        round_floats(&s, precision, mapping);
        return true;
    }
    if (exact && !choose_exact(&s, mapping)) return false;
    if (!exact) *mapping = map_keys(&s);
    if (!exact && mapping->shift == 0)
        mapping->quantum += 2 * (uint64_t)fmin(ldexp(block->bound, -mapping->zeros), (double)mapping->top);
    map_values(&s, mapping);
    return true;
}

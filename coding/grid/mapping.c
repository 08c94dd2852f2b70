#include "coding/grid/mapping.h"

#include "coding/grid/residual.h"
#include "core/alloc.h"
#include "transform/grid/subgrid.h"

#include <math.h>

enum { EXPONENT_BIAS = 1100 };

static uint64_t code_count(iw_coder *coder, uint64_t value) {
    const int length = (int)iw_code_uniform(coder, 65, (uint32_t)iw_bit_length(value));
    return length ? (uint64_t)1 << (length - 1) | iw_code_low_bits(coder, length - 1, value) : 0;
}

static void code_double(iw_coder *coder, double *value) {
    uint64_t bits = iw_number_get(IW_DOUBLE, value, 0);
    iw_number_set(IW_DOUBLE, value, 0, iw_code_low_bits(coder, 64, bits));
}

static void code_small(iw_coder *coder, uint32_t count, int *value) {
    *value = (int)iw_code_uniform(coder, count, (uint32_t)*value);
}

static bool code_palette(iw_coder *coder, iw_mapping *mapping) {
    if (!iw_coder_writes(coder) && !IW_NEW_ZERO(mapping->palette, mapping->top + 1)) return false;
    iw_residual_model model;
    iw_residual_model_start(&model);
    uint64_t *keys = mapping->palette, before = 0;
    float size = 1;
    keys[0] = code_count(coder, keys[0]);
    /* Gaps are often nearly even, as when integers were scaled. */
    for (size_t i = 1; i <= mapping->top; i++) {
        const uint64_t change = ((keys[i] - keys[i - 1]) >> mapping->zeros) - before;
        uint64_t rank = change << 1 ^ (0 - (change >> 63));
        const bool large = iw_code_bit(coder, 64, rank >> 48 != 0);
        rank = large ? code_count(coder, rank) : iw_code_rank(coder, &model, 0, size, rank);
        if (!large) size += (fminf((float)rank, 0x1p48f) / 2 + 0.01f - size) / 8;
        before += rank >> 1 ^ (0 - (rank & 1));
        keys[i] = keys[i - 1] + (before << mapping->zeros);
    }
    return true;
}

iw_status iw_code_mapping(iw_coder *coder, iw_mapping *mapping, iw_error *err) {
    const uint32_t kind = iw_code_gamma(coder, mapping->kind);
    if (kind >= IW_MAP_KINDS)
        return iw_fail(err, IW_ERR_VERSION, "needs a newer isowave, which knows mapping %u", kind);
    mapping->kind = (iw_mapping_kind)kind;
    bool sound = mapping->type.kind == 'f' || (kind != IW_MAP_ROUNDED && kind != IW_MAP_FIXED);
    if (kind == IW_MAP_ROUNDED) {
        code_double(coder, &mapping->low);
        code_double(coder, &mapping->unit);
        code_double(coder, &mapping->range);
        sound &= mapping->range >= 0 && mapping->range <= (double)((uint64_t)1 << IW_MOST_VALUE_BITS);
    } else if (kind != IW_MAP_STORED) {
        mapping->top = code_count(coder, mapping->top);
        mapping->quantum = 2 * code_count(coder, mapping->quantum / 2) + 1;
        code_small(coder, 64, &mapping->zeros);
        sound &= mapping->top >> IW_MOST_VALUE_BITS == 0 && mapping->quantum / 2 <= mapping->top;
    }
    if (kind == IW_MAP_KEYS || kind == IW_MAP_FIXED) {
        mapping->first = code_count(coder, mapping->first);
        code_small(coder, 64, &mapping->shift);
    }
    if (kind == IW_MAP_FIXED)
        mapping->exponent =
            (int)iw_code_uniform(coder, 2 * EXPONENT_BIAS, (uint32_t)(mapping->exponent + EXPONENT_BIAS)) -
            EXPONENT_BIAS;
    if (!sound || (kind == IW_MAP_PALETTE && mapping->top >= IW_MOST_PALETTE))
        return iw_fail(err, IW_ERR_CORRUPT, "damaged: a block is malformed");
    return kind != IW_MAP_PALETTE || code_palette(coder, mapping) ? IW_OK : iw_fail_memory(err);
}

void iw_mapping_free(iw_mapping *mapping) {
    iw_free(mapping->palette);
    mapping->palette = NULL;
}

/* Of IW_MAP_FIXED. */
static int64_t multiple_of(const iw_mapping *mapping, double value) {
    return (int64_t)(mapping->first + (uint64_t)value);
}

double iw_mapping_value(const iw_mapping *mapping, uint64_t bits) {
    const uint64_t key = iw_key_of(mapping->type, bits);
    if (mapping->kind == IW_MAP_KEYS)
        return (double)((key - mapping->first) >> mapping->zeros >> mapping->shift);
    if (mapping->kind == IW_MAP_FIXED) {
        union {
            double number;
            uint64_t room;
        } stored = {0};
        double number = 0;
        iw_number_set(mapping->type, &stored, 0, bits);
        iw_numbers_to_doubles(mapping->type, &stored, 1, &number);
        return (double)((int64_t)ldexp(number, -mapping->exponent) - (int64_t)mapping->first);
    }
    size_t place = 0;
    for (size_t count = mapping->top + 1; count > 1; count -= count / 2)
        place += mapping->palette[place + count / 2] <= key ? count / 2 : 0;
    return (double)place;
}

int iw_mapping_low_bits(const iw_mapping *mapping, double value) {
    if (mapping->kind != IW_MAP_FIXED || mapping->shift == 0) return mapping->shift;
    const int64_t multiple = multiple_of(mapping, value);
    const int length = iw_bit_length(multiple < 0 ? 0 - (uint64_t)multiple : (uint64_t)multiple);
    const int left = iw_fraction_bits(mapping->type) + 1 - mapping->zeros - length;
    return length > 0 && left > 0 ? left : 0;
}

void iw_mapping_numbers(const iw_mapping *mapping, double *values, size_t count, void *numbers) {
    const iw_number_type type = mapping->type;
    const double top = mapping->kind == IW_MAP_ROUNDED ? mapping->range : (double)mapping->top;
    for (size_t i = 0; i < count; i++) values[i] = values[i] > 0 ? (values[i] < top ? values[i] : top) : 0;
    if (mapping->kind == IW_MAP_ROUNDED) {
        for (size_t i = 0; i < count; i++) values[i] = mapping->low + values[i] * mapping->unit;
        iw_numbers_from_doubles(type, values, count, numbers);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        const uint64_t value = (uint64_t)iw_nearest_whole(values[i]);
        if (mapping->kind == IW_MAP_FIXED) {
            const double number = ldexp((double)multiple_of(mapping, (double)value), mapping->exponent);
            iw_numbers_from_doubles(type, &number, 1, (char *)numbers + i * type.size);
        } else {
            const uint64_t key = mapping->palette
                                     ? mapping->palette[value]
                                     : mapping->first + (value << mapping->shift << mapping->zeros);
            iw_number_set(type, numbers, i, iw_bits_of_key(type, key));
        }
    }
}

void iw_code_low_parts(iw_coder *coder, const iw_mapping *mapping, const double *values, const uint8_t *skip,
                       size_t count, const void *original, void *numbers) {
    const iw_number_type type = mapping->type;
    const bool keys = mapping->kind == IW_MAP_KEYS;
    for (size_t i = 0; i < count && mapping->shift > 0; i++) {
        if (skip && skip[i]) continue;
        const uint64_t bits = iw_number_get(type, numbers, i),
                       wanted = original ? iw_number_get(type, original, i) : 0;
        const uint64_t gap = keys ? iw_key_of(type, wanted) - mapping->first : wanted;
        const uint64_t low =
            iw_code_low_bits(coder, iw_mapping_low_bits(mapping, values[i]), gap >> mapping->zeros)
            << mapping->zeros;
        iw_number_set(type, numbers, i,
                      keys ? iw_bits_of_key(type, iw_key_of(type, bits) + low) : bits | low);
    }
}

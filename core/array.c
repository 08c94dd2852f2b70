#include "core/array.h"

#include <math.h>
#include <string.h>

iw_array_info iw_array_info_plain(int rank, const int64_t *samples, iw_number_type type) {
    iw_array_info info = {.rank = rank,
                          .type = type,
                          .rules = iw_rules_scaled(1),
                          .name = "field",
                          .value_unit = "",
                          .length_unit = ""};
    int64_t thick[IW_ARRAY_AXES];
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) {
        info.samples[axis] = axis < rank ? samples[axis] : 1;
        thick[axis] = info.samples[axis] < 2 ? 2 : info.samples[axis];
    }
    info.geometry = iw_geometry_identity(thick);
    return info;
}

iw_array_box iw_array_whole(const iw_array_info *info) {
    iw_array_box box = {0};
    memcpy(box.size, info->samples, sizeof box.size);
    return box;
}

bool iw_array_holds(const iw_array_info *info, const iw_array_box *box) {
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++)
        if (box->low[axis] < 0 || box->size[axis] < 1 ||
            box->low[axis] > info->samples[axis] - box->size[axis])
            return false;
    return true;
}

iw_value_rules iw_rules_scaled(double scale) {
    return (iw_value_rules){.valid = {-INFINITY, INFINITY}, .scale = scale};
}

bool iw_rules_are_plain(const iw_value_rules *rules) {
    return rules->fill_count == 0 && isinf(rules->valid[0]) && isinf(rules->valid[1]) && rules->scale == 1 &&
           rules->offset == 0;
}

bool iw_rules_miss(const iw_value_rules *rules, double stored) {
    bool missing = !isfinite(stored) || stored < rules->valid[0] || stored > rules->valid[1];
    for (size_t k = 0; k < rules->fill_count; k++) missing |= stored == rules->fills[k];
    return missing;
}

uint64_t iw_number_get(iw_number_type type, const void *numbers, size_t i) {
    union {
        uint64_t u64;
        uint32_t u32;
        uint16_t u16;
    } bits = {0};
    const uint8_t *bytes = numbers;
    if (type.size == 1) return bytes[i];
    if (type.size == 2) return memcpy(&bits, bytes + 2 * i, 2), bits.u16;
    if (type.size == 4) return memcpy(&bits, bytes + 4 * i, 4), bits.u32;
    return memcpy(&bits, bytes + 8 * i, 8), bits.u64;
}

void iw_number_set(iw_number_type type, void *numbers, size_t i, uint64_t bits) {
    uint8_t *bytes = numbers;
    if (type.size == 1) bytes[i] = (uint8_t)bits;
    if (type.size == 2) memcpy(bytes + 2 * i, &(uint16_t){(uint16_t)bits}, 2);
    if (type.size == 4) memcpy(bytes + 4 * i, &(uint32_t){(uint32_t)bits}, 4);
    if (type.size == 8) memcpy(bytes + 8 * i, &bits, 8);
}

static double from_half(uint16_t bits) {
    const int exponent = bits >> 10 & 31, fraction = bits & 1023;
    const double size = exponent == 31  ? (fraction ? NAN : INFINITY)
                        : exponent == 0 ? ldexp(fraction, -24)
                                        : ldexp(fraction + 1024, exponent - 25);
    return bits >> 15 ? -size : size;
}

static uint16_t to_half(double value) {
    const int sign = signbit(value) ? 0x8000 : 0;
    if (isnan(value)) return 0x7e00;
    if (fabs(value) >= 65520) return (uint16_t)(sign | 0x7c00);
    int exponent = -13;
    if (fabs(value) >= 0x1p-14) (void)frexp(value, &exponent);
    return (uint16_t)(sign | ((exponent + 13) * 1024 + (int)rint(ldexp(fabs(value), 11 - exponent))));
}

#define WIDEN(stored)                                                                        \
    do {                                                                                     \
        for (size_t i = 0; i < count; i++) values[i] = (double)((const stored *)numbers)[i]; \
        return;                                                                              \
    } while (0)

void iw_numbers_to_doubles(iw_number_type type, const void *numbers, size_t count, double *values) {
    if (type.kind == 'f' && type.size == 8) WIDEN(double);
    if (type.kind == 'f' && type.size == 4) WIDEN(float);
    if (type.kind == 'u' && type.size == 1) WIDEN(uint8_t);
    if (type.kind == 'u' && type.size == 2) WIDEN(uint16_t);
    if (type.kind == 'u' && type.size == 4) WIDEN(uint32_t);
    if (type.kind == 'u') WIDEN(uint64_t);
    if (type.kind == 'i' && type.size == 1) WIDEN(int8_t);
    if (type.kind == 'i' && type.size == 2) WIDEN(int16_t);
    if (type.kind == 'i' && type.size == 4) WIDEN(int32_t);
    if (type.kind == 'i') WIDEN(int64_t);
    for (size_t i = 0; i < count; i++) values[i] = from_half(((const uint16_t *)numbers)[i]);
}

static void to_integers(iw_number_type type, const double *values, size_t count, void *numbers) {
    const uint64_t greatest = UINT64_MAX >> (64 - 8 * type.size + (type.kind == 'i'));
    const double least = type.kind == 'i' ? -(double)greatest - 1 : 0;
    for (size_t i = 0; i < count; i++) {
        const double value = isnan(values[i]) ? 0 : values[i] < least ? least : rint(values[i]);
        iw_number_set(type, numbers, i,
                      value >= (double)greatest ? greatest
                      : value < 0               ? (uint64_t)(int64_t)value
                                                : (uint64_t)value);
    }
}

void iw_numbers_from_doubles(iw_number_type type, const double *values, size_t count, void *numbers) {
    if (type.kind != 'f')
        to_integers(type, values, count, numbers);
    else if (type.size == 8)
        memcpy(numbers, values, count * sizeof *values);
    else if (type.size == 4)
        for (size_t i = 0; i < count; i++) ((float *)numbers)[i] = (float)values[i];
    else
        for (size_t i = 0; i < count; i++) ((uint16_t *)numbers)[i] = to_half(values[i]);
}

void iw_array_values(const iw_array_info *info, const void *numbers, size_t count, double *values) {
    const iw_value_rules *rules = &info->rules;
    iw_numbers_to_doubles(info->type, numbers, count, values);
    if (iw_rules_are_plain(rules)) return;
    for (size_t i = 0; i < count; i++)
        if (isfinite(values[i]))
            values[i] = iw_rules_miss(rules, values[i]) ? NAN : values[i] * rules->scale + rules->offset;
}

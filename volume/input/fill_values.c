/* CF's attributes for missing and packed values: _FillValue, valid_range, scale_factor and their like. */
#include "volume/input/open_dataset.h"

#include <float.h>
#include <math.h>

/* An attribute's value as a stored sample would have it. */
static double as_stored(double value, const iw_storage *storage) {
    const iw_sample_type type = storage->dataset->type;
    if (type.kind == 'f' && type.size == 4 && fabs(value) <= FLT_MAX) return (float)value;
    return value < 0 ? value + storage->wrap : value;
}

/* Makes room among fills that repeat. False if there is none, and `fill` is new. */
static bool merge_fills(iw_value_rules *rules, double fill) {
    if (iw_rules_miss(rules, fill)) return true;
    for (size_t k = 1; k < rules->fill_count; k++)
        for (size_t j = 0; j < k; j++)
            if (rules->fills[j] == rules->fills[k]) {
                rules->fills[k] = fill;
                return true;
            }
    return false;
}

/* False if there are too many. */
static bool add_fills(iw_numbers fills, iw_storage *storage) {
    iw_value_rules *rules = &storage->rules;
    for (size_t i = 0; i < fills.count; i++) {
        if (!isfinite(fills.at[i])) continue;
        const double fill = as_stored(fills.at[i], storage);
        if (rules->fill_count == IW_ARRAY_MOST_FILLS && !merge_fills(rules, fill)) return false;
        if (rules->fill_count < IW_ARRAY_MOST_FILLS) rules->fills[rules->fill_count++] = fill;
    }
    return true;
}

/* CF compares stored values. Some archives give the range of packed integers in floats, as unpacked. */
static void add_limit(iw_numbers limit, size_t index, int side, iw_storage *storage) {
    iw_value_rules *rules = &storage->rules;
    if (index >= limit.count || isnan(limit.at[index])) return;
    if (limit.integers || storage->dataset->type.kind == 'f' || rules->scale == 0) {
        rules->valid[side] = as_stored(limit.at[index], storage);
        return;
    }
    side = rules->scale < 0 ? !side : side;
    rules->valid[side] = (limit.at[index] - rules->offset) / rules->scale + (side ? 0.5 : -0.5);
}

/* What NetCDF leaves in unwritten samples of a variable without _FillValue. For bytes it marks nothing. */
static bool is_netcdf_fill(double value) {
    return value == -32767 || value == 65535 || value == -2147483647.0 || value == 4294967295.0 ||
           value == 9.9692099683868690e+36;
}

/* NaN if the attribute is there, but no single number. */
static double number_if_any(const iw_h5 *h5, const char *path, const char *attribute, double otherwise) {
    return iw_h5_number(h5, path, attribute, iw_h5_has(h5, path, attribute) ? NAN : otherwise);
}

/* False if it has too many fill values. */
static bool read_rules(const iw_h5 *h5, const char *path, iw_storage *storage) {
    const iw_h5_dataset *stored = storage->dataset;
    storage->rules = iw_rules_scaled(number_if_any(h5, path, "scale_factor", 1));
    storage->rules.offset = number_if_any(h5, path, "add_offset", 0);
    if (stored->type.kind == 'i' && iw_is_one_of(iw_h5_string(h5, path, "_Unsigned"), "true"))
        storage->wrap = ldexp(1, 8 * stored->type.size);
    double fill = iw_h5_has(h5, path, "DIMENSION_LIST") ? iw_h5_dataset_fill(stored) : 0;
    if (is_netcdf_fill(fill)) (void)add_fills((iw_numbers){.count = 1, .at = &fill}, storage);
    const iw_numbers range = iw_h5_numbers(h5, path, "valid_range");
    for (int side = 0; side < 2; side++) {
        add_limit(range, (size_t)side, side, storage);
        add_limit(iw_h5_numbers(h5, path, side ? "valid_max" : "valid_min"), 0, side, storage);
    }
    return add_fills(iw_h5_numbers(h5, path, "_FillValue"), storage) &&
           add_fills(iw_h5_numbers(h5, path, "missing_value"), storage);
}

/* Other programs compare such a fill as an integer, so a copy of the dataset needs its every digit. */
static void note_fill_bits(const iw_h5 *h5, const char *path, const char *attribute, double wrap,
                           iw_value_rules *rules) {
    const iw_numbers fills = iw_h5_numbers(h5, path, attribute);
    uint64_t bits[IW_ARRAY_MOST_FILLS];
    if (fills.count > IW_ARRAY_MOST_FILLS || !iw_h5_integers(h5, path, attribute, fills.count, bits)) return;
    for (size_t i = 0; i < fills.count; i++) {
        const double fill = fills.at[i] < 0 ? fills.at[i] + wrap : fills.at[i];
        size_t k = 0;
        while (k < rules->fill_count && (rules->fills[k] != fill || rules->fill_bits[k])) k++;
        if (k < rules->fill_count && fabs(fill) >= 0x1p53) rules->fill_bits[k] = bits[i];
    }
}

iw_status iw_read_value_rules(iw_input *in, const iw_h5 *h5, const char *path, iw_storage *storage) {
    if (!read_rules(h5, path, storage))
        return iw_refuse(in, "%s has more than %d fill values, which is the limit", path,
                         IW_ARRAY_MOST_FILLS);
    if (!isfinite(storage->rules.scale + storage->rules.offset))
        return iw_refuse(in, "the scale_factor or add_offset of %s is no number", path);
    storage->type = storage->carrier = storage->dataset->own;
    if (storage->wrap != 0) storage->type.kind = 'u';
    for (int k = 0; k < 2 && storage->type.kind != 'f' && storage->type.size == 8; k++)
        note_fill_bits(h5, path, k ? "missing_value" : "_FillValue", storage->wrap, &storage->rules);
    return IW_OK;
}

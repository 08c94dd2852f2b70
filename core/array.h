/* Arrays of one to four dimensions, and the numbers that they store. Axes run x, y, z, t, with x fastest. */
#ifndef IW_CORE_ARRAY_H
#define IW_CORE_ARRAY_H

#include "core/clock.h"
#include "core/geometry.h"

#include <stddef.h>

enum { IW_ARRAY_AXES = 4, IW_ARRAY_MOST_FILLS = 8 };

/* Always in this machine's byte order. */
typedef struct {
    char kind;    /* 'u', 'i' or 'f' */
    uint8_t size; /* 1, 2, 4 or 8 bytes; floats have at least 2 */
} iw_number_type;

#define IW_DOUBLE ((iw_number_type){'f', 8})

/* A stored number is missing if it is not finite, is one of `fills`, or lies outside `valid`. Any other
 * stands for itself times `scale`, plus `offset`. */
typedef struct {
    size_t fill_count;
    double fills[IW_ARRAY_MOST_FILLS];
    double valid[2];
    double scale, offset;
    uint64_t fill_bits[IW_ARRAY_MOST_FILLS]; /* 0, or the 64-bit integer that the fill is a rounding of */
} iw_value_rules;

/* Axes beyond an array's rank have `low` 0 and `size` 1. */
typedef struct {
    int64_t low[IW_ARRAY_AXES], size[IW_ARRAY_AXES];
} iw_array_box;

/* No string is null. */
typedef struct {
    int rank;
    int64_t samples[IW_ARRAY_AXES]; /* 1 beyond the rank */
    iw_number_type type;
    iw_value_rules rules;
    iw_geometry geometry; /* of x, y, z; it counts an axis of one sample as two, and gives it no ticks */
    int64_t *steps;       /* null, or the simulation's number for each t */
    double *times;        /* likewise */
    iw_clock clock;       /* of the times */
    bool step_is_named, time_is_named; /* only by the path of an open file */
    const char *name, *value_unit, *length_unit;
    bool filled; /* samples that were never written hold the fill value, as the user meant */
} iw_array_info;

/* At unit spacing, with numbers that stand for themselves. `samples` has `rank` entries. */
iw_array_info iw_array_info_plain(int rank, const int64_t *samples, iw_number_type type);

static inline size_t iw_array_count(const int64_t size[IW_ARRAY_AXES]) {
    return (size_t)size[0] * (size_t)size[1] * (size_t)size[2] * (size_t)size[3];
}

iw_array_box iw_array_whole(const iw_array_info *info);

/* Whether the box is not empty and lies within the array. */
bool iw_array_holds(const iw_array_info *info, const iw_array_box *box);

/* With no fills and no limits. */
iw_value_rules iw_rules_scaled(double scale);

bool iw_rules_are_plain(const iw_value_rules *rules);
bool iw_rules_miss(const iw_value_rules *rules, double stored);

/* The bits of the i-th of `numbers`. */
uint64_t iw_number_get(iw_number_type type, const void *numbers, size_t i);
void iw_number_set(iw_number_type type, void *numbers, size_t i, uint64_t bits);

/* Exact, but for 64-bit integers and the payloads of NaN. */
void iw_numbers_to_doubles(iw_number_type type, const void *numbers, size_t count, double *values);

/* The nearest numbers, with ties to even. Integers are held to their range, and NaN becomes 0 there. */
void iw_numbers_from_doubles(iw_number_type type, const double *values, size_t count, void *numbers);

/* What stored numbers stand for, with NaN for the missing ones that are finite. */
void iw_array_values(const iw_array_info *info, const void *numbers, size_t count, double *values);

#endif

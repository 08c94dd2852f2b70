/* How a block's stored numbers become the values of a pyramid, and back. */
#ifndef IW_CODING_GRID_MAPPING_H
#define IW_CODING_GRID_MAPPING_H

#include "coding/coder.h"
#include "core/array.h"
#include "core/status.h"

/* Files hold these numbers. */
typedef enum {
    IW_MAP_ROUNDED, /* floats within a bound: number = low + value unit */
    IW_MAP_KEYS,    /* key = first + (value 2^shift + low bits) 2^zeros */
    IW_MAP_FIXED,   /* floats: number = (first + value) 2^exponent, and then the low bits of its fraction */
    IW_MAP_PALETTE, /* key = palette[value] */
    IW_MAP_STORED,  /* no values, only bits */
    IW_MAP_KINDS
} iw_mapping_kind;

enum { IW_MOST_VALUE_BITS = 47, IW_MOST_PALETTE = 1 << 16 };

typedef struct {
    iw_number_type type;
    iw_mapping_kind kind;
    uint64_t top;     /* values lie from 0 to this; for IW_MAP_ROUNDED, to `range` */
    uint64_t quantum; /* odd; above 1 only for integers within a bound */
    uint64_t first;
    int zeros; /* so many lowest bits are zero in every number */
    int shift; /* for IW_MAP_FIXED 0 if no number has low bits, and else 1 */
    int exponent;
    double low, unit, range;
    uint64_t *palette; /* owned */
} iw_mapping;

static inline int iw_bit_length(uint64_t x) {
    return x ? 64 - __builtin_clzll(x) : 0;
}

static inline int iw_fraction_bits(iw_number_type type) {
    return type.size == 8 ? 52 : type.size == 4 ? 23 : 10;
}

static inline uint64_t iw_sign_bit(iw_number_type type) {
    return (uint64_t)1 << (8 * type.size - 1);
}

/* Keys are in the order of the numbers. Both zeros of a float have one key, which stands for the positive
 * one. */
static inline uint64_t iw_key_of(iw_number_type type, uint64_t bits) {
    const uint64_t sign = iw_sign_bit(type);
    if (type.kind != 'f') return type.kind == 'i' ? bits ^ sign : bits;
    return bits & sign ? sign - (bits ^ sign) : sign + bits;
}

static inline uint64_t iw_bits_of_key(iw_number_type type, uint64_t key) {
    const uint64_t sign = iw_sign_bit(type);
    if (type.kind != 'f') return type.kind == 'i' ? key ^ sign : key;
    return key < sign ? sign | (sign - key) : key - sign;
}

/* Codes all but its type. A reader's starts zeroed otherwise, and is to be freed even after a failure. */
iw_status iw_code_mapping(iw_coder *coder, iw_mapping *mapping, iw_error *err);
void iw_mapping_free(iw_mapping *mapping);

/* The value of one number, for any kind but IW_MAP_ROUNDED. */
double iw_mapping_value(const iw_mapping *mapping, uint64_t bits);

/* How many low bits follow a value. */
int iw_mapping_low_bits(const iw_mapping *mapping, double value);

/* The numbers that values stand for, with zeros for low bits. It holds the values to their range, and spoils
 * them for IW_MAP_ROUNDED. */
void iw_mapping_numbers(const iw_mapping *mapping, double *values, size_t count, void *numbers);

/* Codes the low bits where `skip` is zero, and adds them to `numbers`. `original` is null when reading. */
void iw_code_low_parts(iw_coder *coder, const iw_mapping *mapping, const double *values, const uint8_t *skip,
                       size_t count, const void *original, void *numbers);

#endif

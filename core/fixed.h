/* Geometry in integers, so that every build of a decoder gives the same bits. */
#ifndef IW_CORE_FIXED_H
#define IW_CORE_FIXED_H

#include "core/patch.h"

/* Lengths count 2^-IW_FIXED_BITS cells, and unit vectors are IW_FIXED_ONE long. */
typedef struct {
    int64_t at[3];
} iw_fix;

/* Decoders clamp coordinates to this, so that no product overflows, whatever a file holds. */
enum { IW_FIXED_LIMIT = 1 << 26 };

static inline int64_t iw_abs(int64_t x) {
    return x < 0 ? -x : x;
}
static inline int64_t iw_min(int64_t a, int64_t b) {
    return a < b ? a : b;
}
static inline int64_t iw_max(int64_t a, int64_t b) {
    return a > b ? a : b;
}
static inline int64_t iw_clamp(int64_t x, int64_t low, int64_t high) {
    return iw_min(iw_max(x, low), high);
}

/* x / 2^bits to the nearest whole number, halves upwards. */
static inline int64_t iw_round_shift(int64_t x, int bits) {
    return (x + ((int64_t)1 << (bits - 1))) >> bits;
}

/* The exact floor of the root of 0 <= x < 2^62; the floating root is only a first guess. */
static inline int64_t iw_root(int64_t x) {
    int64_t root = (int64_t)sqrt((double)x);
    while (root * root > x) root--;
    while ((root + 1) * (root + 1) <= x) root++;
    return root;
}

/* About 16 log2(x), and 0 for x < 1. */
static inline int iw_log16(int64_t x) {
    static const uint8_t fraction[32] = {0,  1,  2,  2,  3,  4,  4,  5,  5,  6,  7,  7,  8,  8,  9,  9,
                                         10, 10, 11, 11, 11, 12, 12, 13, 13, 14, 14, 14, 15, 15, 15, 16};
    if (x < 1) return 0;
    const int zeros = __builtin_clzll((uint64_t)x);
    return 16 * (63 - zeros) + fraction[(uint64_t)x << zeros >> 58 & 31];
}

/* About 2^(log / 16), with the logarithm held between 0 and 30 octaves. */
static inline int64_t iw_exp16(int log) {
    static const uint16_t fraction[16] = {4096, 4277, 4467, 4664, 4871, 5087, 5312, 5547,
                                          5793, 6049, 6317, 6597, 6889, 7194, 7512, 7845};
    const int64_t held = iw_clamp(log, 0, 480);
    return (int64_t)fraction[held & 15] << (held >> 4) >> 12;
}

static inline iw_fix iw_fix_add(iw_fix a, iw_fix b) {
    return (iw_fix){{a.at[0] + b.at[0], a.at[1] + b.at[1], a.at[2] + b.at[2]}};
}

static inline iw_fix iw_fix_sub(iw_fix a, iw_fix b) {
    return (iw_fix){{a.at[0] - b.at[0], a.at[1] - b.at[1], a.at[2] - b.at[2]}};
}

static inline iw_fix iw_fix_times(iw_fix a, int64_t factor) {
    return (iw_fix){{a.at[0] * factor, a.at[1] * factor, a.at[2] * factor}};
}

static inline iw_fix iw_fix_shift(iw_fix a, int bits) {
    return (iw_fix){
        {iw_round_shift(a.at[0], bits), iw_round_shift(a.at[1], bits), iw_round_shift(a.at[2], bits)}};
}

/* a times a fixed-point number. */
static inline iw_fix iw_fix_scale(iw_fix a, int64_t factor) {
    return iw_fix_shift(iw_fix_times(a, factor), IW_FIXED_BITS);
}

/* The mean of `count` vectors, from their sum; zero for none. */
static inline iw_fix iw_fix_mean(iw_fix sum, uint32_t count) {
    if (count == 4) return iw_fix_shift(sum, 2);
    if (count == 0) return sum;
    return (iw_fix){{sum.at[0] / count, sum.at[1] / count, sum.at[2] / count}};
}

/* The dot product, with twice the fractional bits. */
static inline int64_t iw_fix_wide_dot(iw_fix a, iw_fix b) {
    return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

static inline int64_t iw_fix_dot(iw_fix a, iw_fix b) {
    return iw_round_shift(iw_fix_wide_dot(a, b), IW_FIXED_BITS);
}

/* The cross product, with twice the fractional bits. */
static inline iw_fix iw_fix_wide_cross(iw_fix a, iw_fix b) {
    return (iw_fix){{a.at[1] * b.at[2] - a.at[2] * b.at[1], a.at[2] * b.at[0] - a.at[0] * b.at[2],
                     a.at[0] * b.at[1] - a.at[1] * b.at[0]}};
}

static inline iw_fix iw_fix_cross(iw_fix a, iw_fix b) {
    return iw_fix_shift(iw_fix_wide_cross(a, b), IW_FIXED_BITS);
}

/* For coordinates below 2^30. */
static inline int64_t iw_fix_length(iw_fix a) {
    return iw_root(iw_fix_wide_dot(a, a));
}

static inline bool iw_fix_is_zero(iw_fix a) {
    return (a.at[0] | a.at[1] | a.at[2]) == 0;
}

/* The unit vector along a vector of any size; along x for zero. */
static inline iw_fix iw_fix_unit(iw_fix a) {
    const uint64_t bits = (uint64_t)(iw_abs(a.at[0]) | iw_abs(a.at[1]) | iw_abs(a.at[2]));
    if (bits == 0) return (iw_fix){{IW_FIXED_ONE, 0, 0}};
    const int excess = 40 - __builtin_clzll(bits);
    a = excess > 0 ? iw_fix_shift(a, excess) : iw_fix_times(a, (int64_t)1 << -excess);
    return iw_fix_shift(iw_fix_times(a, ((int64_t)1 << 54) / iw_fix_length(a)), 54 - IW_FIXED_BITS);
}

/* A unit vector at right angles to the unit vector `along`, as near to `wish` as can be. */
static inline iw_fix iw_fix_across(iw_fix along, iw_fix wish) {
    enum { SHORTEST = IW_FIXED_ONE / 64 }; /* a shorter one's direction is mostly rounding */
    const iw_fix rejection = iw_fix_sub(wish, iw_fix_scale(along, iw_fix_dot(wish, along)));
    if (iw_abs(rejection.at[0]) + iw_abs(rejection.at[1]) + iw_abs(rejection.at[2]) > SHORTEST)
        return iw_fix_unit(rejection);
    const bool upright = iw_abs(along.at[2]) > IW_FIXED_ONE / 2;
    return iw_fix_unit(iw_fix_wide_cross(along, (iw_fix){{upright, 0, !upright}}));
}

static inline iw_fix iw_fix_limit(iw_fix a) {
    for (int axis = 0; axis < 3; axis++) a.at[axis] = iw_clamp(a.at[axis], -IW_FIXED_LIMIT, IW_FIXED_LIMIT);
    return a;
}

static inline iw_vec iw_fix_to_vec(iw_fix a) {
    return iw_vec_of((float)a.at[0], (float)a.at[1], (float)a.at[2]) * (1.0f / IW_FIXED_ONE);
}

/* The nearest whole number. */
static inline int32_t iw_nearest(float x) {
    return (int32_t)((double)iw_clampf(x, -1e9f, 1e9f) + (x < 0 ? -0.5 : 0.5));
}

static inline iw_fix iw_fix_from_vec(iw_vec a) {
    a *= IW_FIXED_ONE;
    return iw_fix_limit((iw_fix){{iw_nearest(a[0]), iw_nearest(a[1]), iw_nearest(a[2])}});
}

#endif

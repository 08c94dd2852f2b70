/* Three floats in one vector register. The fourth lane is padding and stays zero. */
#ifndef IW_CORE_VEC_H
#define IW_CORE_VEC_H

#include <math.h>

typedef float iw_vec __attribute__((vector_size(16), aligned(4)));

/* A squared length that counts as zero; floats can still divide by it. */
#define IW_TINY 1e-30f

static inline iw_vec iw_vec_of(float x, float y, float z) {
    return (iw_vec){x, y, z, 0};
}

static inline float iw_dot(iw_vec a, iw_vec b) {
    const iw_vec p = a * b;
    return p[0] + p[1] + p[2];
}

/* The sum of each one's three lanes, in the four lanes of the result. */
static inline iw_vec iw_four_sums(iw_vec a, iw_vec b, iw_vec c, iw_vec d) {
    return (iw_vec){a[0], b[0], c[0], d[0]} + (iw_vec){a[1], b[1], c[1], d[1]} +
           (iw_vec){a[2], b[2], c[2], d[2]};
}

static inline iw_vec iw_vec_rotate(iw_vec a) {
    return (iw_vec){a[1], a[2], a[0], a[3]};
}

static inline iw_vec iw_cross(iw_vec a, iw_vec b) {
    return iw_vec_rotate(a * iw_vec_rotate(b) - iw_vec_rotate(a) * b);
}

static inline float iw_length2(iw_vec a) {
    return iw_dot(a, a);
}
static inline float iw_length(iw_vec a) {
    return sqrtf(iw_dot(a, a));
}

/* The unit vector along `a`, or zero when `a` is too short to have a direction. */
static inline iw_vec iw_unit(iw_vec a) {
    const float length2 = iw_dot(a, a);
    return length2 > IW_TINY ? a * (1 / sqrtf(length2)) : (iw_vec){0};
}

static inline float iw_minf(float a, float b) {
    return a < b ? a : b;
}
static inline float iw_maxf(float a, float b) {
    return a > b ? a : b;
}
static inline float iw_clampf(float x, float low, float high) {
    return iw_minf(iw_maxf(x, low), high);
}

/* Lane by lane. Compilers do not find the single instruction by themselves. */
#ifdef __SSE__
static inline iw_vec iw_vec_min(iw_vec a, iw_vec b) {
    return __builtin_ia32_minps(a, b);
}
static inline iw_vec iw_vec_max(iw_vec a, iw_vec b) {
    return __builtin_ia32_maxps(a, b);
}
#else
/* By masks, since Arm's own minimum treats NaN and the two zeros otherwise. */
typedef int iw_vec_mask __attribute__((vector_size(16)));
static inline iw_vec iw_vec_choose(iw_vec_mask first, iw_vec a, iw_vec b) {
    return (iw_vec)((first & (iw_vec_mask)a) | (~first & (iw_vec_mask)b));
}
static inline iw_vec iw_vec_min(iw_vec a, iw_vec b) {
    return iw_vec_choose(a < b, a, b);
}
static inline iw_vec iw_vec_max(iw_vec a, iw_vec b) {
    return iw_vec_choose(a > b, a, b);
}
#endif

#endif

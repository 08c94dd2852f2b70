/* The arithmetic of lifting. A family states its synthesis once, as lines that each change one point by means
 * of others. A lifter runs those lines forwards, undoes them or transposes them, in one of three kinds of
 * number. The rounding of the whole kinds is part of the file format. */
#ifndef IW_TRANSFORM_FAMILIES_LIFTER_H
#define IW_TRANSFORM_FAMILIES_LIFTER_H

#include "core/xyz.h"

typedef enum { IW_FORWARDS, IW_BACKWARDS, IW_TRANSPOSED } iw_direction;

/* Whole numbers are held within these, so that nothing overflows, whatever a file holds. */
#define IW_LIFTER_FIXED_LIMIT ((int64_t)1 << 40)
#define IW_LIFTER_INTEGER_LIMIT ((int64_t)1 << 29)

/* It has either reals or whole numbers. The latter are fixed-point numbers, which only run forwards, unless
 * there is a `denominator`. Then every weight must be a multiple of one over it, `self` must be whole, the
 * terms of a line must have one count, and going backwards is exact. */
typedef struct {
    iw_direction direction;
    bool lazy; /* leaves out the updates, which do nothing when the details are zero */
    iw_xyz *reals;
    iw_fix *wholes;
    int denominator;
} iw_lifter;

/* A weight on the mean of the points offset + indices[k * stride], for k below `count`. Without indices
 * they are the points from `offset` on. */
typedef struct {
    double weight;
    const uint32_t *indices;
    uint32_t count, stride, offset;
} iw_term;

static inline iw_term iw_mean_of(double weight, const uint32_t *indices, uint32_t count) {
    return (iw_term){weight, indices, count, 1, 0};
}

/* Which of `count` lines or lifting steps comes k-th. */
static inline uint32_t iw_lifter_order(const iw_lifter *lifter, uint32_t k, uint32_t count) {
    return lifter->direction == IW_FORWARDS ? k : count - 1 - k;
}

/* target <- self target + the terms, none of which may read it. Weights are at most 2^12 in size. */
void iw_lift_line(const iw_lifter *lifter, uint32_t target, double self, const iw_term *terms,
                  int term_count);

/* target <- target + weight source. */
static inline void iw_lift_add(const iw_lifter *lifter, uint32_t target, double weight, uint32_t source) {
    iw_lift_line(lifter, target, 1, &(iw_term){weight, NULL, 1, 1, source}, 1);
}

/* target <- self target + weight (a + b) / 2. */
static inline void iw_lift_between(const iw_lifter *lifter, uint32_t target, double self, double weight,
                                   uint32_t a, uint32_t b) {
    iw_lift_line(lifter, target, self, &(iw_term){weight, (const uint32_t[]){a, b}, 2, 1, 0}, 1);
}

/* A filter on a ring of n points. Its kernel, k places on, is the sum of gains[m] cos(2 pi m k / n) / n. */
enum { IW_RING_MODES = 4 };
typedef struct {
    int count; /* of the gains; below n */
    double gains[IW_RING_MODES];
} iw_ring_filter;

/* targets <- targets + the filtered sources, in O(n). */
void iw_lift_ring(const iw_lifter *lifter, uint32_t n, const uint32_t *targets, const uint32_t *sources,
                  iw_ring_filter filter);

/* targets <- self targets + the filtered sources, whatever the direction. The two may be one ring. */
void iw_mix_ring(const iw_lifter *lifter, uint32_t n, const uint32_t *targets, double self,
                 const uint32_t *sources, iw_ring_filter filter);

/* The cosine and the sine of k n-ths of a turn, the same on every machine. */
void iw_ring_direction(uint32_t k, uint32_t n, double direction[2]);

/* The whole number at or below a / b, for b > 0. */
static inline int64_t iw_floor_divide(int64_t a, int64_t b) {
    return a / b - (a % b < 0);
}

static inline iw_fix iw_fix_within(iw_fix a, int64_t limit) {
    for (int axis = 0; axis < 3; axis++) a.at[axis] = iw_clamp(a.at[axis], -limit, limit);
    return a;
}

#endif

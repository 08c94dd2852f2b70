/* Geometric tests in the plane whose signs are never wrong. Plain arithmetic decides nearly all of them, and
 * sums of doubles that lose nothing decide the rest, after Shewchuk, "Adaptive Precision Floating-Point
 * Arithmetic and Fast Robust Geometric Predicates". */
#ifndef IW_METHODS_SCATTER_PLANE_EXACT_H
#define IW_METHODS_SCATTER_PLANE_EXACT_H

#include <math.h>

/* A spot height. So that no product overflows or underflows, the tests need x and y to be multiples of
 * 2^-200 below 2^200; spots.h sees to that. */
typedef struct {
    double x, y, z;
    double spread; /* the heights given for this place lie within this of z */
} iw_spot_height;

/* The nearest such multiple. */
static inline double iw_snapped(double x) {
    return fabs(x) < 0x1p-148 ? nearbyint(x * 0x1p200) * 0x1p-200 : x;
}

/* The two below, good to the last place but one. */
double iw_turn_exactly(const iw_spot_height *a, const iw_spot_height *b, const iw_spot_height *c);
double iw_in_circle_exactly(const iw_spot_height *a, const iw_spot_height *b, const iw_spot_height *c,
                            const iw_spot_height *d);

/* What they fall back on near a line or a circle. */
double iw_turn_closely(const iw_spot_height *a, const iw_spot_height *b, const iw_spot_height *c);
double iw_in_circle_closely(const iw_spot_height *a, const iw_spot_height *b, const iw_spot_height *c,
                            const iw_spot_height *d);

/* Twice the area of a, b, c, to ten digits: positive counter-clockwise, and zero only on one line. */
static inline double iw_turn(const iw_spot_height *a, const iw_spot_height *b, const iw_spot_height *c) {
    const double left = (b->x - a->x) * (c->y - a->y), right = (b->y - a->y) * (c->x - a->x);
    if (fabs(left - right) >= 0x1p-16 * (fabs(left) + fabs(right))) return left - right;
    return iw_turn_closely(a, b, c);
}

/* Positive if d lies inside the circle through the counter-clockwise a, b, c, and zero only on it. */
static inline double iw_in_circle(const iw_spot_height *a, const iw_spot_height *b, const iw_spot_height *c,
                                  const iw_spot_height *d) {
    const double ax = a->x - d->x, ay = a->y - d->y, bx = b->x - d->x, by = b->y - d->y, cx = c->x - d->x,
                 cy = c->y - d->y;
    const double a2 = ax * ax + ay * ay, b2 = bx * bx + by * by, c2 = cx * cx + cy * cy;
    const double sum = a2 * (bx * cy - by * cx) + b2 * (cx * ay - cy * ax) + c2 * (ax * by - ay * bx);
    /* No cross product exceeds the mean of its two squares, which bounds the terms and so their rounding. */
    if (fabs(sum) > 0x1p-48 * (a2 * b2 + b2 * c2 + c2 * a2)) return sum;
    return iw_in_circle_closely(a, b, c, d);
}

/* The centre of the circle through three spots that are not on one line, measured from `a`. */
static inline void iw_circle_centre(const iw_spot_height *a, const iw_spot_height *b, const iw_spot_height *c,
                                    double centre[2]) {
    const double bx = b->x - a->x, by = b->y - a->y, cx = c->x - a->x, cy = c->y - a->y;
    const double to_b = bx * (b->x - c->x) + by * (b->y - c->y), factor = 0.5 / iw_turn(a, b, c);
    /* From the middle of a-c along its normal, which keeps the digits of a needle's centre. */
    centre[0] = cx / 2 + cy * to_b * factor;
    centre[1] = cy / 2 - cx * to_b * factor;
}

#endif

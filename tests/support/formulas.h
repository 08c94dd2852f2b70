/* Small fields whose contours are known exactly. */
#ifndef IW_TESTS_SUPPORT_FORMULAS_H
#define IW_TESTS_SUPPORT_FORMULAS_H

#include <math.h>

typedef double (*formula)(double x, double y, double z);

/* In the middle of 16^3 samples. */
static inline double ball(double x, double y, double z) {
    return 5.2 - sqrt((x - 7.5) * (x - 7.5) + (y - 7.5) * (y - 7.5) + (z - 7.5) * (z - 7.5));
}

static inline double ramp(double x, double y, double z) {
    (void)x, (void)y;
    return z;
}

static inline double holed_ramp(double x, double y, double z) {
    return x == 3 && y == 3 && z == 3 ? NAN : z;
}

/* In the middle of 9^3 samples, of which 38 are 0. */
static inline double octahedron(double x, double y, double z) {
    return 3 - fabs(x - 4) - fabs(y - 4) - fabs(z - 4);
}

#endif

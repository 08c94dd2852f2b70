/* Elementary functions from arithmetic alone, good to a few units in the last place. The C library's differ
 * between machines, and would make output bytes differ too. */
#ifndef IW_CORE_ELEMENTARY_H
#define IW_CORE_ELEMENTARY_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#define IW_PI 3.14159265358979323846

/* For angles up to about a million radians; beyond that they lose digits. */
static inline void iw_sine_cosine(double angle, double *sine, double *cosine) {
    /* pi / 2 in two parts, the first so short that its multiples are exact. */
    const double head = 0x1.921fb544p0, tail = 0x1.0b4611a626331p-34;
    const double quarters = floor(angle * (2 / IW_PI) + 0.5);
    const double x = angle - quarters * head - quarters * tail, square = x * x;
    double s = 1, c = 1;
#pragma GCC unroll 8
    for (int n = 16; n >= 2; n -= 2) {
        s = 1 - s * square * (1.0 / (n * (n + 1)));
        c = 1 - c * square * (1.0 / (n * (n - 1)));
    }
    s *= x;
    const double quadrant = quarters - 4 * floor(quarters / 4);
    *sine = quadrant == 0 ? s : quadrant == 1 ? c : quadrant == 2 ? -s : -c;
    *cosine = quadrant == 0 ? c : quadrant == 1 ? -s : quadrant == 2 ? -c : s;
}

/* The angle of the point (x, y), in [-pi, pi]. */
double iw_angle(double x, double y);

/* e to the power of x, for x from -700 to 700. */
double iw_exponential(double x);

/* x + square x / 3 + square^2 x / 5 + ...: for x up to 0.2, atanh(x) when `square` is x^2, and atan(x) when
 * it is -x^2. */
static inline double iw_odd_series(double x, double square) {
    double sum = 0;
    for (int n = 21; n >= 1; n -= 2) sum = 1.0 / n + square * sum;
    return x * sum;
}

/* For finite x of at least DBL_MIN. It has no branch, so that a loop over it becomes vector code. */
static inline double iw_log10(double x) {
    uint64_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    /* Splits x into a power of two and a mantissa from the root of 1/2 to that of 2. */
    const uint64_t root_of_half = 0x3fe6a09e667f3bcdu, one = 0x3ff0000000000000u,
                   two_to_52 = 0x4330000000000000u;
    const uint64_t biased = (bits + (one - root_of_half)) >> 52;
    const uint64_t parts[2] = {bits + one - (biased << 52), two_to_52 | biased};
    double mantissa = 0, exponent = 0;
    memcpy(&mantissa, &parts[0], sizeof mantissa);
    memcpy(&exponent, &parts[1], sizeof exponent);
    const double ratio = (mantissa - 1) / (mantissa + 1);
    return (exponent - (0x1p52 + 1023)) * 0.30102999566398119521 +
           iw_odd_series(ratio, ratio * ratio) * 0.86858896380650365530;
}

#endif

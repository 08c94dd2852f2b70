#include "core/elementary.h"

#include <math.h>

double iw_angle(double x, double y) {
    if (x == 0 && y == 0) return 0;
    const int steep = fabs(y) > fabs(x);
    double slope = steep ? fabs(x / y) : fabs(y / x);
    for (int halving = 0; halving < 2; halving++) slope /= 1 + sqrt(1 + slope * slope);
    double angle = 4 * iw_odd_series(slope, -slope * slope);
    if (steep) angle = IW_PI / 2 - angle;
    if (x < 0) angle = IW_PI - angle;
    return y < 0 ? -angle : angle;
}

double iw_exponential(double x) {
    /* The logarithm of 2 in two parts, likewise. */
    const double head = 0x1.62e42feep-1, tail = 0x1.a39ef35793c76p-33;
    const double doublings = floor(x / (head + tail) + 0.5),
                 reduced = x - doublings * head - doublings * tail;
    double sum = 1;
    for (int n = 14; n >= 1; n--) sum = 1 + sum * reduced / n;
    return ldexp(sum, (int)doublings);
}

#include "methods/scatter/plane/exact.h"

/* A sum is kept as doubles of rising size whose bits do not overlap, without zeros. Each double that is added
 * lengthens it by at most one. */
enum { DIFFERENCE_TERMS = 2, QUADRATIC_TERMS = 16, QUARTIC_TERMS = 3 * 2 * 16 * 16 };

typedef struct {
    int count;
    double terms[DIFFERENCE_TERMS];
} difference;

static double lost_in_sum(double a, double b) {
    const double sum = a + b, taken = sum - a;
    return (a - (sum - taken)) + (b - taken);
}

static void add(double *terms, int *count, double value) {
    if (value == 0) return;
    int kept = 0;
    for (int i = 0; i < *count; i++) {
        const double sum = value + terms[i], lost = lost_in_sum(value, terms[i]);
        if (lost != 0) terms[kept++] = lost;
        value = sum;
    }
    if (value != 0) terms[kept++] = value;
    *count = kept;
}

static double upper_half(double value) {
    const double spread = value * (0x1p27 + 1);
    return spread - (spread - value);
}

static double lost_in_product(double x, double y) {
    const double x1 = upper_half(x), x2 = x - x1, y1 = upper_half(y), y2 = y - y1;
    return x2 * y2 - (x * y - x1 * y1 - x2 * y1 - x1 * y2);
}

static void add_product(double *terms, int *count, double sign, const double *a, int a_count, const double *b,
                        int b_count) {
    for (int i = 0; i < a_count; i++)
        for (int j = 0; j < b_count; j++) {
            add(terms, count, lost_in_product(sign * a[i], b[j]));
            add(terms, count, sign * a[i] * b[j]);
        }
}

/* From the top, where nearly equal terms cancel without loss. */
static double value_of(const double *terms, int count) {
    double sum = 0;
    while (count-- > 0) sum += terms[count];
    return sum;
}

static difference minus(double a, double b) {
    difference result = {a != 0, {a}};
    add(result.terms, &result.count, -b);
    return result;
}

/* a b + sign c d. Returns the number of terms. */
static int two_products(difference a, difference b, double sign, difference c, difference d,
                        double terms[QUADRATIC_TERMS]) {
    int count = 0;
    add_product(terms, &count, 1, a.terms, a.count, b.terms, b.count);
    add_product(terms, &count, sign, c.terms, c.count, d.terms, d.count);
    return count;
}

double iw_turn_exactly(const iw_spot_height *a, const iw_spot_height *b, const iw_spot_height *c) {
    double terms[QUADRATIC_TERMS];
    const int count =
        two_products(minus(b->x, a->x), minus(c->y, a->y), -1, minus(b->y, a->y), minus(c->x, a->x), terms);
    return value_of(terms, count);
}

/* With the roundings of the first order put back, the error is below 2^-100 of the products. */
double iw_turn_closely(const iw_spot_height *a, const iw_spot_height *b, const iw_spot_height *c) {
    const double bx = b->x - a->x, by = b->y - a->y, cx = c->x - a->x, cy = c->y - a->y;
    const double left = bx * cy, right = by * cx;
    const double left_lost =
                     lost_in_product(bx, cy) + bx * lost_in_sum(c->y, -a->y) + cy * lost_in_sum(b->x, -a->x),
                 right_lost =
                     lost_in_product(by, cx) + by * lost_in_sum(c->x, -a->x) + cx * lost_in_sum(b->y, -a->y);
    const double turn = (left - right) + (left_lost - right_lost);
    return fabs(turn) >= 0x1p-64 * (fabs(left) + fabs(right)) ? turn : iw_turn_exactly(a, b, c);
}

double iw_in_circle_exactly(const iw_spot_height *a, const iw_spot_height *b, const iw_spot_height *c,
                            const iw_spot_height *d) {
    const difference x[3] = {minus(a->x, d->x), minus(b->x, d->x), minus(c->x, d->x)},
                     y[3] = {minus(a->y, d->y), minus(b->y, d->y), minus(c->y, d->y)};
    double terms[QUARTIC_TERMS], square[QUADRATIC_TERMS], cross[QUADRATIC_TERMS];
    int count = 0;
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        const int square_count = two_products(x[i], x[i], 1, y[i], y[i], square),
                  cross_count = two_products(x[j], y[k], -1, y[j], x[k], cross);
        add_product(terms, &count, 1, square, square_count, cross, cross_count);
    }
    return value_of(terms, count);
}

/* A number to twice the digits of a double. */
typedef struct {
    double value, lost;
} wide;

static wide wide_sum(wide a, wide b) {
    return (wide){a.value + b.value, lost_in_sum(a.value, b.value) + (a.lost + b.lost)};
}

static wide wide_product(wide a, wide b) {
    return (wide){a.value * b.value,
                  lost_in_product(a.value, b.value) + (a.value * b.lost + a.lost * b.value)};
}

/* The error is below 2^-98 of the bound on the terms. Points that were rounded onto a circle are further off.
 */
double iw_in_circle_closely(const iw_spot_height *a, const iw_spot_height *b, const iw_spot_height *c,
                            const iw_spot_height *d) {
    const iw_spot_height *const corners[3] = {a, b, c};
    wide x[3], y[3], squares[3], sum = {0, 0};
    for (int i = 0; i < 3; i++) {
        x[i] = (wide){corners[i]->x - d->x, lost_in_sum(corners[i]->x, -d->x)};
        y[i] = (wide){corners[i]->y - d->y, lost_in_sum(corners[i]->y, -d->y)};
        squares[i] = wide_sum(wide_product(x[i], x[i]), wide_product(y[i], y[i]));
    }
    double terms = 0;
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        const wide cross =
            wide_sum(wide_product(x[j], y[k]), wide_product((wide){-y[j].value, -y[j].lost}, x[k]));
        sum = wide_sum(sum, wide_product(squares[i], cross));
        terms += squares[i].value * squares[j].value;
    }
    const double value = sum.value + sum.lost;
    return fabs(value) > 0x1p-94 * terms ? value : iw_in_circle_exactly(a, b, c, d);
}

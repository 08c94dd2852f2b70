#include "transform/families/lifter.h"

#include "core/elementary.h"

static inline uint32_t point_of(const iw_term *term, uint32_t k) {
    return term->offset + (term->indices ? term->indices[(size_t)k * term->stride] : k);
}

static inline iw_xyz scaled(double weight, iw_xyz a) {
    return (iw_xyz){{weight * a.at[0], weight * a.at[1], weight * a.at[2]}};
}

static void real_line(const iw_lifter *lifter, uint32_t target, double self, const iw_term *terms,
                      int count) {
    iw_xyz *points = lifter->reals, others = {0};
    for (const iw_term *term = terms; term < terms + count; term++) {
        const double weight = term->weight / term->count;
        for (uint32_t k = 0; k < term->count; k++) {
            iw_xyz *point = &points[point_of(term, k)];
            if (lifter->direction == IW_TRANSPOSED)
                *point = iw_xyz_add(*point, weight, points[target]);
            else
                others = iw_xyz_add(others, weight, *point);
        }
    }
    points[target] = lifter->direction == IW_BACKWARDS
                         ? scaled(1 / self, iw_xyz_add(points[target], -1, others))
                         : iw_xyz_add(others, self, points[target]);
}

static inline int64_t nearest(double x) {
    return (int64_t)(x < 0 ? x - 0.5 : x + 0.5);
}

/* The weight is rounded to 30 bits, and the product is made in two parts that each fit 64. */
static inline iw_fix fixed_scaled(double weight, iw_fix a) {
    const int64_t factor = nearest(weight * 0x1p30);
    for (int axis = 0; axis < 3; axis++)
        a.at[axis] =
            iw_round_shift((a.at[axis] >> 20) * factor + ((a.at[axis] & 0xfffff) * factor >> 20), 10);
    return a;
}

static inline iw_fix sum_of(const iw_fix *points, const iw_term *term) {
    iw_fix sum = {0};
    for (uint32_t k = 0; k < term->count; k++) sum = iw_fix_add(sum, points[point_of(term, k)]);
    return sum;
}

static inline iw_fix mean_of(iw_fix sum, uint32_t count) {
    return count == 1 ? sum : count == 2 ? iw_fix_shift(sum, 1) : iw_fix_mean(sum, count);
}

static void fixed_line(iw_fix *points, uint32_t target, double self, const iw_term *terms, int count) {
    iw_fix result = fixed_scaled(self, points[target]);
    for (const iw_term *term = terms; term < terms + count; term++)
        result = iw_fix_add(result, fixed_scaled(term->weight, mean_of(sum_of(points, term), term->count)));
    points[target] = iw_fix_within(result, IW_LIFTER_FIXED_LIMIT);
}

/* Halves round upwards. */
static inline int64_t rounded_quotient(int64_t a, int64_t b) {
    return iw_floor_divide(2 * a + b, 2 * b);
}

static void integer_line(const iw_lifter *lifter, uint32_t target, int64_t self, const iw_term *terms,
                         int count) {
    iw_fix sum = {0}, point = lifter->wholes[target];
    for (const iw_term *term = terms; term < terms + count; term++)
        sum = iw_fix_add(
            sum, iw_fix_times(sum_of(lifter->wholes, term), nearest(term->weight * lifter->denominator)));
    for (int axis = 0; axis < 3; axis++) {
        const int64_t others = rounded_quotient(sum.at[axis], (int64_t)lifter->denominator * terms->count);
        point.at[axis] = lifter->direction == IW_FORWARDS ? self * point.at[axis] + others
                                                          : rounded_quotient(point.at[axis] - others, self);
    }
    lifter->wholes[target] = iw_fix_within(point, IW_LIFTER_INTEGER_LIMIT);
}

void iw_lift_line(const iw_lifter *lifter, uint32_t target, double self, const iw_term *terms,
                  int term_count) {
    if (lifter->reals)
        real_line(lifter, target, self, terms, term_count);
    else if (lifter->denominator)
        integer_line(lifter, target, nearest(self), terms, term_count);
    else
        fixed_line(lifter->wholes, target, self, terms, term_count);
}

void iw_ring_direction(uint32_t k, uint32_t n, double direction[2]) {
    static const double quarters[5] = {0, 1, 0, -1, 0};
    k %= n;
    if (4 * k % n) {
        iw_sine_cosine(2 * IW_PI * k / n, &direction[1], &direction[0]);
        return;
    }
    direction[0] = quarters[4 * k / n + 1];
    direction[1] = quarters[4 * k / n];
}

static void mix_reals(iw_xyz *points, uint32_t n, const uint32_t *targets, double self,
                      const uint32_t *sources, iw_ring_filter filter) {
    iw_xyz modes[IW_RING_MODES][2] = {0};
    double along[2];
    for (uint32_t m = 0; m < (uint32_t)filter.count; m++)
        for (uint32_t k = 0; k < n; k++) {
            iw_ring_direction(m * k, n, along);
            for (int part = 0; part < 2; part++)
                modes[m][part] = iw_xyz_add(modes[m][part], along[part], points[sources[k]]);
        }
    for (uint32_t k = 0; k < n; k++) {
        iw_xyz result = scaled(self, points[targets[k]]);
        for (uint32_t m = 0; m < (uint32_t)filter.count; m++) {
            iw_ring_direction(m * k, n, along);
            for (int part = 0; part < 2; part++)
                result = iw_xyz_add(result, filter.gains[m] / n * along[part], modes[m][part]);
        }
        points[targets[k]] = result;
    }
}

/* The mean is taken out first, so that the rounding of cosines does not grow with the distance from zero. */
static void mix_fixed(iw_fix *points, uint32_t n, const uint32_t *targets, double self,
                      const uint32_t *sources, iw_ring_filter filter) {
    const iw_term all = iw_mean_of(1, sources, n);
    const iw_fix mean = mean_of(sum_of(points, &all), n);
    iw_fix modes[IW_RING_MODES][2] = {0};
    double along[2];
    for (uint32_t m = 1; m < (uint32_t)filter.count; m++) {
        for (uint32_t k = 0; k < n; k++) {
            iw_ring_direction(m * k, n, along);
            for (int part = 0; part < 2; part++)
                modes[m][part] = iw_fix_add(modes[m][part],
                                            fixed_scaled(along[part], iw_fix_sub(points[sources[k]], mean)));
        }
        for (int part = 0; part < 2; part++)
            modes[m][part] = fixed_scaled(filter.gains[m], mean_of(modes[m][part], n));
    }
    for (uint32_t k = 0; k < n; k++) {
        iw_fix result =
            iw_fix_add(fixed_scaled(self, points[targets[k]]), fixed_scaled(filter.gains[0], mean));
        for (uint32_t m = 1; m < (uint32_t)filter.count; m++) {
            iw_ring_direction(m * k, n, along);
            for (int part = 0; part < 2; part++)
                result = iw_fix_add(result, fixed_scaled(along[part], modes[m][part]));
        }
        points[targets[k]] = iw_fix_within(result, IW_LIFTER_FIXED_LIMIT);
    }
}

void iw_mix_ring(const iw_lifter *lifter, uint32_t n, const uint32_t *targets, double self,
                 const uint32_t *sources, iw_ring_filter filter) {
    if (lifter->reals)
        mix_reals(lifter->reals, n, targets, self, sources, filter);
    else
        mix_fixed(lifter->wholes, n, targets, self, sources, filter);
}

void iw_lift_ring(const iw_lifter *lifter, uint32_t n, const uint32_t *targets, const uint32_t *sources,
                  iw_ring_filter filter) {
    const bool transposed = lifter->direction == IW_TRANSPOSED; /* the kernel is symmetric */
    for (int m = 0; lifter->direction == IW_BACKWARDS && m < filter.count; m++) filter.gains[m] *= -1;
    iw_mix_ring(lifter, n, transposed ? sources : targets, 1, transposed ? targets : sources, filter);
}

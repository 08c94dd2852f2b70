/* Zhao, Sun, Wang and Qin, "Compound Biorthogonal Wavelets on Quadrilaterals and Polar Structures",
 * Algorithms 2, 2009. Products are those of the fine nets that single coefficients give, along one direction.
 * Only arithmetic is used, so that every decoder finds the same weights. */
#include "transform/families/ring_weights.h"

const iw_ring_place IW_RADIAL_PLACES[IW_RADIAL_REACH] = {{-2, 0}, {-1, 0}, {-1, -1}, {-1, 1},
                                                         {0, 0},  {0, -1}, {0, 1},   {1, 0}};

/* Of two regular scaling functions, by their distance; and of one of the first ring with itself, away from
 * the pole. */
static const double REGULAR[] = {35.0 / 32, 7.0 / 16, 1.0 / 64}, FIRST_RING = 53.0 / 64;

double iw_ring_kernel(iw_ring_filter filter, uint32_t k, uint32_t n) {
    double sum = 0, along[2];
    for (uint32_t m = 0; m < (uint32_t)filter.count; m++) {
        iw_ring_direction(m * k, n, along);
        sum += filter.gains[m] * along[0];
    }
    return sum / n;
}

/* What gamma multiplies a ring's Fourier mode by. On a small ring its terms alias. */
static double gamma_response(uint32_t mode, uint32_t n) {
    double sum = 0;
    for (uint32_t m = 0; m < IW_RING_MODES; m++)
        sum += IW_POLAR_GAMMA.gains[m] * ((m == mode) + ((m + mode) % n == 0)) / 2;
    return sum;
}

/* How many of a ring's n modes have this frequency. */
static double multiplicity(uint32_t mode, uint32_t n) {
    return 2 * mode > n ? 0 : mode == 0 || 2 * mode == n ? 1 : 2;
}

static double pole_with_pole(double n) {
    return 9.0 / 16 + 17 * n / 64;
}

static double pole_with_first(double n) {
    return 3 / (16 * n) + 11.0 / 32;
}

static double product_of_scalings(uint32_t n, iw_ring_place a, iw_ring_place b) {
    const int64_t inner = iw_min(a.ring, b.ring), apart = iw_abs(a.ring - b.ring);
    const uint32_t round = (uint32_t)iw_abs(a.spoke - b.spoke);
    if (apart > 2) return 0;
    if (inner == 0) return apart == 0 ? pole_with_pole(n) : apart == 1 ? pole_with_first(n) : REGULAR[2];
    if (inner > 1 || apart > 0) return round == 0 ? REGULAR[apart] : 0;
    iw_ring_filter squared = {.count = IW_RING_MODES};
    for (uint32_t m = 0; m < IW_RING_MODES; m++)
        squared.gains[m] = multiplicity(m, n) * gamma_response(m, n) * gamma_response(m, n);
    return 1 / (16.0 * n * n) + iw_ring_kernel(squared, round, n) + (round == 0 ? FIRST_RING : 0);
}

static double product_with_wavelet(iw_ring_place offset) {
    const int distance = offset.ring < 0 ? -offset.ring - 1 : offset.ring;
    return offset.spoke != 0 || distance > 1 ? 0 : distance == 0 ? 23.0 / 32 : 1.0 / 32;
}

/* The matrix is positive definite, so elimination needs no pivots. */
static void orthogonalise(uint32_t n, int ring, const iw_ring_place *offsets, int count, double *weights) {
    double matrix[IW_RADIAL_REACH][IW_RADIAL_REACH];
    for (int row = 0; row < count; row++) {
        weights[row] = -product_with_wavelet(offsets[row]);
        for (int column = 0; column < count; column++)
            matrix[row][column] =
                product_of_scalings(n, (iw_ring_place){ring + offsets[row].ring, offsets[row].spoke},
                                    (iw_ring_place){ring + offsets[column].ring, offsets[column].spoke});
    }
    for (int pivot = 0; pivot < count; pivot++)
        for (int row = 0; row < count; row++) {
            const double factor = row == pivot ? 0 : matrix[row][pivot] / matrix[pivot][pivot];
            for (int column = 0; column < count; column++)
                matrix[row][column] -= factor * matrix[pivot][column];
            weights[row] -= factor * weights[pivot];
        }
    for (int row = 0; row < count; row++) weights[row] /= matrix[row][row];
}

/* Along a ring the products are those along a spoke far from the pole. */
void iw_circular_weights(double weights[IW_CIRCULAR_REACH]) {
    static const iw_ring_place LINE[IW_CIRCULAR_REACH] = {{-3, 0}, {-2, 0}, {-1, 0}, {0, 0}, {1, 0}, {2, 0}};
    orthogonalise(IW_LEAST_POLE_VALENCE, IW_FIRST_REGULAR_RING + 1, LINE, IW_CIRCULAR_REACH, weights);
}

void iw_radial_weights(uint32_t n, int ring, double weights[IW_RADIAL_REACH]) {
    orthogonalise(n, ring, IW_RADIAL_PLACES, IW_RADIAL_REACH, weights);
}

/* The first ring's equations fall apart by Fourier modes, once the two other weights are given. `misses` is
 * how far those two are from meeting their own equations. */
static iw_pole_weights with_first_ring(uint32_t n, double pole, double second, double misses[2]) {
    iw_pole_weights w = {pole, second, -REGULAR[1] * second / FIRST_RING, {.count = IW_RING_MODES}};
    for (uint32_t m = 0; m < IW_RING_MODES; m++) {
        const double response = gamma_response(m, n);
        const double pull =
            response + REGULAR[1] * second + (m ? 0 : 1 / (8.0 * n) + n * pole_with_first(n) * pole);
        const double stiffness = FIRST_RING + response * response + (m ? 0 : 1 / (16.0 * n));
        w.first.gains[m] = multiplicity(m, n) * (-pull / stiffness - w.spike);
    }
    misses[0] = pole_with_pole(n) * pole + pole_with_first(n) * (w.spike + w.first.gains[0]) +
                REGULAR[2] * second + 0.5 + 3 / (8.0 * n);
    misses[1] =
        REGULAR[2] * pole + REGULAR[1] * (w.spike + iw_ring_kernel(w.first, 0, n)) + REGULAR[0] * second;
    return w;
}

iw_pole_weights iw_pole_weights_of(uint32_t n) {
    double at_zero[2], by_pole[2], by_second[2];
    with_first_ring(n, 0, 0, at_zero);
    with_first_ring(n, 1, 0, by_pole);
    with_first_ring(n, 0, 1, by_second);
    for (int k = 0; k < 2; k++) by_pole[k] -= at_zero[k], by_second[k] -= at_zero[k];
    const double determinant = by_pole[0] * by_second[1] - by_pole[1] * by_second[0];
    return with_first_ring(n, (at_zero[1] * by_second[0] - at_zero[0] * by_second[1]) / determinant,
                           (at_zero[0] * by_pole[1] - at_zero[1] * by_pole[0]) / determinant, at_zero);
}

#include "fit/conjugate.h"

#include "core/alloc.h"

enum { LANES = 16, BLOCK = 64 * LANES };

/* Sums in a fixed number of lanes, so that vector code of any width gives the same bits. */
static inline double weighted_dot(const float *a, const float *b, const float *weights, size_t count) {
    double sum = 0;
    size_t k = 0;
    while (k + LANES <= count) {
        float lanes[LANES] = {0};
        for (const size_t end = k + BLOCK < count ? k + BLOCK : count; k + LANES <= end; k += LANES)
#pragma GCC unroll 1
            for (size_t lane = 0; lane < LANES; lane++)
                lanes[lane] += a[k + lane] * b[k + lane] * (weights ? weights[k + lane] : 1);
        for (size_t lane = 0; lane < LANES; lane++) sum += lanes[lane];
    }
    for (; k < count; k++) sum += a[k] * b[k] * (weights ? weights[k] : 1);
    return sum;
}

bool iw_descend(const iw_objective *function, int iterations, float *gradient, float *unknowns) {
    const size_t count = function->count;
    const float *preconditioner = function->preconditioner;
    float *direction = NULL;
    if (!IW_NEW_ZERO(direction, 2 * count)) return false;
    float *response = direction + count;
    double steepness = 0;
    for (int iteration = 0; iteration < iterations; iteration++) {
        const double before = steepness;
        steepness = weighted_dot(gradient, gradient, preconditioner, count);
        if (!(steepness > 1e-20)) break;
        const float memory = iteration ? (float)(steepness / before) : 0;
        for (size_t k = 0; k < count; k++)
            direction[k] = memory * direction[k] - preconditioner[k] * gradient[k];
        function->curvature(function->context, direction, response);
        const double bend = weighted_dot(direction, response, NULL, count);
        if (!(bend > 1e-6 * steepness)) break;
        const float length = (float)(steepness / bend);
        for (size_t k = 0; k < count; k++) {
            unknowns[k] += length * direction[k];
            gradient[k] += length * response[k];
        }
    }
    iw_free(direction);
    return true;
}

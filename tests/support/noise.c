#include "tests/support/noise.h"

#include "core/alloc.h"

#include <string.h>

static double energy_of(const iw_xyz *points, uint32_t count) {
    double sum = 0;
    for (uint32_t p = 0; p < count; p++) sum += iw_xyz_dot(points[p], points[p]);
    return sum;
}

void measure_noise(net base, noise_test test, double *gains) {
    iw_cascade cascade = cascade_of(&base, test.basis, test.levels);
    const uint32_t count = iw_cascade_finest(&cascade)->vertex_count;
    iw_xyz *noise = new_points(count), *left = new_points(count);
    uint64_t seed = 1;
    double fed = 0;
    memset(gains, 0, (size_t)test.levels * sizeof *gains);
    for (int trial = 0; trial < test.trials; trial++) {
        memset(noise, 0, count * sizeof *noise);
        shake(noise, count, 1, &seed);
        fed += energy_of(noise, count);
        for (int k = 0, level = test.levels - 1; level >= 0; k++, level--) {
            iw_refinement_run(&cascade.refinements[level],
                              &(iw_lifter){IW_BACKWARDS, test.lazy, .reals = noise});
            memcpy(left, noise, count * sizeof *left);
            iw_cascade_subdivide(&cascade, level, left);
            gains[k] += energy_of(left, count);
        }
    }
    for (int k = 0; k < test.levels; k++) gains[k] = sqrt(gains[k] / fed);
    iw_free(noise);
    iw_free(left);
    iw_cascade_free(&cascade);
    net_free(&base);
}

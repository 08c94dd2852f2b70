/* The papers' test of stability: add white noise to a subdivided mesh, drop its finest levels of details, and
 * see how much is left. All is linear, so the noise alone is fed in. */
#ifndef IW_TESTS_SUPPORT_NOISE_H
#define IW_TESTS_SUPPORT_NOISE_H

#include "tests/support/nets.h"

typedef struct {
    iw_basis basis;
    int levels, trials;
    bool lazy; /* without the update steps */
} noise_test;

/* gains[k - 1] is the RMS that comes out over the RMS that goes in, with k levels dropped. Frees the base. */
void measure_noise(net base, noise_test test, double *gains);

#endif

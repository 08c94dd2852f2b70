/* Seeded sets of points, most of them awkward for geometric tests. Whatever goes wrong fails the test. */
#ifndef IW_TESTS_METHODS_SAMPLINGS_H
#define IW_TESTS_METHODS_SAMPLINGS_H

#include "methods/scatter/plane/spots.h"
#include "tests/support/suite.h"

typedef enum {
    RANDOM,
    GRID,        /* of whole numbers, with whole heights */
    REPEATS,     /* drawn from a grid, so that many places come again */
    TURNED_GRID, /* whose lines and circles are off by a rounding */
    RINGS,
    FAR_AWAY, /* decimals, millions from the origin */
    CLUSTERS, /* of very different sizes */
    TRACKS,
    TINY_SLIVER,
    SAMPLINGS
} sampling;

enum { MOST_SAMPLES = 3000 };

typedef struct {
    double at[MOST_SAMPLES][3];
    size_t count;
} samples;

/* Heights are a wave of height 100 with a cliff, and noise of less than 1. The result lasts until the next
 * call. */
samples *sample(sampling kind, size_t count, uint64_t seed);

iw_spots spots_of(const samples *given);

#endif

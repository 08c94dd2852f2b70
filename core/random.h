/* Seeded pseudo-random numbers that are the same on every machine (SplitMix64). */
#ifndef IW_CORE_RANDOM_H
#define IW_CORE_RANDOM_H

#include <stdint.h>

static inline uint64_t iw_hash(uint64_t x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9u;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebu;
    return x ^ (x >> 31);
}

static inline uint64_t iw_random(uint64_t *state) {
    return iw_hash(*state += 0x9e3779b97f4a7c15u);
}

/* Uniform in [0, 1). */
static inline double iw_random_unit(uint64_t *state) {
    return (double)(iw_random(state) >> 11) * 0x1p-53;
}

#endif

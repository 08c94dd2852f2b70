/* What tells a field's samples from any others. */
#ifndef IW_CORE_FINGERPRINT_H
#define IW_CORE_FINGERPRINT_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t hash;
    uint64_t missing; /* how many of them */
    bool brief;       /* as version 0.1.0 wrote it: 32 bits of `hash`, and no count */
} iw_fingerprint;

/* Whether both are known to be of the same samples. A brief one that left out some is the same as no full
 * one. */
static inline bool iw_same_samples(const iw_fingerprint *a, const iw_fingerprint *b) {
    return a->brief || b->brief ? (uint32_t)a->hash == (uint32_t)b->hash : a->hash == b->hash;
}

#endif

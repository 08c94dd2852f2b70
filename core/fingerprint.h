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

#endif

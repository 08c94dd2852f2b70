/* A field's fingerprint, summed over its bricks in any order. */
#ifndef IW_VOLUME_SAMPLING_FINGERPRINT_H
#define IW_VOLUME_SAMPLING_FINGERPRINT_H

#include "contour/samples.h"
#include "core/fingerprint.h"
#include "volume/field.h"

/* Start it zeroed. */
typedef struct {
    uint64_t hash, missing;
    uint32_t brief_hash; /* takes only the range of a brick that need not be read */
} iw_sample_sum;

/* One brick's share. `samples` need a block only if they have no range, so no isovalue changes it. */
iw_status iw_sum_brick(iw_field *field, const iw_samples *samples, iw_sample_sum *sum, iw_error *err);

void iw_sum_add(iw_sample_sum *sum, const iw_sample_sum *part);

static inline iw_fingerprint iw_fingerprint_of(const iw_sample_sum *sum) {
    return (iw_fingerprint){.hash = sum->hash, .missing = sum->missing};
}

/* Whether nothing that a file records tells its samples from these. */
static inline bool iw_sum_fits(const iw_sample_sum *sum, const iw_fingerprint *recorded) {
    return recorded->hash == (recorded->brief ? sum->brief_hash : sum->hash);
}

#endif

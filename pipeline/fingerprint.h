/* A field's fingerprint, summed over its bricks in any order. */
#ifndef IW_PIPELINE_FINGERPRINT_H
#define IW_PIPELINE_FINGERPRINT_H

#include "contour/samples.h"
#include "io/container/header.h"
#include "pipeline/resources.h"
#include "volume/field.h"

/* Start it zeroed. */
typedef struct {
    uint64_t hash, missing;
    uint32_t brief_hash; /* takes only the range of a brick that need not be read */
} iw_sample_sum;

/* One brick's share. `samples` need a block only if they have no range, so no isovalue changes it. */
iw_status iw_sum_brick(iw_field *field, const iw_samples *samples, iw_sample_sum *sum, iw_error *err);

void iw_sum_add(iw_sample_sum *sum, const iw_sample_sum *part);

/* Reads the whole field for it. */
iw_status iw_sum_field(iw_field *field, int brick_cells, const iw_resources *resources, iw_sample_sum *sum,
                       iw_error *err);

static inline iw_fingerprint iw_fingerprint_of(const iw_sample_sum *sum) {
    return (iw_fingerprint){.hash = sum->hash, .missing = sum->missing};
}

/* Whether nothing that a file records tells its samples from these. */
static inline bool iw_sum_fits(const iw_sample_sum *sum, const iw_fingerprint *recorded) {
    return recorded->hash == (recorded->brief ? sum->brief_hash : sum->hash);
}

/* Whether both are known to be of the same samples. A brief one that left out some is the same as no full
 * one. */
static inline bool iw_same_samples(const iw_fingerprint *a, const iw_fingerprint *b) {
    return a->brief || b->brief ? (uint32_t)a->hash == (uint32_t)b->hash : a->hash == b->hash;
}

#endif

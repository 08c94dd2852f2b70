/* One pass over coded surfaces that brings each brick's vertices together with the attributes' true values.
 */
#ifndef IW_PIPELINE_ATTRIBUTE_VISIT_H
#define IW_PIPELINE_ATTRIBUTE_VISIT_H

#include "core/hash_table.h"
#include "io/container/surface.h"
#include "pipeline/schedule.h"
#include "volume/sampling/fingerprint.h"
#include "volume/sampling/source.h"

#include <pthread.h>

/* One surface in one brick. */
typedef struct {
    size_t surface, entry;
    iw_brick brick;
    const iw_surface *bare; /* the visitor's, or an excerpt of it; `entry` counts in this */
    iw_patch patch;
    double *values; /* of each attribute in turn, if the patch is kept between passes; else null */
    void *state;    /* the visitor's, zeroed at first */
} iw_visit;

typedef struct {
    iw_patch patch;
    double *values;
} iw_kept_patch;

/* Patches that one pass decoded and sampled and the next takes, as far as memory is to spare. */
typedef struct {
    bool filling;
    pthread_mutex_t lock;   /* while it fills */
    iw_key_set keys;        /* of a surface in a brick */
    iw_kept_patch *patches; /* by the keys' numbers */
    size_t capacity, room, bytes;
} iw_kept_patches;

void iw_kept_patches_free(iw_kept_patches *kept);

/* Its calls come from many threads, but one brick's from one. */
typedef struct {
    const iw_source *source;
    size_t surface_count;
    iw_surface *const *surfaces; /* on the source's grid, in the same bricks */
    iw_claims claims;
    iw_kept_patches *kept; /* may be null */
    void *context;
    size_t state_size;
    /* Null unless the surfaces are mere heads. Appends a brick's excerpt, or nothing if it is empty. */
    iw_status (*fetch)(void *context, size_t surface, int64_t brick, iw_bytes *excerpt, iw_error *err);
    /* For each attribute in turn. It may change `values`, unless the pass fills `kept`. */
    iw_status (*see)(void *context, iw_visit *visit, size_t attribute, double *values, iw_error *err);
    iw_status (*leave)(void *context, iw_visit *visit, iw_error *err);
    void (*release)(void *state); /* may be null */
    /* Unless null, gets every brick's share of each attribute's fingerprint, so that all bricks are read. */
    iw_status (*identify)(void *context, const iw_sample_sum *sums, iw_error *err);
} iw_visitor;

iw_status iw_visit_surfaces(const iw_visitor *visitor, const iw_resources *resources, iw_error *err);

/* What a visit holds, besides what depends on the surfaces. */
size_t iw_visit_fixed_bytes(const iw_source *source, const iw_grid *grid);

#endif

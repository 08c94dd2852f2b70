/* The processes that share a job. The library knows nothing of MPI: the program supplies these calls. */
#ifndef IW_PIPELINE_RANKS_H
#define IW_PIPELINE_RANKS_H

#include "io/container/stream.h"
#include "pipeline/schedule.h"

/* Items that ranks take as they become free, posting what they make to the leader. */
typedef struct {
    int64_t count;
    void *context;
    /* On every rank. Each write to `post` is one message; any thread may post. */
    iw_status (*work)(void *context, iw_claims claims, const iw_writer *post, iw_error *err);
    /* On the leader, for one message at a time. */
    iw_status (*receive)(void *context, iw_span message, iw_error *err);
} iw_round;

/* All ranks make the same calls in the same order, and each call fails on all if it fails on one. */
typedef struct {
    int rank, count; /* rank 0 leads */
    void *context;
    iw_status (*agree)(void *context, iw_status status, iw_error *err);
    iw_status (*broadcast)(void *context, iw_bytes *bytes,
                           iw_error *err); /* the leader's replace the others' */
    iw_status (*deal)(void *context, const iw_round *round, iw_error *err);
} iw_ranks;

/* One process by itself. */
extern const iw_ranks IW_ALONE;

#endif

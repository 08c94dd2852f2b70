/* The processes that share a job. The library knows nothing of MPI: the program supplies these calls. */
#ifndef IW_PIPELINE_RANKS_H
#define IW_PIPELINE_RANKS_H

#include "io/container/stream.h"
#include "pipeline/schedule.h"

#include <pthread.h>

/* Items that ranks take as they become free, posting what they make to the leader. Set the first three
 * members. */
typedef struct {
    int64_t count;
    iw_status (*receive)(void *context, iw_span message,
                         iw_error *err); /* on the leader, one message at a time */
    void *context;
    iw_claims claims; /* this rank's items, while the round is open */
    iw_writer post;   /* each write is one message, from any thread */
    pthread_mutex_t lock;
} iw_round;

/* All ranks make the same calls in the same order, and each call fails on all if it fails on one. */
typedef struct {
    int rank, count; /* rank 0 leads */
    void *context;
    iw_status (*agree)(void *context, iw_status status, iw_error *err);
    /* The leader's bytes replace the others'. */
    iw_status (*broadcast)(void *context, iw_bytes *bytes, iw_error *err);
    /* One round is open at a time. `status` is that of this rank's work in it. */
    void (*open_round)(void *context, iw_round *round);
    iw_status (*close_round)(void *context, iw_round *round, iw_status status, iw_error *err);
} iw_ranks;

/* One process by itself. */
extern const iw_ranks IW_ALONE;

#endif

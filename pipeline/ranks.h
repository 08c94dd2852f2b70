/* The processes that share a job. The pipeline knows nothing of their messages: ranks/ supplies these calls.
 */
#ifndef IW_PIPELINE_RANKS_H
#define IW_PIPELINE_RANKS_H

#include "core/brick.h"
#include "io/container/stream.h"
#include "pipeline/schedule.h"

#include <pthread.h>

/* Items that ranks take as they become free, posting what they make to the leader. Set the first three
 * members, and any of the next four. */
typedef struct {
    int64_t count;
    iw_status (*receive)(void *context, iw_span message,
                         iw_error *err); /* on the leader, one message at a time */
    void *context;

    /* On the leader, for `ask`. The same question must get the same reply. */
    iw_status (*answer)(void *context, const int64_t question[2], iw_bytes *reply, iw_error *err);
    const int64_t *items; /* their numbers, unless those run from 0 */
    const iw_grid *grid;  /* if they are its bricks */
    bool weighs;          /* see `weigh` */

    iw_claims claims; /* this rank's items, while the round is open */
    iw_writer post;   /* each write is one message, from any thread */
    pthread_mutex_t lock;
    int64_t claimed;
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

    /* The last two are for any thread of one rank, while a round is open. */

    /* Appends the leader's answer to `reply`. Not for the leader itself. */
    iw_status (*ask)(void *context, const int64_t question[2], iw_bytes *reply, iw_error *err);
    /* Null unless each rank holds a part of the field. Then a round that `weighs` gives each brick of unknown
     * weight to the rank that holds it, which either finishes it or tells here how much work it is. The next
     * round is for the rest of the same bricks. One with a weight may go to any rank from then on. */
    void (*weigh)(void *context, int64_t brick, uint64_t weight);
} iw_ranks;

/* One process by itself. */
extern const iw_ranks IW_ALONE;

#endif

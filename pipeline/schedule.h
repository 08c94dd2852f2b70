/* The scheduler: takes numbered items through up to four phases, on a team of threads and within a budget of
 * memory.
 *
 * The items are a job's steps, and a step's bricks. A schedule that starts within an item of another joins
 * that team, so the bricks of several steps are worked on at once. No thread blocks while there is work: one
 * that finds nothing to start helps with the OpenMP tasks of the others' phases. */
#ifndef IW_PIPELINE_SCHEDULE_H
#define IW_PIPELINE_SCHEDULE_H

#include "core/status.h"
#include "pipeline/resources.h"

typedef struct {
    int64_t index;
    size_t bytes; /* set by IW_PHASE_PREPARE: what the item takes from IW_PHASE_WORK to its end */
    void *state;  /* `state_size` bytes, zeroed at first */
    void *input;  /* the feed's */
} iw_item;

typedef enum {
    IW_PHASE_PREPARE,
    IW_PHASE_WORK,     /* starts once its bytes are free, or when nothing else holds any */
    IW_PHASE_IN_ORDER, /* one item at a time, by rising index */
    IW_PHASE_FINISH,
    IW_PHASES
} iw_phase;

typedef iw_status iw_phase_function(void *context, iw_item *item, iw_error *err);
typedef void iw_release_function(void *context, iw_item *item);

/* Hands out indices, to one thread at a time; false when none is left. */
typedef struct {
    bool (*next)(void *context, int64_t *index);
    void *context;
} iw_claims;

/* Reads each item's `input`, in place of IW_PHASE_PREPARE. It is released when IW_PHASE_WORK ends, and may be
 * again. */
typedef struct {
    iw_phase_function *read;
    iw_release_function *release;
    void *context;
    size_t input_size;
} iw_feed;

typedef struct {
    int64_t count;
    iw_claims claims; /* zeroed for all of 0 to count - 1 */
    iw_feed feed;     /* or zeroed */
    void *context;
    size_t state_size;
    iw_phase_function *phases[IW_PHASES]; /* any may be null */
    iw_release_function *release;         /* for every item that was begun, also after a failure */
    int threads;
    int window; /* the most items under way at once */
    size_t budget;
    bool largest_first; /* prepare ahead, and work on the largest; not with IW_PHASE_IN_ORDER */
    iw_monitor monitor;
} iw_schedule;

/* Ends at the first failure, or as cancelled when the monitor asks. */
iw_status iw_schedule_run(const iw_schedule *schedule, iw_error *err);

#endif

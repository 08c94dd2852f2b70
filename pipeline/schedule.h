/* Takes numbered items through up to four steps, on a team of threads and within a budget of memory.
 *
 * No thread ever blocks: one that finds nothing to start helps with the OpenMP tasks of the others' steps. */
#ifndef IW_PIPELINE_SCHEDULE_H
#define IW_PIPELINE_SCHEDULE_H

#include "core/status.h"
#include "pipeline/resources.h"

typedef struct {
    int64_t index;
    size_t bytes; /* set by IW_STEP_PREPARE: what the item takes from IW_STEP_WORK to its end */
    void *state;  /* `state_size` bytes, zeroed at first */
} iw_item;

typedef enum {
    IW_STEP_PREPARE,
    IW_STEP_WORK,     /* starts once its bytes are free, or when nothing else holds any */
    IW_STEP_IN_ORDER, /* one item at a time, by rising index */
    IW_STEP_FINISH,
    IW_STEPS
} iw_schedule_step;

typedef iw_status (*iw_step_function)(void *context, iw_item *item, iw_error *err);

/* Hands out indices, to one thread at a time; false when none is left. */
typedef struct {
    bool (*next)(void *context, int64_t *index);
    void *context;
} iw_claims;

typedef struct {
    int64_t count;
    iw_claims claims; /* zeroed for all of 0 to count - 1 */
    void *context;
    size_t state_size;
    iw_step_function steps[IW_STEPS];              /* any may be null */
    void (*release)(void *context, iw_item *item); /* for every item that was begun, also after a failure */
    int threads;
    int window; /* the most items under way at once */
    size_t budget;
    bool largest_first; /* prepare ahead, and work on the largest; not with IW_STEP_IN_ORDER */
    iw_monitor monitor;
} iw_schedule;

/* Ends at the first failure, or as cancelled when the monitor asks. */
iw_status iw_schedule_run(const iw_schedule *schedule, iw_error *err);

#endif

/* Explains the bodies that matching left over, by merging and break-up.
 *
 * Both are one search, run in either direction of time: an orphan joins a host in the other step if it lies
 * within it, or if it is near and its volume helps to balance the host's. */
#ifndef IW_STUDY_EVENTS_H
#define IW_STUDY_EVENTS_H

#include "study/matching.h"

/* A body of the earlier step, and one of the later that has some of it. */
typedef struct {
    uint32_t ends[2];
    iw_xyz move;
} iw_descent;

/* Lists all descents, the matches too. The caller frees them. Null when out of memory. */
iw_descent *iw_find_descents(const iw_snapshot *from, const iw_snapshot *to, const iw_matching *matching,
                             size_t *count);

#endif

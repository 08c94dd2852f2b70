/* Which bricks of a pass over the grid have yet to read a box. */
#ifndef IW_VOLUME_SOURCE_SWEEP_H
#define IW_VOLUME_SOURCE_SWEEP_H

#include "volume/source/source.h"

/* Starts zeroed. */
typedef struct {
    iw_grid grid;
    uint8_t *finished; /* a bit for each brick; the caller frees them */
} iw_progress;

/* Whether a read belongs to the pass that is under way. */
bool iw_progress_follows(const iw_progress *progress, const iw_sweep *sweep);

/* Whether a read starts a new pass: its grid is another, or its brick has been read before. */
bool iw_progress_is_over(const iw_progress *progress, const iw_sweep *sweep);

/* False when out of memory. */
bool iw_progress_restart(iw_progress *progress, const iw_grid *grid);
void iw_progress_finish(iw_progress *progress, int64_t brick);

/* Goes through the unfinished bricks, other than the sweep's own, that read part of `box`, in their order. */
typedef struct {
    const iw_progress *progress;
    const iw_sweep *sweep;
    iw_box box, places;
    size_t next;
    int64_t brick; /* the one that was found last, */
    iw_box share;  /* and what it reads of the box */
} iw_sharers;

iw_sharers iw_sharers_of(const iw_progress *progress, const iw_sweep *sweep, const iw_box *box);
bool iw_sharers_next(iw_sharers *sharers);

#endif

/* The cells in a box of one level that matter to a reader of a mesh's own levels: see iw_amr_interest. */
#ifndef IW_VOLUME_BLOCKS_FOCUS_H
#define IW_VOLUME_BLOCKS_FOCUS_H

#include "volume/blocks/levels.h"

typedef struct {
    iw_box box;
    uint8_t *marks; /* by cell, or null if all matter; the caller frees them */
    int reach;      /* so many cells round them are looked at */
} iw_focus;

/* For the target level, or one below that it is interpolated from. False when out of memory. */
bool iw_focus_find(const iw_amr_levels *levels, int level, const iw_box *box, iw_focus *focus);

/* Whether any cell of `part` is looked at. */
bool iw_focus_reaches(const iw_focus *focus, iw_box part);

/* A box within `part` that holds all of its cells that are looked at. */
iw_box iw_focus_clip(const iw_focus *focus, iw_box part);

/* Whether it is plain that only cells with a `cover` above 0 are looked at. Those are packed as the marks
 * are. */
bool iw_focus_is_covered(const iw_focus *focus, const float *cover);

#endif

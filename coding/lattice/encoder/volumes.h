/* The last stage of the crossings: nudges that keep the volumes of closed components, close the surface
 * at an axis, and keep it from crossing itself in twisted cells. */
#ifndef IW_CODING_LATTICE_ENCODER_VOLUMES_H
#define IW_CODING_LATTICE_ENCODER_VOLUMES_H

#include "coding/lattice/encoder/rounding.h"
#include "fit/twisted.h"

typedef struct {
    const iw_twisted_grid *grid; /* null but on a curved one */
    double allowance;            /* as iw_untwist takes it */
} iw_untwisting;

/* Moves the decoded `points` where the rounding's contour, whose regions are given, needs it, and writes
 * that. Sets whether any moved. False when out of memory. */
bool iw_write_nudges(const iw_rounding *rounding, const iw_regions *regions, const iw_goal *goal,
                     iw_untwisting *untwisting, iw_vec *points, iw_coder *coder, bool *moved);

#endif

/* Islands are whole components that another coding hands over to the cell coding. */
#ifndef IW_CODING_LATTICE_ENCODER_ISLANDS_H
#define IW_CODING_LATTICE_ENCODER_ISLANDS_H

#include "coding/coder.h"
#include "coding/goal.h"

/* Appends those whose vertices have `chosen` set, which may be none, so that they meet the goal by
 * themselves. They may reach the domain's walls and missing samples, but not a face with a brick behind it.
 * The report covers them alone. */
iw_status iw_islands_encode(const iw_contour *contour, const uint8_t *chosen, const iw_goal *goal,
                            iw_coder *coder, iw_brick_report *report, iw_error *err);

/* About what one component of so many vertices adds to that stream. It is typical of turbulence: up to 40 %
 * too low for rougher shapes, and twice too high for large smooth ones. */
double iw_island_bits(size_t vertices, const iw_goal *goal);

#endif

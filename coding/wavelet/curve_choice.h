/* The encoder's side of curve coding: where on the source a new point should go. */
#ifndef IW_CODING_WAVELET_CURVE_CHOICE_H
#define IW_CODING_WAVELET_CURVE_CHOICE_H

#include "coding/wavelet/curve.h"

/* `ends` are two neighbouring points of the curve; each function looks at the source between their places. */

/* The source's vertex that is farthest from the segment, and that distance in fixed point. If there is none
 * between the ends, the source's point midway, at a distance of zero. */
double iw_curve_farthest(const iw_curve *source, const iw_curve_point ends[2], iw_curve_point *farthest);

/* Where the source crosses the segment's bisector farthest from the segment; false if it does not. */
bool iw_curve_crossing(const iw_curve *source, const iw_curve_point ends[2], iw_curve_point *crossing);

#endif

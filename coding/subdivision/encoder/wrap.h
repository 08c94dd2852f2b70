/* Shrink-wraps a surface with a cascade of any basis. */
#ifndef IW_CODING_SUBDIVISION_ENCODER_WRAP_H
#define IW_CODING_SUBDIVISION_ENCODER_WRAP_H

#include "fit/locator.h"
#include "transform/families/cascade.h"

/* `points` comes with a base that lies near the surface, and leaves with the finest level. Vertices of the
 * surface that are farther off than `tolerance` pull harder. False when out of memory. */
bool iw_wrap_cascade(const iw_cascade *cascade, const iw_locator *surface, double tolerance, iw_xyz *points);

#endif

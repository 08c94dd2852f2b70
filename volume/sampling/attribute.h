/* An attribute's true values at a brick's vertices. */
#ifndef IW_VOLUME_SAMPLING_ATTRIBUTE_H
#define IW_VOLUME_SAMPLING_ATTRIBUTE_H

#include "contour/samples.h"
#include "volume/sampling/source.h"

/* Interpolates trilinearly among those of a cell's samples that are not missing, and gives NaN where none has
 * any weight. A vertex beyond a wall counts as on it. Reads more of the field if vertices lie beyond
 * `samples`. */
iw_status iw_sample_attribute(const iw_carried *attribute, const iw_samples *samples, const iw_mesh *mesh,
                              double *values, iw_error *err);

#endif

/* Shrink-wrapping (Bertram et al. 2000): the points of one level are spread evenly and drawn onto a surface.
 */
#ifndef IW_FIT_SHRINK_WRAP_H
#define IW_FIT_SHRINK_WRAP_H

#include "fit/distance_field.h"
#include "transform/surface/level.h"

/* Moves each smooth vertex along its normal to the nearest zero of the field, within `reach`, at which the
 * surface faces its own way; one that finds none stays. Then, `relaxations` times over, moves every vertex
 * but the corners halfway to the mean of its neighbours and attracts again. A base mesh should get none,
 * since relaxing it can fold it. False when out of memory. */
bool iw_shrink_wrap(const iw_level *level, const iw_distance_field *field, float reach, int relaxations,
                    iw_vec *points);

#endif

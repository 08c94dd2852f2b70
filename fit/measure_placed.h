/* The distances between two meshes of a brick on a stretched or curved grid, once both are placed in the
 * world and mapped back to indices. The placers come from iw_stray_placer. */
#ifndef IW_FIT_MEASURE_PLACED_H
#define IW_FIT_MEASURE_PLACED_H

#include "fit/certify.h"
#include "fit/stray.h"

/* What placing adds to each side's integral of the squared distance, or 0 if it takes some off. `density` is
 * that which measures the distances themselves; their change needs far fewer samples. */
void iw_measure_strays(const iw_pairing *pairing, const iw_placer *placer, float density, double added[2]);

/* For meshes that are proven to lie within `proven` of each other as they are: adds to their certificate what
 * breaks the wider tolerance once they are placed. Such a breach has only its two triangles. False when out
 * of memory. */
bool iw_certify_strays(iw_pairing *pairing, const iw_placer *placer, float proven, iw_tolerance tolerance,
                       iw_certificate *certificate);

#endif

/* Measures the traits of a brick's crossings. */
#ifndef IW_CODING_LATTICE_ENCODER_TRAITS_H
#define IW_CODING_LATTICE_ENCODER_TRAITS_H

#include "coding/lattice/crossings.h"

/* Sets the skew and the contrast, from the `count` exact crossings. */
void iw_measure_profile(const int32_t *exact, uint32_t count, int32_t traits[IW_TRAITS]);

/* Sets the scatter and the coherence, once the guesses are made. */
void iw_measure_misses(iw_crossings *crossings, const int32_t *exact);

#endif

/* Frees a brick's mesh of self-intersections, knot by knot and on all threads. */
#ifndef IW_FIT_UNTANGLE_H
#define IW_FIT_UNTANGLE_H

#include "fit/knot.h"

/* Moves vertices until `pairs`, which comes as the mesh's self-intersections and is kept so, is empty, or for
 * a bounded number of rounds, from `round` on. The witnesses from `first_witness` on are new, and are tried
 * once. False when out of memory. */
bool iw_untangle(iw_tangle *tangle, size_t first_witness, int round, iw_index_list *pairs);

#endif

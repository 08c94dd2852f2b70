/* Local repair: single points of the finest level are moved, and if need be added, until the bound is
 * certified. */
#ifndef IW_FIT_REPAIR_H
#define IW_FIT_REPAIR_H

#include "fit/solve.h"

/* The outcome of a repair. */
typedef struct {
    iw_certificate certificate; /* the breaches that a bounded number of rounds could not mend */
    iw_pairing *pairing;        /* of the mesh that a decoder will return: the solver's, or the one below */

    /* Once vertices are inserted, the mesh is a copy. */
    iw_mesh mesh;
    iw_locator locator;
    iw_pairing own_pairing;
} iw_repair_result;

/* Places the solver's spline as decoded, certifies it, and gives its piece the corrections and insertions
 * that mend the breaches, in place of any that it had. `result` must stay where it is, and be freed in any
 * case. False when out of memory. */
bool iw_repair(iw_solver *solver, iw_tolerance tolerance, iw_repair_result *result);
void iw_repair_result_free(iw_repair_result *result);

#endif

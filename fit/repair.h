/* Local repair: single points of the finest level are moved until the bound is certified. */
#ifndef IW_FIT_REPAIR_H
#define IW_FIT_REPAIR_H

#include "fit/solve.h"

/* Places the solver's wrap as decoded, certifies it, and gives its piece the corrections that mend the
 * breaches, in place of any that it had. `certificate` is left with the breaches that a bounded number of
 * rounds could not mend, and the largest distance met in what was kept. False when out of memory. */
bool iw_repair(iw_solver *solver, iw_tolerance tolerance, iw_certificate *certificate);

#endif

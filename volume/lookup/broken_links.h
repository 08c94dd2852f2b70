/* The steps of a series that lie behind links which lead nowhere. */
#ifndef IW_VOLUME_LOOKUP_BROKEN_LINKS_H
#define IW_VOLUME_LOOKUP_BROKEN_LINKS_H

#include "volume/input/input.h"

/* Adds an entry with a broken step for each, to the entries of one variable. `glob` is what they were matched
 * by, or null. */
void iw_add_broken_steps(iw_input *in, const char *glob, iw_input_entries *steps);

#endif

/* The steps of a series that lie behind links which lead nowhere. */
#ifndef IW_VOLUME_LOOKUP_BROKEN_LINKS_H
#define IW_VOLUME_LOOKUP_BROKEN_LINKS_H

#include "volume/input/input.h"

/* Adds an entry with a broken step for each, to the entries of one variable. `name` is what they were found
 * by, if anything; the path of one dataset means that step alone. */
void iw_add_broken_steps(iw_input *in, const char *name, iw_input_entries *steps);

#endif

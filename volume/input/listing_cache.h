/* What is learnt by going through a whole file, kept from one of its steps to the next. */
#ifndef IW_VOLUME_INPUT_LISTING_CACHE_H
#define IW_VOLUME_INPUT_LISTING_CACHE_H

#include "volume/input/input.h"

/* Sets `in->listing` to that of its file in the option `listings`: a new one, unless there is one whose files
 * are as they were. It lasts as long as the input. */
iw_status iw_listing_join(iw_input *in);

/* Gives the input whose arena, state and notes last longest, to work on: the listing's, or else `in` itself.
 */
iw_input *iw_listing_enter(iw_input *in);

/* Ends that work. `in` then has that one's layout, state, entries, notice and files too. No HDF5 file stays
 * open in a listing. */
void iw_listing_leave(iw_input *in);

/* Whether a file that `in` has come to use, as behind a link, changed after the listing began. If so, the
 * next input gets a new listing. */
bool iw_listing_is_outdated(iw_input *in);

/* A place for what has been worked out under this key, which holds null at first. Null when out of memory. */
void **iw_input_note(iw_input *in, const char *key);

/* The names in a group that start with `start`, sorted. A listing reads each group once. */
iw_strings iw_listing_children(iw_input *in, const iw_h5 *h5, const char *group, const char *start);

#endif

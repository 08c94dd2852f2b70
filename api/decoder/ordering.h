/* The surfaces of several decoders, in order and grouped into steps. */
#ifndef IW_API_DECODER_ORDERING_H
#define IW_API_DECODER_ORDERING_H

#include "api/decoder/decoder.h"
#include "io/container/timeline.h"

/* Each array has an item for each surface. */
typedef struct {
    iw_archive all; /* shallow copies without labels, since a common clock changes their times */
    iw_card *cards;
    iw_timeline_entry *entries; /* in the cards' order */
} iw_ordering;

/* Checks the arguments as iw_timeline_open does, and borrows them. The caller frees the ordering, also after
 * a failure. */
iw_status iw_order_surfaces(iw_decoder *const *decoders, const char *const *names, int64_t count,
                            iw_ordering *ordering, iw_error *err);
void iw_ordering_free(iw_ordering *ordering);

#endif

/* A simulation that is restarted writes some steps again. In a series the later surface then replaces the
 * earlier. */
#ifndef IW_IO_CONTAINER_REPLACING_H
#define IW_IO_CONTAINER_REPLACING_H

#include "io/container/archive.h"

/* Whether a series that held both would list only the later. */
bool iw_same_subject(const iw_header *a, const iw_header *b);

/* Frees and takes out those that are replaced, keeping the order. Surfaces that came in one file all stay.
 * False when out of memory. */
bool iw_drop_replaced(iw_listing *surfaces, size_t *count);

#endif

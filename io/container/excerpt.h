/* The chunks that one brick is decoded from, as a string of bytes for a process that lacks the file. They are
 * laid out as in memory. */
#ifndef IW_IO_CONTAINER_EXCERPT_H
#define IW_IO_CONTAINER_EXCERPT_H

#include "io/container/body.h"

/* Appends a chunk. An empty one only gives its brick an entry. */
void iw_excerpt_put(iw_bytes *excerpt, int64_t brick, int slot, iw_span chunk);

/* Finds them again, with the excerpt in the place of the file. The caller frees the body. False when out of
 * memory. */
bool iw_excerpt_index(iw_span excerpt, iw_body *body);

#endif

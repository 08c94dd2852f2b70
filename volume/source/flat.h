/* Arrays that lie in one piece in a file. Reading them takes no lock. */
#ifndef IW_VOLUME_SOURCE_FLAT_H
#define IW_VOLUME_SOURCE_FLAT_H

#include "volume/source/tile.h"

/* The array starts `offset` bytes into the file. The source takes over the descriptor, on failure too. */
iw_box_source *iw_box_source_in_file(iw_arena *arena, int descriptor, int64_t offset, iw_sample_type type,
                                     const iw_view *view);

/* Reads `size` bytes from `offset` on. The message of a failure leaves out the file. */
iw_status iw_read_fully(int descriptor, uint8_t *to, size_t size, int64_t offset, iw_error *err);

#endif

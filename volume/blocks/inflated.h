/* Compressed blocks side by side. A brick needs a layer of each block round it, so without a cache most
 * blocks would be inflated several times. */
#ifndef IW_VOLUME_BLOCKS_INFLATED_H
#define IW_VOLUME_BLOCKS_INFLATED_H

#include "volume/hdf5/pieces.h"
#include "volume/source/chunk_cache.h"

/* Whether each is small enough to be read whole. */
bool iw_pieces_are_blocks(const iw_stored_piece *pieces, size_t count);

/* As iw_box_source_mosaic with gaps missing, but each piece is read once for all bricks. */
iw_box_source *iw_box_source_inflated(iw_arena *arena, iw_piece_reader *reader, const iw_stored_piece *pieces,
                                      size_t count, const int64_t samples[3], bool wide,
                                      iw_cache_budget *budget);

#endif

/* Samples as a file stores them, and their conversion to floats or doubles with x fastest. */
#ifndef IW_VOLUME_SOURCE_TILE_H
#define IW_VOLUME_SOURCE_TILE_H

#include "core/stored.h"
#include "volume/source/source.h"

static inline bool iw_sample_type_is_wide(iw_sample_type type) {
    return type.size == 8 || (type.size == 4 && type.kind != 'f');
}

/* Reads names such as u8, i16be and f32le; without an order, little-endian. */
bool iw_sample_type_parse(const char *name, iw_sample_type *type);

static inline iw_box iw_view_box(const iw_view *view) {
    return (iw_box){.high = {iw_view_length(view, 0), iw_view_length(view, 1), iw_view_length(view, 2)}};
}

/* A box of stored samples. */
typedef struct {
    const uint8_t *data;
    iw_sample_type type;
    size_t shuffled; /* 0, or the number of samples whose first bytes come first, then their second... */
    iw_box box;
    size_t first, stride[3]; /* the place of the box's lowest sample, and the strides from it, in samples */
} iw_tile;

/* Sets `first` and `stride` for an array of `shape`, seen through `view` with its fixed indices counted
 * modulo that shape. */
void iw_tile_lay_out(iw_tile *tile, const iw_view *view, const int64_t *shape);

/* Converts the samples that the tile and the request have in common. */
void iw_tile_copy(const iw_tile *tile, const iw_request *request);

/* The same by address, for an array that may run backwards or have gaps of any size. */
typedef struct {
    const uint8_t *first; /* the box's lowest sample */
    iw_sample_type type;
    size_t shuffled;
    iw_box box;
    ptrdiff_t stride[3]; /* in bytes */
} iw_strided;

void iw_strided_copy(const iw_strided *samples, const iw_request *request);

#endif

/* Samples as a file stores them, and their conversion to floats or doubles with x fastest. */
#ifndef IW_VOLUME_SOURCE_TILE_H
#define IW_VOLUME_SOURCE_TILE_H

#include "volume/source/source.h"

typedef struct {
    char kind;    /* 'u', 'i' or 'f' */
    uint8_t size; /* 1, 2, 4 or 8 bytes; floats have 4 or 8 */
    bool swapped; /* in the other byte order than this machine's */
} iw_sample_type;

static inline bool iw_sample_type_is_wide(iw_sample_type type) {
    return type.size == 8 || (type.size == 4 && type.kind != 'f');
}

static inline bool iw_machine_is_big_endian(void) {
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
}

/* Reads names such as u8, i16be and f32le; without an order, little-endian. */
bool iw_sample_type_parse(const char *name, iw_sample_type *type);

enum { IW_MOST_RANK = 8 };

/* Three dimensions of a stored array, slowest first, as x, y and z; the others are held at one index. */
typedef struct {
    int rank;
    int64_t shape[IW_MOST_RANK];
    int dimension[3]; /* of x, y, z */
    int64_t fixed[IW_MOST_RANK];
} iw_view;

/* The axis that a dimension stands for, or -1. */
static inline int iw_view_axis(const iw_view *view, int dimension) {
    for (int axis = 0; axis < 3; axis++)
        if (view->dimension[axis] == dimension) return axis;
    return -1;
}

static inline iw_box iw_view_box(const iw_view *view) {
    const int *dimension = view->dimension;
    return (iw_box){
        .high = {view->shape[dimension[0]], view->shape[dimension[1]], view->shape[dimension[2]]}};
}

/* A box of stored samples. */
typedef struct {
    const uint8_t *data;
    iw_sample_type type;
    size_t shuffled; /* 0, or the number of samples whose first bytes come first, then their second... */
    iw_box box;
    size_t first, stride[3]; /* the place of the box's lowest sample, and the steps from it, in samples */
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
    ptrdiff_t step[3]; /* in bytes */
} iw_strided;

void iw_strided_copy(const iw_strided *samples, const iw_request *request);

#endif

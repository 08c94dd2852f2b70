/* The .isg file: one record, whose head describes an array and whose body holds its blocks. See
 * docs/format/grids.md. */
#ifndef IW_IO_CONTAINER_PACKED_H
#define IW_IO_CONTAINER_PACKED_H

#include "coding/grid/block.h"
#include "io/container/record.h"

enum { IW_PACKED_MOST_BLOCK = 1 << 22 };

typedef struct iw_packed {
    iw_array_info info;
    int64_t block[IW_ARRAY_AXES]; /* each is the whole axis, or a multiple of 2^IW_GRID_MOST_LEVELS */
    int wavelet;
    double bound, error; /* asked for and reached; 0 for none */
    uint64_t *ends;      /* of each block's stream and checksum, from the start of the body */
    iw_reader file;      /* these two only when reading */
    uint64_t body;
} iw_packed;

extern const char *const IW_GRID_WAVELET_NAMES[IW_GRID_WAVELETS];

/* Sets `block` from the shape alone, so that the bytes depend on no machine. */
void iw_packed_cut(iw_packed *packed);

/* Blocks are numbered with x running fastest. */
int64_t iw_packed_along(const iw_packed *packed, int axis);
int64_t iw_packed_count(const iw_packed *packed);
iw_array_box iw_packed_box(const iw_packed *packed, int64_t index);

/* Puts a block's stream and checksum in `out`, which starts empty. */
iw_status iw_packed_encode(const iw_packed *packed, int64_t index, const void *numbers, iw_bytes *out,
                           double *error, iw_error *err);

/* Writes all that comes before the body. Fails as bad input if a reader would refuse that. */
iw_status iw_packed_write_head(const iw_packed *packed, const iw_writer *out, iw_error *err);

/* Reads the head, and unless `any_length` checks that the file is as long as it says. Messages do not name
 * the file. The caller closes it, also after a failure. */
iw_status iw_packed_open(iw_reader file, bool any_length, iw_packed *packed, iw_error *err);
void iw_packed_close(iw_packed *packed);

/* Checks a block's checksum and, unless `numbers` is null, decodes it as iw_array_block_decode does. From any
 * threads. */
iw_status iw_packed_decode(const iw_packed *packed, int64_t index, int halvings, void *numbers,
                           iw_error *err);

/* How many of `count` samples are left after so many halvings, at most 57. */
static inline int64_t iw_halved(int64_t count, int halvings) {
    return (count + ((int64_t)1 << halvings) - 1) >> halvings;
}

/* The samples of a level are those at every 2^halvings-th place. Fills `numbers` with a box of them. */
iw_status iw_packed_read(const iw_packed *packed, int halvings, const iw_array_box *box, void *numbers,
                         iw_error *err);

/* The box of such samples that lie in a block. It may be empty. */
iw_array_box iw_packed_level_box(const iw_packed *packed, int64_t index, int halvings);

/* The working memory of either direction for one block, with its numbers and its stream. */
size_t iw_packed_block_bytes(const iw_packed *packed);

#endif

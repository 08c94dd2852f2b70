/* One block of a packed grid, which needs no other. docs/format/grids.md describes the stream. */
#ifndef IW_CODING_GRID_BLOCK_H
#define IW_CODING_GRID_BLOCK_H

#include "coding/grid/pyramid.h"
#include "core/status.h"

typedef struct {
    const iw_array_info *info; /* for its type and its rules */
    int64_t size[IW_ARRAY_AXES];
    int wavelet;
} iw_array_block;

/* The working memory that either direction takes, besides the numbers and the stream. */
size_t iw_array_block_bytes(const iw_array_block *block);

/* Appends the stream. Every sample that is not missing will decode to within `bound` of its value, as one
 * that is not missing, and all others to the bit; with a bound of 0, all will. `*error` becomes the largest
 * error. */
iw_status iw_array_block_encode(const iw_array_block *block, const void *numbers, double bound, iw_bytes *out,
                                double *error, iw_error *err);

/* `numbers` has room for the whole block. With `halvings`, up to IW_GRID_MOST_LEVELS, only those at that
 * level's places mean anything. */
iw_status iw_array_block_decode(const iw_array_block *block, iw_span stream, int halvings, void *numbers,
                                iw_error *err);

/* The largest difference between the values of two arrays of numbers. It is infinite if a sample is missing
 * in one and has other bits in the other. Unless `beyond` is null, it gets a 1 for each sample that breaks
 * the promise of iw_array_block_encode, and those are left out. */
double iw_numbers_compare(const iw_array_info *info, const void *a, const void *b, size_t count, double bound,
                          uint8_t *beyond);

#endif

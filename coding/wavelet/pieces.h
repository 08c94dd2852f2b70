/* The list of a brick's pieces, as its base layer holds it: those with outlines in the order of their first
 * outline, and then the closed ones. */
#ifndef IW_CODING_WAVELET_PIECES_H
#define IW_CODING_WAVELET_PIECES_H

#include "coding/wavelet/base.h"
#include "coding/wavelet/boundary.h"

typedef struct {
    iw_model *model;
    iw_basis basis;
    const iw_boundary *boundary;
    uint32_t *unused; /* a Fenwick tree, from 1, that counts the outlines that no piece has yet */
    uint32_t unused_count;
    int wanted_level; /* reading: the finest that will be decoded */
    int crease_log;   /* as in iw_base_source */
    int level_count, exact_log;
    iw_quantiser quantiser; /* one for the brick, coded before the first piece with levels */
    iw_bit_model more, same_levels;
    uint64_t point_count;
    uint64_t spare_triangles; /* a piece that has more at its finest level is refused; at first unlimited */
} iw_piece_coder;

/* The most triangles of a field's brick: 64 a cell and some for the curves, where its contour has at most 5.
 */
static inline uint64_t iw_brick_most_triangles(const iw_brick *brick) {
    return (uint64_t)64 * (uint64_t)brick->cells[0] * (uint64_t)brick->cells[1] * (uint64_t)brick->cells[2] +
           (1 << 16);
}

/* 16 log2 of a quantum of so many cells in fixed point, or the nearest that the list can hold. */
int iw_quantum_log_of(double cells);

/* False when out of memory. Free `unused` afterwards. */
bool iw_piece_coder_start(iw_piece_coder *coder, iw_model *model, iw_basis basis,
                          const iw_boundary *boundary);

/* Codes whether another piece follows. */
bool iw_code_more_pieces(iw_piece_coder *coder, bool more);

/* Writes the base and its offsets for a `piece` that was built from `source`, whose borders must rise by
 * outline; or, with a null `source`, reads and builds `piece`. */
iw_status iw_code_piece(iw_piece_coder *coder, iw_base_source *source, iw_piece *piece);

/* The piece that a reader will build from `source`, with coefficients of zero. Nothing is written. */
iw_status iw_piece_as_decoded(iw_basis basis, iw_base_source *source, int level_count, iw_piece *piece);

#endif

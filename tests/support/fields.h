/* Seeded synthetic fields for tests, training and the benchmark. The isovalue of each is zero. */
#ifndef IW_TESTS_SUPPORT_FIELDS_H
#define IW_TESTS_SUPPORT_FIELDS_H

#include "core/brick.h"

typedef enum {
    IW_FIELD_BLOBS,      /* smooth lumps that merge */
    IW_FIELD_TURBULENCE, /* band-limited noise with a power-law spectrum */
    IW_FIELD_VORTICES,   /* the magnitude of such a vector field: tubes and sheets with steep flanks */
    IW_FIELD_STIRRED,    /* an interface folded by random shears */
    IW_FIELD_SOLIDS,     /* a scan of machined parts: flat faces, bores, blur and 8-bit noise */
    IW_FIELD_SPRAY,      /* droplets, down to less than a cell */
    IW_FIELD_SHELLS,     /* walls about a cell thick */
    IW_FIELD_MASK,       /* lumps as -1 and 1 only */
    IW_FIELD_NOISE,      /* white noise */
    IW_FIELD_KINDS
} iw_field_kind;

const char *iw_field_name(iw_field_kind kind);

/* Makes a block of floats at the origin, whose typical feature is about `scale` cells across (2 is rough, 30
 * smooth). The seed also varies the character within a kind. Free `values` with iw_free. False when out of
 * memory. The values come from arithmetic and square roots alone, so they are the same on every machine. */
bool iw_field_make(iw_field_kind kind, const int32_t size[3], double scale, uint64_t seed, iw_block *block);

/* The grid of a block, cut into bricks of at most `brick_cells`. */
static inline iw_grid iw_field_grid(const iw_block *block, int32_t brick_cells) {
    return (iw_grid){.samples = {block->size[0], block->size[1], block->size[2]}, .brick_cells = brick_cells};
}

#endif

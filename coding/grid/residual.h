/* Codes a residual whose mean size is roughly known: its high part in unary by adaptive odds, and its low
 * bits plainly. */
#ifndef IW_CODING_GRID_RESIDUAL_H
#define IW_CODING_GRID_RESIDUAL_H

#include "coding/coder.h"
#include "core/cpu.h"

#include <string.h>

enum {
    IW_RESIDUAL_PARTS = 4, /* of an octave of sizes */
    IW_RESIDUAL_LEAST_OCTAVE = -8,
    IW_RESIDUAL_OCTAVES = 12,  /* the last stands for all above it */
    IW_RESIDUAL_UNSHIFTED = 9, /* so many octaves have no plain bits */
    IW_RESIDUAL_UNARY = 20,
    IW_RESIDUAL_MODELS = 10,
    IW_RESIDUAL_KINDS = 5
};

typedef struct {
    iw_bit_model more[IW_RESIDUAL_KINDS][IW_RESIDUAL_OCTAVES * IW_RESIDUAL_PARTS][IW_RESIDUAL_MODELS];
} iw_residual_model;

void iw_residual_model_start(iw_residual_model *model);

/* What is left of a high part beyond the unary code. */
uint64_t iw_code_escape(iw_coder *coder, uint64_t value);

/* `rank` counts the possible residuals from the likeliest, and is below 2^62. `size` is the expected
 * magnitude, from 2^IW_RESIDUAL_LEAST_OCTAVE to 2^50. Each `kind` has odds of its own. */
IW_INLINE uint64_t iw_code_rank(iw_coder *coder, iw_residual_model *model, int kind, float size,
                                uint64_t rank) {
    uint32_t bits = 0;
    memcpy(&bits, &size, sizeof bits);
    const int part = (int)(bits >> 21) - (127 + IW_RESIDUAL_LEAST_OCTAVE) * IW_RESIDUAL_PARTS;
    const int octave = part / IW_RESIDUAL_PARTS;
    const int shift = octave < IW_RESIDUAL_UNSHIFTED ? 0 : octave - IW_RESIDUAL_UNSHIFTED + 1;
    const int row = octave < IW_RESIDUAL_OCTAVES ? octave : IW_RESIDUAL_OCTAVES - 1;
    iw_bit_model *more = model->more[kind][row * IW_RESIDUAL_PARTS + part % IW_RESIDUAL_PARTS];
    uint64_t high = 0;
    while (high < IW_RESIDUAL_UNARY &&
           iw_code_adaptive(coder, more + (high < IW_RESIDUAL_MODELS ? high : IW_RESIDUAL_MODELS - 1),
                            rank >> shift > high))
        high++;
    if (high == IW_RESIDUAL_UNARY) high += iw_code_escape(coder, (rank >> shift) - high);
    return shift ? high << shift | iw_code_low_bits(coder, shift, rank) : high;
}

#endif

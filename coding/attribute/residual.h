/* The entropy model of residuals. A regression, which learns as it codes, predicts a residual's size from its
 * clues; that size picks the adaptive odds. */
#ifndef IW_CODING_ATTRIBUTE_RESIDUAL_H
#define IW_CODING_ATTRIBUTE_RESIDUAL_H

#include "coding/coder.h"

enum { IW_CLUES = 4, IW_SIZE_CLASSES = 40, IW_UNARY_SIZES = 14 };

typedef struct {
    float bias, weights[IW_CLUES], seen;
    iw_bit_model larger[IW_SIZE_CLASSES][IW_UNARY_SIZES], negative;
} iw_miss_model;

void iw_miss_model_start(iw_miss_model *model);

/* Codes a residual below 2^40 in size; one read is below 2^41. The clues are above 0, and the size expected
 * is a product of their powers. */
int64_t iw_code_residual(iw_coder *coder, iw_miss_model *model, const float clues[IW_CLUES],
                         int64_t residual);

/* About log2(x) for x above 0: exact at powers of two, and linear between them. */
float iw_rough_log(float x);

#endif

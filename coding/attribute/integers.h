/* Whole numbers of any size, under odds that adapt. */
#ifndef IW_CODING_ATTRIBUTE_INTEGERS_H
#define IW_CODING_ATTRIBUTE_INTEGERS_H

#include "coding/coder.h"

enum { IW_INTEGER_BITS = 46, IW_MODELLED_LENGTHS = 24 };

/* The odds of a number's length in bits, and of its second bit. */
typedef struct {
    iw_bit_model longer[IW_MODELLED_LENGTHS], second[4];
} iw_size_model;

void iw_size_models_start(iw_size_model *models, size_t count);

/* Codes a size below 2^IW_INTEGER_BITS. */
int64_t iw_code_size(iw_coder *coder, iw_size_model *model, int64_t size);

/* Codes the lowest `count` bits without a model. */
uint64_t iw_code_bits(iw_coder *coder, int count, uint64_t bits);

#endif

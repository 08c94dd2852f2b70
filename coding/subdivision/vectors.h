/* Adaptive coding of vectors of whole numbers, given how large those round them are. */
#ifndef IW_CODING_SUBDIVISION_VECTORS_H
#define IW_CODING_SUBDIVISION_VECTORS_H

#include "coding/coder.h"
#include "core/fixed.h"

enum { IW_VECTOR_LIMIT = 1 << 30, IW_VECTOR_KINDS = 4 };
enum { IW_VECTOR_CONTEXTS = 7, IW_VECTOR_SCALES = 14, IW_VECTOR_UNARY = 14 };

/* Start it zeroed. */
typedef struct {
    iw_fix recent[IW_VECTOR_KINDS]; /* mean sizes, times 256 */
    int64_t seen[IW_VECTOR_KINDS];  /* zero it to let the next vectors differ in size from those so far */
    iw_bit_model larger[IW_VECTOR_CONTEXTS][IW_VECTOR_SCALES][IW_VECTOR_UNARY];
} iw_vector_model;

/* `nearby` is the sum of the sizes of `count` neighbours. Values are held within IW_VECTOR_LIMIT. */
iw_fix iw_code_vector(iw_coder *coder, iw_vector_model *model, int kind, iw_fix nearby, uint32_t count,
                      iw_fix value);

#endif

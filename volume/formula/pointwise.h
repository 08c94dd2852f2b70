/* The operations that need only their operands' values at the same sample. */
#ifndef IW_VOLUME_FORMULA_POINTWISE_H
#define IW_VOLUME_FORMULA_POINTWISE_H

#include "core/cpu.h"
#include "volume/formula/program.h"

/* For `count` samples, and an operation after IW_OP_SLOPE. `result` overlaps no operand. */
typedef void iw_pointwise(iw_operation operation, const double *const *operands, size_t count,
                          double *result);

/* Each gives the same bits. */
iw_pointwise *iw_pointwise_for(iw_vectors vectors);

#endif

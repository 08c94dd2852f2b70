/* What an attribute's sketch leaves at each vertex of a brick's finest mesh. */
#ifndef IW_CODING_ATTRIBUTE_VALUES_H
#define IW_CODING_ATTRIBUTE_VALUES_H

#include "coding/attribute/sketch.h"

/* The vertices in the order of coding: in rounds, each of which holds no two neighbours. */
typedef struct {
    const iw_patch *patch; /* borrowed */
    uint32_t *order, *starts, *neighbours;
    uint8_t *rounds;
    bool *joints;
} iw_vertex_order;

/* False when out of memory. The caller frees the order even then. */
bool iw_vertex_order_make(const iw_patch *patch, iw_vertex_order *order);
void iw_vertex_order_free(iw_vertex_order *order);

/* Whether a value can be coded as a count of quanta. Any other is stored as it is. */
static inline bool iw_value_is_countable(double value, double quantum) {
    return fabs(value / quantum) < (double)(IW_VALUE_LIMIT - IW_BIN_QUANTA);
}

/* Writes `values`, one for each vertex, or reads them. A value read is within (IW_BIN_QUANTA + 1) / 2 quanta
 * of the one written, and the same in all bricks that share its vertex. False when out of memory. */
bool iw_code_values(iw_coder *coder, const iw_vertex_order *order, const iw_sketch *sketch, double quantum,
                    double *values);

#endif

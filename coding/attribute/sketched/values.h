/* What an attribute's sketch leaves at each vertex of a brick's finest mesh. */
#ifndef IW_CODING_ATTRIBUTE_SKETCHED_VALUES_H
#define IW_CODING_ATTRIBUTE_SKETCHED_VALUES_H

#include "coding/attribute/sketched/sketch.h"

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

/* Sets `values`, one for each vertex. False when out of memory. */
bool iw_read_values(iw_coder *coder, const iw_vertex_order *order, const iw_sketch *sketch, double quantum,
                    double *values);

#endif

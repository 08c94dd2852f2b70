/* Sibson's interpolant along a row of a grid. Between tracks or inside a ring, a sample has thousands of
 * natural neighbours, and so has the next. Such samples go through their triangles together. */
#ifndef IW_METHODS_SCATTER_PLANE_SIBSON_ROW_H
#define IW_METHODS_SCATTER_PLANE_SIBSON_ROW_H

#include "core/cpu.h"
#include "methods/scatter/plane/sibson.h"

typedef struct {
    iw_sibson sibson;
    const double *xs; /* borrowed; they do not fall */
    uint32_t count;
    double *values;  /* of the last row, as from iw_sibson_at */
    double *outside; /* likewise */
    double *areas;   /* this and the rest are scratch */
    bool *alone;
    struct iw_stretch *stack;
    size_t stack_capacity;
    iw_vectors vectors;
} iw_sibson_row;

/* False when out of memory. Free it either way. */
bool iw_sibson_row_create(iw_sibson_row *row, const iw_tin *tin, uint32_t spot_count, const double *xs,
                          uint32_t count);
void iw_sibson_row_free(iw_sibson_row *row);

/* Fills `values` and `outside`. False when out of memory. */
bool iw_sibson_row_at(iw_sibson_row *row, double y);

#endif

/* The encoder's side of cell coding: it writes the signs, and chooses each residual for the least
 * distortion + lambda * bits. */
#ifndef IW_CODING_CELLS_ENCODER_ROUNDING_H
#define IW_CODING_CELLS_ENCODER_ROUNDING_H

#include "coding/cells/crossings.h"
#include "coding/cells/encoder/metric.h"

/* The weight in the metric of a vertex whose coarseness is zero. */
#define IW_USUAL_WEIGHT 0.2f

/* What training keeps of each choice. */
typedef struct {
    int32_t value, quantum, residual;
} iw_residual_choice;

typedef struct {
    const iw_contour *contour;
    iw_crossings crossings;
    iw_metric metric;
    int32_t *exact;              /* the contour's crossings */
    int32_t tolerance;           /* the largest slide that is allowed */
    float lambda;                /* the Lagrange multiplier: what a bit is worth in the metric */
    iw_residual_choice *choices; /* null unless training lends an array */
} iw_rounding;

/* Writes the signs of a contour that has a triangle. Free it whether or not this works. */
iw_status iw_rounding_start(iw_rounding *rounding, const iw_cell_model *model, const iw_contour *contour,
                            int32_t tolerance, unsigned periodic, iw_coder *coder, iw_error *err);

/* Writes the quantiser and the shared vertices. May be called again with another coder, to start over. */
void iw_rounding_begin(iw_rounding *rounding, iw_coder *coder, iw_cell_quantiser quantiser);

/* Writes the next part. A fraction of a QP changes only the Lagrange multiplier. The metric follows the
 * slides, and the result is how much of its change was due to polishing. */
double iw_rounding_part(iw_rounding *rounding, iw_coder *coder, uint32_t part, double qp);

/* The quantum of a QP that need not be whole, in cells. */
double iw_rounding_quantum(double qp);

/* Moves a vertex, as a correction does, and keeps the metric up with it. */
void iw_rounding_note(iw_rounding *rounding, uint32_t vertex, int32_t value);

void iw_rounding_free(iw_rounding *rounding);

#endif

/* The encoder's side of the crossings: it chooses each residual for the least distortion + lambda * bits. */
#ifndef IW_CODING_LATTICE_ENCODER_ROUNDING_H
#define IW_CODING_LATTICE_ENCODER_ROUNDING_H

#include "coding/goal.h"
#include "coding/lattice/crossings.h"
#include "coding/lattice/encoder/metric.h"
#include "coding/lattice/encoder/signs.h"

/* The weight in the metric of a vertex whose coarseness is zero. */
#define IW_USUAL_WEIGHT 0.2f

/* What training keeps of each choice. */
typedef struct {
    int32_t target, value, residual;
} iw_residual_choice;

typedef struct {
    iw_contour contour; /* the given one, with one vertex for each crossing */
    bool owns_mesh;     /* and the edges and seams, since some were merged */
    unsigned periodic;
    iw_crossings crossings;
    iw_cell_quantiser quantiser; /* what the goal allows */
    iw_metric metric;
    int32_t *exact;     /* the contour's crossings */
    int32_t *residuals; /* of one stage */
    int32_t tolerance;  /* the largest slide that is allowed */
    uint32_t polished_count;
    float lambda;                /* the Lagrange multiplier: what a bit is worth in the metric */
    iw_residual_choice *choices; /* null unless training lends an array */
} iw_rounding;

/* Does all that needs only the contour, which it borrows. Free it whether or not this works. */
bool iw_rounding_prepare(iw_rounding *rounding, const iw_contour *contour, const iw_goal *goal);

/* Writes what comes before the quantiser, and borrows the signs. False when out of memory. */
bool iw_rounding_start(iw_rounding *rounding, const iw_written_signs *signs, iw_coder *coder);

/* Writes the quantiser. May be called again with another coder, to start over. */
void iw_rounding_begin(iw_rounding *rounding, iw_coder *coder);

/* Writes the next part. A fraction of a QP changes only the Lagrange multiplier. The metric follows the
 * slides, and the result is how much of its change was due to polishing. */
double iw_rounding_part(iw_rounding *rounding, iw_coder *coder, uint32_t part, double qp);

/* The quantum of a QP that need not be whole, in cells. */
double iw_rounding_quantum(double qp);

/* Moves a vertex, as a correction does, and keeps the metric up with it. */
void iw_rounding_note(iw_rounding *rounding, uint32_t vertex, int32_t value);

void iw_rounding_free(iw_rounding *rounding);

#endif

/* The squared distance between a contour and a copy whose vertices slid along their edges, integrated over
 * the area, to first order. It is a quadratic form in the slides. Neighbours that err in opposite directions
 * cancel within their triangles, and the encoder makes use of that. */
#ifndef IW_CODING_LATTICE_ENCODER_METRIC_H
#define IW_CODING_LATTICE_ENCODER_METRIC_H

#include "contour/contour.h"

typedef struct {
    uint32_t triangle;
    float gain; /* from the vertex's slide to its share of the triangle's sum */
} iw_metric_corner;

typedef struct {
    uint32_t vertex_count, triangle_count;
    double area, total; /* the contour's area, and the form's value */
    uint32_t *starts;   /* of each vertex's corners */
    iw_metric_corner *corners;
    float *weights;  /* the form's diagonal */
    bool *backwards; /* the edge's inside end is its upper one */
    float *slides;   /* in cells, towards the edge's outside end */
    float *sums;     /* for each triangle */
} iw_metric;

/* Free it whether or not this works, and clear it before use. */
bool iw_metric_start(iw_metric *metric, const iw_contour *contour);

/* Sets all slides to zero. */
void iw_metric_clear(iw_metric *metric);

/* The slide of one vertex that would make the form least, given all the others. */
float iw_metric_best_slide(const iw_metric *metric, uint32_t vertex);

void iw_metric_slide(iw_metric *metric, uint32_t vertex, float slide);

void iw_metric_free(iw_metric *metric);

#endif

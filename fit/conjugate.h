/* Preconditioned conjugate gradients. */
#ifndef IW_FIT_CONJUGATE_H
#define IW_FIT_CONJUGATE_H

#include <stdbool.h>
#include <stddef.h>

/* A quadratic function of `count` unknowns. */
typedef struct {
    size_t count;
    void (*curvature)(void *context, const float *change, float *response);
    void *context;
    const float *preconditioner; /* roughly one over each unknown's own curvature; 0 holds it fixed */
} iw_objective;

/* Moves `unknowns` downhill, given the gradient there, which is used up. False when out of memory. */
bool iw_descend(const iw_objective *function, int iterations, float *gradient, float *unknowns);

#endif

/* The interpolating wavelet of Deslauriers and Dubuc: a sample at an odd place is predicted by the cubic
 * through its four even neighbours, and those stay as they are. So an error in one detail stays in one
 * sample. */
#ifndef IW_TRANSFORM_GRID_INTERPOLATE_H
#define IW_TRANSFORM_GRID_INTERPOLATE_H

#include "transform/grid/subgrid.h"

/* One entry for each odd sample of a row. All but the first are for a coder that improves on the cubic. */
typedef struct {
    double *cubic;
    float *slope;     /* the difference between the two neighbours */
    float *curvature; /* what the cubic adds to their mean */
    float *wave;      /* what the quintic would add to the cubic */
} iw_interpolated;

/* For a row of iw_subgrid_half(*grid, axis, true). It reads only samples that are even along the axis. */
void iw_interpolate_row(const iw_subgrid *grid, int axis, const iw_row *row, const double *values,
                        const iw_interpolated *out);

#endif

/* Evenly spaced samples of a dense array, such as one level or one band of a transform in place. */
#ifndef IW_TRANSFORM_GRID_SUBGRID_H
#define IW_TRANSFORM_GRID_SUBGRID_H

#include "core/array.h"

typedef struct {
    size_t first;
    size_t size[IW_ARRAY_AXES], stride[IW_ARRAY_AXES];
} iw_subgrid;

static inline iw_subgrid iw_subgrid_dense(const int64_t size[IW_ARRAY_AXES]) {
    iw_subgrid grid = {0};
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) {
        grid.size[axis] = (size_t)size[axis];
        grid.stride[axis] = axis ? grid.stride[axis - 1] * grid.size[axis - 1] : 1;
    }
    return grid;
}

/* The samples at even or at odd places along an axis. */
static inline iw_subgrid iw_subgrid_half(iw_subgrid grid, int axis, bool odd) {
    if (odd) grid.first += grid.stride[axis];
    grid.size[axis] = (grid.size[axis] + !odd) / 2;
    if (grid.size[axis] + odd > 1) grid.stride[axis] *= 2;
    return grid;
}

/* The samples that are odd along just the axes whose bits are set. Band 0 is the next coarser level. */
static inline iw_subgrid iw_subgrid_band(iw_subgrid grid, unsigned odd_axes) {
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) grid = iw_subgrid_half(grid, axis, odd_axes >> axis & 1);
    return grid;
}

static inline iw_subgrid iw_subgrid_level(iw_subgrid grid, int halvings) {
    while (halvings-- > 0) grid = iw_subgrid_band(grid, 0);
    return grid;
}

/* The first of the axes with the most samples. */
static inline int iw_subgrid_longest(const iw_subgrid *grid) {
    int longest = 0;
    for (int axis = 1; axis < IW_ARRAY_AXES; axis++)
        if (grid->size[axis] > grid->size[longest]) longest = axis;
    return longest;
}

static inline size_t iw_subgrid_count(const iw_subgrid *grid) {
    return grid->size[0] * grid->size[1] * grid->size[2] * grid->size[3];
}

/* Rows run along x, and this is the place of one's first sample. A zeroed one is the first row. */
typedef struct {
    size_t at[IW_ARRAY_AXES];
} iw_row;

/* False after the last row. */
static inline bool iw_row_next(iw_row *row, const iw_subgrid *grid) {
    for (int axis = 1; axis < IW_ARRAY_AXES; axis++) {
        if (++row->at[axis] < grid->size[axis]) return true;
        row->at[axis] = 0;
    }
    return false;
}

static inline size_t iw_row_start(const iw_row *row, const iw_subgrid *grid) {
    return grid->first + row->at[1] * grid->stride[1] + row->at[2] * grid->stride[2] +
           row->at[3] * grid->stride[3];
}

#define IW_EACH_ROW(row, grid)                                           \
    for (iw_row row = {{iw_subgrid_count(grid) == 0}}; (row).at[0] == 0; \
         (row).at[0] = !iw_row_next(&(row), (grid)))

/* The nearest whole number, for |x| < 2^51. Unlike rint it is inlined on every processor. */
static inline double iw_nearest_whole(double x) {
    return x + 0x1.8p52 - 0x1.8p52;
}

#endif

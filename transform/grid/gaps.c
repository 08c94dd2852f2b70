#include "transform/grid/gaps.h"

#include <math.h>

/* Between each sample and the first of its cell of two a side. */
static void hand_over(const iw_subgrid *grid, bool to_first, double *values) {
    IW_EACH_ROW(row, grid) {
        const iw_row even = {{0, row.at[1] / 2 * 2, row.at[2] / 2 * 2, row.at[3] / 2 * 2}};
        double *owns = values + iw_row_start(&row, grid), *firsts = values + iw_row_start(&even, grid);
        for (size_t x = 0; x < grid->size[0]; x++) {
            double *own = owns + x * grid->stride[0], *first = firsts + x / 2 * 2 * grid->stride[0];
            if (to_first && isnan(*first)) *first = *own;
            if (!to_first && isnan(*own)) *own = *first;
        }
    }
}

void iw_grid_fill_gaps(const iw_subgrid *grid, double *values) {
    if (iw_subgrid_count(grid) == 1) {
        if (isnan(values[grid->first])) values[grid->first] = 0;
        return;
    }
    const iw_subgrid coarse = iw_subgrid_band(*grid, 0);
    hand_over(grid, true, values);
    iw_grid_fill_gaps(&coarse, values);
    hand_over(grid, false, values);
}

/* The roughness of a whole block's contour at 0. */
#ifndef IW_TESTS_SUPPORT_ROUGHNESS_H
#define IW_TESTS_SUPPORT_ROUGHNESS_H

#include "contour/roughness.h"
#include "tests/support/fields.h"

/* False when out of memory. */
static inline bool roughness_of(const iw_block *block, int32_t brick_cells, iw_roughness *sum) {
    const iw_grid grid = iw_field_grid(block, brick_cells);
    const iw_geometry geometry = iw_geometry_identity(grid.samples);
    *sum = (iw_roughness){0};
    bool done = true;
    for (int64_t b = 0; b < iw_grid_brick_count(&grid) && done; b++) {
        const iw_samples samples = {.brick = iw_grid_brick(&grid, b), .block = *block};
        iw_contour contour;
        iw_brick_parts parts = {0};
        iw_roughness roughness;
        done = iw_contour_brick(&samples.brick, block, 0, &contour, NULL) == IW_OK &&
               iw_measure_parts(&contour, &samples, 0, &geometry, false, &parts, NULL) == IW_OK &&
               iw_measure_roughness(&contour, &parts, true, &roughness);
        if (done) iw_roughness_add(sum, &roughness, 1);
        iw_contour_free(&contour);
        iw_brick_parts_free(&parts);
    }
    return done;
}

#endif

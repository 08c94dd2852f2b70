/* Joins the patches of a grid's bricks into one mesh, failing the test if they do not fit. */
#ifndef IW_TESTS_SUPPORT_PATCHES_H
#define IW_TESTS_SUPPORT_PATCHES_H

#include "core/brick.h"
#include "core/patch.h"

/* Takes one patch for each brick, and frees them. */
iw_mesh join_patches(const iw_grid *grid, iw_patch *patches);

/* The whole contour of a block, made brick by brick. */
iw_mesh contour_in_bricks(const iw_block *block, double isovalue, int32_t brick_cells);

/* The mesh's topology, which must be that of a manifold. */
iw_topology manifold_topology(const iw_mesh *mesh);

#endif

/* Bilinear wavelets on a planar tiling by convex polygons, after section 4.2 of the dissertation named in
 * lifting.h. Only the values are transformed; the places follow from the tiling. */
#ifndef IW_TRANSFORM_GRID_TILING_H
#define IW_TRANSFORM_GRID_TILING_H

#include "core/pair.h"
#include "core/status.h"
#include "transform/surface/level.h"

enum { IW_TILING_MOST_LEVELS = 12, IW_TILING_MOST_VERTICES = 1 << 26 };

/* Makes a box hold the place. */
void iw_widen_box(iw_pair place, iw_pair *low, iw_pair *high);

/* Where a place lies in the unit square that a convex quad, counter-clockwise, is the bilinear image of. */
iw_pair iw_quad_invert(const iw_pair corners[4], iw_pair place);

typedef struct {
    int levels;
    iw_level meshes[IW_TILING_MOST_LEVELS];
    uint32_t count; /* of the finest vertices */
    iw_pair *places;
    iw_vec *values; /* the caller's to fill: up to three channels at each place */

    /* For each cell of an even grid, the tiles whose boxes reach into it. */
    iw_pair low, high;
    uint32_t cells_a_side, *cell_starts, *cell_tiles;
} iw_tiling;

/* The quads that a tiling has after that many refinements; it has a few more vertices. */
double iw_tiling_count(const iw_polygons *tiles, int levels);

/* The tiles are a manifold. Values may jump where it is cut open. Refuses, naming it, a tile that is not
 * strictly convex and counter-clockwise. The caller frees the tiling, also after a failure. */
iw_status iw_tiling_create(iw_tiling *tiling, const iw_polygons *tiles, const iw_pair *places, int levels,
                           iw_error *err);
void iw_tiling_free(iw_tiling *tiling);

/* Between values and coefficients, over all levels. */
void iw_tiling_analyse(iw_tiling *tiling);
void iw_tiling_synthesise(iw_tiling *tiling);

/* Zeroes the coefficients that matter least, until `kept` are left, or only those of the tiles' own vertices.
 * False when out of memory. */
bool iw_tiling_keep(iw_tiling *tiling, uint32_t kept);

/* Builds the cells; iw_tiling_create does. False when out of memory. */
bool iw_tiling_index(iw_tiling *tiling);

/* False outside the tiles. */
bool iw_tiling_evaluate(const iw_tiling *tiling, iw_pair place, iw_vec *value);

#endif

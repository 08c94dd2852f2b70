/* The lattice on whose edges a patch's vertices lie, and the order in which its nodes predict each other. */
#ifndef IW_CODING_CHART_LATTICE_H
#define IW_CODING_CHART_LATTICE_H

#include "core/octree.h"

/* The cell coding's levels up to this one each have a lattice, and a chart. Finer ones share the last. */
enum { IW_FINEST_CHART = 3 };

/* A plane of rank r is an odd multiple of 2^r. An axis's two ends outrank all others. */
enum { IW_END_RANK = 7 };

typedef struct {
    int32_t sample; /* from the patch's origin */
    uint8_t rank;
    uint8_t parent_count, parents[4]; /* the planes that interpolate it */
    double weights[4];
} iw_chart_plane;

typedef struct {
    int32_t last[3];
    iw_chart_plane planes[3][IW_BRICK_CELLS + 1];
} iw_chart_lattice;

/* Of a brick at a level; or, unless `node` is null, of that node, whose box is `box`. The padding of `capped`
 * axes is left out, since it lies on the wall. */
void iw_chart_lattice_make(iw_chart_lattice *lattice, const iw_brick *box, const iw_node *node, int level,
                           unsigned capped);

/* The last plane of an axis that is not beyond `index`, or the first; and the share of the way to the next.
 */
int32_t iw_chart_locate(const iw_chart_lattice *lattice, int axis, double index, double *share);

#endif

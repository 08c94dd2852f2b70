/* The lattice on whose edges a patch's vertices lie, and the order in which its nodes predict each other. */
#ifndef IW_CODING_CHART_LATTICE_H
#define IW_CODING_CHART_LATTICE_H

#include "core/curvilinear.h"
#include "core/geometry.h"
#include "core/octree.h"

/* The cell coding's levels up to this one each have a lattice, and a chart. Finer ones share the last. */
enum { IW_FINEST_CHART = 3 };

/* A plane of rank r is an odd multiple of 2^r. An axis's two ends outrank all others. */
enum { IW_END_RANK = 7 };

typedef struct {
    int32_t sample; /* from the patch's origin */
    uint8_t rank;
    uint8_t pass; /* a node is coded in the last of its planes' passes, along that one's axis */
    uint8_t parent_count, parents[4]; /* the planes that interpolate it */
    double weights[4];
} iw_chart_plane;

typedef struct {
    int32_t last[3];
    int lags[3];
    iw_chart_plane planes[3][IW_BRICK_CELLS + 1];
} iw_chart_lattice;

/* What a patch is of. */
typedef struct {
    const iw_geometry *geometry;
    const iw_brick *box;
    const iw_node *node; /* null for a brick */
} iw_chart_site;

/* The padding of caps is left out, since it lies on the wall. */
void iw_chart_lattice_make(iw_chart_lattice *lattice, const iw_chart_site *site, int level);

/* The pass of an axis's planes of one rank; 0 for its ends. */
static inline int iw_chart_pass_of(const iw_chart_lattice *lattice, int axis, int rank) {
    return rank >= IW_END_RANK ? 0 : 3 * (IW_END_RANK - rank + lattice->lags[axis]) + axis - 2;
}

/* The last plane of an axis that is not beyond `index`, or the first; and the share of the way to the next.
 */
int32_t iw_chart_locate(const iw_chart_lattice *lattice, int axis, double index, double *share);

#endif

/* One subdivision of a mesh in any basis, and its wavelet transform.
 *
 * The transform works in place on one array with an entry for each fine vertex. On one side of it that
 * holds the coarse points and then the details, and on the other the fine points. */
#ifndef IW_TRANSFORM_FAMILIES_REFINEMENT_H
#define IW_TRANSFORM_FAMILIES_REFINEMENT_H

#include "transform/families/lifter.h"
#include "transform/families/links.h"
#include "transform/surface/basis.h"
#include "transform/surface/level.h"

/* A pole with its ring of triangles. The arrays share one allocation and name fine points. Entry j belongs to
 * rim vertex j, or to what lies between it and the next. */
typedef struct {
    uint32_t pole, valence;
    bool open; /* the rim is the boundary, and there is nothing outside it */
    uint32_t *rim, *spokes, *triangles, *rim_edges, *outer_edges, *outer_faces;
} iw_cap;

enum { IW_DETAIL_KINDS = 3 };

typedef struct {
    iw_basis basis;
    uint32_t coarse_count, coarse_faces;
    iw_polygons fine;
    uint8_t *kinds; /* by fine point: 0 if coarse, else from 1: e and f, or Doo's first, second and later */

    iw_level level; /* the coarse mesh, in every basis but Doo's */

    uint32_t *detail_starts; /* Doo: each coarse vertex's first detail, and then the number of points */

    uint32_t cap_count; /* polar */
    iw_cap *caps;
    uint8_t *exemptions; /* by fine point, if there are caps: bit s leaves out bicubic lifting step s */
    uint32_t ring_count; /* above 0 if the mesh is one pole with that many rings round it, and nothing else */
    uint32_t *rings;     /* then the fine points, ring by ring outwards */
} iw_refinement;

/* `coarse` must pass iw_polygons_check and have fewer than 2^29 corners. A boundary vertex with one face is a
 * corner of the B-splines. False when out of memory. The caller frees it in any case. */
bool iw_refinement_create(iw_refinement *refinement, iw_basis basis, const iw_polygons *coarse);
void iw_refinement_free(iw_refinement *refinement);

/* The fine corner that continues a coarse one. */
static inline uint32_t iw_refinement_corner(const iw_refinement *refinement, uint32_t corner) {
    return iw_basis_is_doo(refinement->basis) ? corner : refinement->fine.starts[corner];
}

/* Runs synthesis as the lifter says: backwards it is analysis, and transposed it turns a gradient by the fine
 * points into one by the coarse points and details. */
void iw_refinement_run(const iw_refinement *refinement, const iw_lifter *lifter);

void iw_refinement_analyse(const iw_refinement *refinement, iw_xyz *points);
void iw_refinement_synthesise(const iw_refinement *refinement, iw_xyz *points);

/* Synthesis with details of zero, whatever their entries held. */
void iw_refinement_subdivide(const iw_refinement *refinement, iw_xyz *points);

#endif

/* Recognises a mesh that subdivision made, whatever the order of its vertices and faces. */
#ifndef IW_TRANSFORM_FAMILIES_RECOGNISE_H
#define IW_TRANSFORM_FAMILIES_RECOGNISE_H

#include "transform/families/cascade.h"
#include "transform/families/unrefine.h"

/* Undoes as many refinements as every part of the mesh allows, up to `most_levels`. Where several bases fit,
 * as a closed mesh and its dual do, it takes the one with the smallest details. `mesh` must pass
 * iw_polygons_check. With no level, `base` is empty. False when out of memory. The caller frees `base` in any
 * case. */
bool iw_recognise(iw_basis basis, const iw_links *mesh, const iw_xyz *points, int most_levels,
                  iw_ancestor *base, int *levels);

/* Gives each corner of the cascade's finest level the corner of `mesh` that it is. `heirs` has those that
 * continue the base's corners. The caller frees `*pairs`, which is null if the two do not match. False when
 * out of memory. */
bool iw_pair_with_cascade(const iw_cascade *cascade, const uint32_t *heirs, const iw_links *mesh,
                          uint32_t **pairs);

/* Gives each vertex of `mesh` the point of the vertex that its corners are paired with. */
void iw_take_points(const iw_polygons *mesh, const uint32_t *pairs, const iw_polygons *other,
                    const iw_xyz *others, iw_xyz *points);

#endif

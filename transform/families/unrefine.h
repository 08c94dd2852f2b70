/* Guesses the mesh that one refinement made a connected mesh from. */
#ifndef IW_TRANSFORM_FAMILIES_UNREFINE_H
#define IW_TRANSFORM_FAMILIES_UNREFINE_H

#include "transform/families/links.h"
#include "transform/surface/basis.h"

/* Zeroed, it is empty. */
typedef struct {
    iw_polygons polygons;
    uint32_t *heirs; /* by corner: the fine mesh's corner that continues it */
} iw_ancestor;

void iw_ancestor_free(iw_ancestor *ancestor);

/* Which corner of a quad is the old vertex, or which face at a vertex is the old face. */
enum { IW_GUESSES = 4 };

/* Leaves `coarse` empty if the guess contradicts itself. Otherwise it may still be wrong, and no manifold:
 * only subdividing it again tells. False when out of memory. The caller frees `coarse` in any case. */
bool iw_unrefine(iw_basis basis, const iw_links *fine, int guess, iw_ancestor *coarse);

#endif

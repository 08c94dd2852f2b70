#include "core/refinement.h"

#include "core/alloc.h"

#include <string.h>

iw_refinement *iw_refinement_copy(const iw_refinement *refinement) {
    iw_refinement *copy = iw_alloc(1, iw_refinement_bytes(refinement->count));
    return copy ? memcpy(copy, refinement, iw_refinement_bytes(refinement->count)) : NULL;
}

bool iw_same_refinement(const iw_refinement *a, const iw_refinement *b) {
    if (!a || !b) return a == b;
    return a->halvings == b->halvings && a->centred == b->centred && a->axis_walls == b->axis_walls &&
           a->count == b->count && memcmp(a->boxes, b->boxes, a->count * sizeof *a->boxes) == 0;
}

/* Fields that are computed from others, box by box. */
#ifndef IW_VOLUME_SOURCE_DERIVED_H
#define IW_VOLUME_SOURCE_DERIVED_H

#include "volume/source/source.h"

typedef enum {
    IW_MAGNITUDE,
    IW_VORTICITY, /* the length of the curl */
    IW_Q,         /* half of the squared norm of the rotation, less that of the strain */
    IW_LOG10
} iw_function;

enum { IW_MOST_OPERANDS = 3 };

/* The operands share the lattice. A vector's components follow the grid's own coordinates, such as r, theta,
 * phi. Derivatives are of second order on any spacing, one-sided at walls, and reach round periodic axes. */
iw_box_source *iw_box_source_derived(iw_arena *arena, iw_function function, size_t count,
                                     iw_box_source *const *operands, const iw_lattice *lattice);

/* Finds one lattice for fields that are staggered against each other by less than a cell, and replaces each
 * source that is not on it by one that interpolates. False if there is none, or when out of memory. */
bool iw_bring_together(iw_arena *arena, size_t count, iw_box_source **sources, const iw_lattice *lattices,
                       iw_lattice *common);

#endif

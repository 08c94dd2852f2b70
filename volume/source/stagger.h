/* Fields on grids that are staggered against each other. */
#ifndef IW_VOLUME_SOURCE_STAGGER_H
#define IW_VOLUME_SOURCE_STAGGER_H

#include "volume/source/source.h"

enum { IW_MOST_STAGGERED = 32 };

static inline bool iw_lattice_is_skewed(const iw_lattice *lattice) {
    const double(*basis)[3] = lattice->geometry.basis;
    return iw_axis_is_skewed(basis[0], 0) || iw_axis_is_skewed(basis[1], 1) || iw_axis_is_skewed(basis[2], 2);
}

/* Finds one lattice for fields that are staggered against each other by less than a cell, and replaces each
 * source that is not on it by one that interpolates. False if there is none, or when out of memory. */
bool iw_bring_together(iw_arena *arena, size_t count, iw_box_source **sources, const iw_lattice *lattices,
                       iw_lattice *common);

#endif

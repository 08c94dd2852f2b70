/* Creases and corners, found by angle. */
#ifndef IW_SIMPLIFY_CREASES_H
#define IW_SIMPLIFY_CREASES_H

#include "core/mesh.h"

/* The marks of an oriented manifold, by corner; null when out of memory. A crease is an edge whose faces'
 * normals have a cosine below `cosine`, and a corner is where a crease or the boundary turns as much, or
 * where they meet. Creases are followed a way where they fade. Those that join into less than `least_length`,
 * or that do not stand out from the edges beside them, are taken for noise. */
uint8_t *iw_find_creases(const iw_mesh *mesh, float cosine, float least_length);

#endif

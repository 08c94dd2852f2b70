/* The half-edges of a mesh by the edge that they lie on, whichever way they run and however many they are. */
#ifndef IW_IO_IMPORT_EDGE_RINGS_H
#define IW_IO_IMPORT_EDGE_RINGS_H

#include "core/polygons.h"

typedef struct {
    uint32_t *faces; /* by corner */
    uint32_t *rings; /* by corner: the next on its edge, in a cycle */
} iw_edge_rings;

/* False when out of memory. The caller frees the rings in any case. */
bool iw_edge_rings_create(iw_edge_rings *rings, const iw_polygons *polygons);
void iw_edge_rings_free(iw_edge_rings *rings);

/* The next corner of the same face. */
static inline uint32_t iw_corner_onward(const iw_polygons *polygons, const iw_edge_rings *rings,
                                        uint32_t corner) {
    return iw_face_next(polygons, rings->faces[corner], corner);
}

#endif

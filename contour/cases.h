/* The marching-cubes table. Corner x + 2y + 4z of a cell sets that bit of its case when it lies above the
 * isovalue. Edge 4 axis + u + 2v runs along `axis`, at u on the next axis and v on the one after that.
 *
 * Where a face's inside corners lie diagonally, they are kept apart. The rule reads no values, so
 * signs alone fix the triangles. No triangle's side lies in a face unless the next cell continues it. */
#ifndef IW_CONTOUR_CASES_H
#define IW_CONTOUR_CASES_H

#include "core/brick.h"

typedef struct {
    uint8_t triangle_count;
    uint8_t corners[15];  /* the edge of each; a polygon's triangles stand together */
    uint16_t polygons[4]; /* each separate polygon's edges as bits, then zeros */
} iw_case;

extern const iw_case iw_cases[256];

/* The corner at an edge's lower end. The other end adds 1 << (edge / 4). */
static inline unsigned iw_cell_edge_corner(unsigned edge) {
    static const uint8_t corners[12] = {0, 2, 4, 6, 0, 4, 1, 5, 0, 1, 2, 3};
    return corners[edge];
}

/* The edges that lie in a face of the cell, as bits. */
static inline unsigned iw_cell_face_edges(unsigned face) {
    static const uint16_t edges[6] = {0x530, 0xac0, 0x305, 0xc0a, 0x053, 0x0ac};
    return edges[face];
}

/* The name, with side 0, of an edge of the cell that `cell` names. */
static inline iw_edge iw_cell_edge_name(iw_edge cell, unsigned edge) {
    const unsigned corner = iw_cell_edge_corner(edge);
    return cell + iw_edge_at(corner & 1, corner >> 1 & 1, corner >> 2, edge / 4, 0);
}

#endif

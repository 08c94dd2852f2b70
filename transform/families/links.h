/* The half-edges of a polygon mesh, for walking over it. */
#ifndef IW_TRANSFORM_FAMILIES_LINKS_H
#define IW_TRANSFORM_FAMILIES_LINKS_H

#include "core/polygons.h"

/* The most sides of a face, and faces at a vertex. Weighted sums over them then fit 64 bits. */
enum { IW_MOST_VALENCE = 1 << 12 };

typedef struct {
    iw_polygons polygons;    /* borrowed */
    uint32_t *twins, *faces; /* by corner */
    uint32_t *firsts; /* by vertex: the corner that starts its fan, which inside the mesh is its lowest */
} iw_links;

/* False when out of memory. The caller frees `links` in any case. */
bool iw_links_create(iw_links *links, const iw_polygons *polygons);
void iw_links_free(iw_links *links);

/* Sets `*manifold` to whether the mesh is an oriented manifold that uses all its vertices, has no doubled
 * edge, no face that meets itself, and no valence above IW_MOST_VALENCE. False when out of memory. */
bool iw_polygons_check(const iw_polygons *polygons, bool *manifold);

static inline uint32_t iw_links_vertex(const iw_links *links, uint32_t corner) {
    return links->polygons.corners[corner];
}

static inline uint32_t iw_links_next(const iw_links *links, uint32_t corner) {
    return iw_face_next(&links->polygons, links->faces[corner], corner);
}

static inline uint32_t iw_links_previous(const iw_links *links, uint32_t corner) {
    return iw_face_previous(&links->polygons, links->faces[corner], corner);
}

/* The vertex at which a corner's half-edge ends. */
static inline uint32_t iw_links_end(const iw_links *links, uint32_t corner) {
    return iw_links_vertex(links, iw_links_next(links, corner));
}

static inline uint32_t iw_links_sides(const iw_links *links, uint32_t corner) {
    return links->polygons.starts[links->faces[corner] + 1] - links->polygons.starts[links->faces[corner]];
}

/* The next corner counter-clockwise at the same vertex, or IW_NONE at the boundary. */
static inline uint32_t iw_links_turn(const iw_links *links, uint32_t corner) {
    return links->twins[iw_links_previous(links, corner)];
}

/* The same, but IW_NONE also where a fan that began at its first corner is complete. */
static inline uint32_t iw_links_onward(const iw_links *links, uint32_t corner) {
    const uint32_t turned = iw_links_turn(links, corner);
    return turned == links->firsts[iw_links_vertex(links, corner)] ? IW_NONE : turned;
}

static inline bool iw_links_inside(const iw_links *links, uint32_t vertex) {
    return links->twins[links->firsts[vertex]] != IW_NONE;
}

/* The number of faces at a vertex. */
uint32_t iw_links_fan(const iw_links *links, uint32_t vertex);

#endif

/* One level of a subdivision hierarchy: a polygon mesh with the adjacency that a lifting step needs.
 * The next level's points are numbered v, then e, then f, so each level is a prefix of the next, and its
 * face c is the quad at this level's corner c. */
#ifndef IW_TRANSFORM_SURFACE_LEVEL_H
#define IW_TRANSFORM_SURFACE_LEVEL_H

#include "core/polygons.h"

typedef enum { IW_VERTEX_SMOOTH, IW_VERTEX_CREASE, IW_VERTEX_CORNER } iw_vertex_kind;

/* A pinned edge ends at a corner; a sharp one is tagged or on the boundary. */
typedef enum { IW_EDGE_FREE, IW_EDGE_PINNED, IW_EDGE_SHARP } iw_edge_kind;

/* Side k is the face whose half-edge leaves vertices[k]. On a boundary, side 1 is IW_NONE. */
typedef struct {
    uint32_t vertices[2], faces[2];
} iw_level_edge;

/* An edge at a vertex, and the face on its left going outwards, if there is one. */
typedef struct {
    uint32_t edge, face;
} iw_spoke;

typedef struct {
    iw_polygons polygons;
    uint32_t edge_count;
    uint32_t *corner_edges;
    iw_level_edge *edges;
    uint32_t *spoke_starts; /* each vertex's first spoke, and then their number */
    iw_spoke *spokes;
    float *shares; /* for a smooth vertex one over its valence, and else zero */
    uint8_t *vertex_kinds, *edge_kinds;
} iw_level;

/* Builds the level of a manifold mesh. Either array of tags may be null: `corners` marks vertices and
 * `creases` half-edges. A vertex with three sharp edges is a corner too. False when out of memory. */
bool iw_level_create(iw_level *level, const iw_polygons *polygons, const bool *corners, const bool *creases);
bool iw_level_refine(iw_level *fine, const iw_level *coarse);
void iw_level_free(iw_level *level);

static inline uint32_t iw_level_first_e(const iw_level *level) {
    return level->polygons.vertex_count;
}
static inline uint32_t iw_level_first_f(const iw_level *level) {
    return iw_level_first_e(level) + level->edge_count;
}

static inline uint32_t iw_level_fine_count(const iw_level *level) {
    return iw_level_first_f(level) + level->polygons.face_count;
}

static inline uint32_t iw_level_valence(const iw_level *level, uint32_t vertex) {
    return level->spoke_starts[vertex + 1] - level->spoke_starts[vertex];
}

/* The next level's quad at a corner of a face: its v, e, f and e points. */
static inline void iw_level_quad(const iw_level *level, uint32_t face, uint32_t corner, uint32_t quad[4]) {
    quad[0] = level->polygons.corners[corner];
    quad[1] = iw_level_first_e(level) + level->corner_edges[corner];
    quad[2] = iw_level_first_f(level) + face;
    quad[3] = iw_level_first_e(level) + level->corner_edges[iw_face_previous(&level->polygons, face, corner)];
}

/* The edge between two vertices, or IW_NONE. */
uint32_t iw_level_find_edge(const iw_level *level, uint32_t from, uint32_t to);

#endif

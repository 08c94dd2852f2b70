/* Shrink-wrapping (Bertram et al. 2000): the points of a subdivision mesh are drawn onto a target. That is
 * a triangle mesh here, and a point cloud in methods/cloud/skin.h. */
#ifndef IW_FIT_SHRINK_WRAP_H
#define IW_FIT_SHRINK_WRAP_H

#include "fit/locator.h"
#include "transform/families/cascade.h"

/* The far end of a vertex's spoke if smoothing heeds it, or else IW_NONE: a vertex on a crease or a boundary
 * is smoothed only along it. */
static inline uint32_t iw_umbrella_neighbour(const iw_level *level, uint32_t vertex, uint32_t spoke) {
    const uint32_t edge = level->spokes[spoke].edge, *ends = level->edges[edge].vertices;
    const bool heeded =
        level->vertex_kinds[vertex] == IW_VERTEX_SMOOTH || level->edge_kinds[edge] == IW_EDGE_SHARP;
    return heeded ? ends[0] ^ ends[1] ^ vertex : IW_NONE;
}

typedef struct {
    iw_basis basis;
    float reach;     /* a vertex that is farther from the surface stays, for a later round */
    int relaxations; /* at each level */
} iw_wrap_rules;

/* Subdivides `points` from levels[0] to levels[last], and wraps each new level: its smooth vertices move
 * along their normals to the zero of the signed distance from the surface, where that faces their way. Each
 * relaxation moves them halfway to the mean of their neighbours, and attracts them again. The base is left as
 * it is, since relaxing it can fold it. False when out of memory. */
bool iw_shrink_wrap(const iw_level *levels, int last, const iw_locator *surface, iw_wrap_rules rules,
                    iw_vec *points);

/* Wraps a mesh with a cascade of any basis. `points` comes with a base that lies near the surface, and leaves
 * with the finest level. Vertices of the surface that are farther off than `tolerance` pull harder. False
 * when out of memory. */
bool iw_shrink_wrap_cascade(const iw_cascade *cascade, const iw_locator *surface, double tolerance,
                            iw_xyz *points);

#endif

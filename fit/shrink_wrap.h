/* Shrink-wrapping (Bertram et al. 2000): the points of a subdivision mesh are drawn onto a target. That is
 * a signed distance field or a triangle mesh here, and a point cloud in methods/cloud/skin.h. */
#ifndef IW_FIT_SHRINK_WRAP_H
#define IW_FIT_SHRINK_WRAP_H

#include "fit/distance_field.h"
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

/* Moves each smooth vertex along its normal to the nearest zero of the field, within `reach`, at which the
 * surface faces its own way; one that finds none stays. Then, `relaxations` times over, moves every vertex
 * but the corners halfway to the mean of its neighbours and attracts again. A base mesh should get none,
 * since relaxing it can fold it. False when out of memory. */
bool iw_shrink_wrap(const iw_level *level, const iw_distance_field *field, float reach, int relaxations,
                    iw_vec *points);

/* Wraps a mesh with a cascade of any basis. `points` comes with a base that lies near the surface, and leaves
 * with the finest level. Vertices of the surface that are farther off than `tolerance` pull harder. False
 * when out of memory. */
bool iw_shrink_wrap_cascade(const iw_cascade *cascade, const iw_locator *surface, double tolerance,
                            iw_xyz *points);

#endif

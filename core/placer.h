/* Takes a brick's points to the world, without a call for each where the grid is uniform. */
#ifndef IW_CORE_PLACER_H
#define IW_CORE_PLACER_H

#include "core/brick.h"
#include "core/geometry.h"
#include "core/patch.h"

typedef struct {
    iw_geometry geometry; /* borrowed */
    double first[3];      /* the brick's first sample */
    double scale;         /* the brick's cell, in those of the grid */
    double cell;          /* the finest spacing */
    bool uniform;
} iw_placer;

static inline iw_placer iw_placer_of(const iw_geometry *geometry, const iw_brick *brick) {
    return (iw_placer){
        .geometry = *geometry,
        .first = {(double)brick->origin[0], (double)brick->origin[1], (double)brick->origin[2]},
        .scale = iw_brick_scale(brick),
        .cell = iw_geometry_finest_spacing(geometry),
        .uniform = iw_geometry_is_affine(geometry) && !geometry->capped};
}

/* In cells from the grid's first sample. */
static inline double iw_index_of(const iw_placer *placer, iw_vec point, int axis) {
    return placer->first[axis] + placer->scale * point[axis];
}

/* Not on a curvilinear grid. */
static inline void iw_place(const iw_placer *placer, iw_vec point, double world[3]) {
    const iw_geometry *map = &placer->geometry;
    const double x = iw_index_of(placer, point, 0), y = iw_index_of(placer, point, 1),
                 z = iw_index_of(placer, point, 2);
    if (!placer->uniform) {
        iw_geometry_place(map, (const double[3]){x, y, z}, world);
        return;
    }
    for (int c = 0; c < 3; c++)
        world[c] = map->origin[c] + x * map->basis[0][c] + y * map->basis[1][c] + z * map->basis[2][c];
}

/* On any grid. */
static inline void iw_place_vertex(const iw_placer *placer, const iw_patch *patch, uint32_t vertex,
                                   double world[3]) {
    if (!patch->places) iw_place(placer, patch->mesh.points[vertex], world);
    for (int c = 0; c < 3 && patch->places; c++) world[c] = patch->places[vertex][c];
}

/* A vector of the world, in a unit that floats can multiply whatever the data's own. */
static inline iw_vec iw_edge_in_cells(const iw_placer *placer, const double from[3], const double to[3]) {
    const double scale = 1 / placer->cell;
    return iw_vec_of((float)((to[0] - from[0]) * scale), (float)((to[1] - from[1]) * scale),
                     (float)((to[2] - from[2]) * scale));
}

typedef double iw_world_point[3];

/* The places of all vertices, which the caller frees; null when out of memory. */
iw_world_point *iw_place_all(const iw_placer *placer, const iw_patch *patch);

/* A curved grid's walls may touch: where an angle closes its circle, and along the axis. There distinct
 * vertices lie at one place. Yields whether the vertex is on such a grid's wall, and then a name for its
 * place. */
bool iw_place_may_repeat(const iw_placer *placer, const iw_patch *patch, uint32_t vertex, uint64_t *name);

/* The box of the whole grid in the world. */
void iw_domain_bounds(const iw_geometry *geometry, double low[3], double high[3]);

#endif

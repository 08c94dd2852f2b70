/* Takes a brick's points to the world, without a call for each where the grid is uniform. */
#ifndef IW_IO_MESH_PLACER_H
#define IW_IO_MESH_PLACER_H

#include "core/brick.h"
#include "core/geometry.h"
#include "core/vec.h"

typedef struct {
    iw_geometry geometry; /* borrowed */
    double first[3];      /* the brick's first sample */
    bool uniform;
} iw_placer;

static inline iw_placer iw_placer_of(const iw_geometry *geometry, const iw_brick *brick) {
    return (iw_placer){
        .geometry = *geometry,
        .first = {(double)brick->origin[0], (double)brick->origin[1], (double)brick->origin[2]},
        .uniform = geometry->coordinates == IW_CARTESIAN && !geometry->capped && !geometry->ticks[0] &&
                   !geometry->ticks[1] && !geometry->ticks[2]};
}

static inline void iw_place(const iw_placer *placer, iw_vec point, double world[3]) {
    const iw_geometry *map = &placer->geometry;
    const double x = placer->first[0] + point[0], y = placer->first[1] + point[1],
                 z = placer->first[2] + point[2];
    if (!placer->uniform) {
        iw_geometry_place(map, (const double[3]){x, y, z}, world);
        return;
    }
    for (int c = 0; c < 3; c++)
        world[c] = map->origin[c] + x * map->basis[0][c] + y * map->basis[1][c] + z * map->basis[2][c];
}

#endif

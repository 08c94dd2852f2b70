#include "core/placer.h"

#include "core/alloc.h"
#include "core/random.h"

#include <string.h>

iw_world_point *iw_place_all(const iw_placer *placer, const iw_patch *patch) {
    iw_world_point *world = NULL;
    if (!IW_NEW(world, patch->mesh.vertex_count)) return NULL;
    for (uint32_t v = 0; v < patch->mesh.vertex_count; v++) iw_place_vertex(placer, patch, v, world[v]);
    return world;
}

/* Far coarser than the rounding of a sine, and far finer than a cell. */
enum { PLACES_A_CELL = 4096 };

bool iw_place_may_repeat(const iw_placer *placer, const iw_patch *patch, uint32_t vertex, uint64_t *name) {
    if (placer->geometry.coordinates == IW_CARTESIAN) return false;
    bool on_wall = false;
    for (int axis = 0; axis < 3; axis++) {
        const double index = iw_index_of(placer, patch->mesh.points[vertex], axis);
        on_wall |= index <= 0 || index >= (double)(placer->geometry.samples[axis] - 1);
    }
    if (!on_wall) return false;
    double world[3];
    iw_place_vertex(placer, patch, vertex, world);
    *name = 0;
    for (int c = 0; c < 3; c++) {
        const double rounded = floor(world[c] / placer->cell * PLACES_A_CELL + 0.5);
        uint64_t bits = 0;
        memcpy(&bits, &rounded, sizeof bits);
        *name = iw_hash(*name ^ bits);
    }
    return true;
}

void iw_domain_bounds(const iw_geometry *geometry, double low[3], double high[3]) {
    double last[3];
    for (int axis = 0; axis < 3; axis++) last[axis] = (double)(geometry->samples[axis] - 1);
    iw_geometry_bounds(geometry, (const double[3]){0}, last, low, high);
}

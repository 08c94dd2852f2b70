#include "methods/scatter/triangulate.h"

#include "core/alloc.h"
#include "methods/scatter/plane/greedy.h"
#include "methods/scatter/plane/slivers.h"
#include "methods/scatter/plane/stitch.h"
#include "methods/scatter/plane/thin.h"

#include <float.h>
#include <stdlib.h>

static bool is_float(double value) {
    return fabs(value) < FLT_MAX && (float)value == value;
}

/* Floats serve if they hold every x and y, and take a thousandth of the bound at most. Returns how far they
 * would move a height, or 0 if they do not serve. */
static double float_rounding(const iw_spots *spots, double bound) {
    const double rounding = 0x1p-24 * (1 + bound);
    if (rounding > bound / 1000 || abs(spots->exponents[2]) > 100) return 0;
    for (const iw_spot_height *spot = spots->at; spot < spots->at + spots->count; spot++)
        if (!is_float(iw_spots_unscale(spots, 0, spot->x)) ||
            !is_float(iw_spots_unscale(spots, 1, spot->y)) || spot->spread > 0.99 * bound)
            return 0;
    return rounding;
}

static bool build(iw_terrain *terrain, const iw_scatter_settings *settings, iw_effort effort, bool floats,
                  uint32_t *tiles) {
    if (settings->method == IW_METHOD_PUBLISHED) {
        const iw_stitching how = {(iw_cut)settings->cut, settings->has_fit_share ? settings->fit_share : 0.9,
                                  floats};
        return iw_stitch_terrain(terrain, how, tiles);
    }
    if (!iw_terrain_start(terrain)) return false;
    if (settings->method == IW_METHOD_GREEDY) return iw_insert_worst(terrain, IW_GREEDY_STRICT);
    if (!iw_insert_worst(terrain, IW_GREEDY_SWEEP)) return false;
    /* A bound as small as the rounding leaves the heights no freedom. */
    return terrain->bound < 0x1p-44 || iw_thin_terrain(terrain, effort == IW_EFFORT_FAST   ? 0.1
                                                                : effort == IW_EFFORT_BEST ? 10
                                                                                           : 1);
}

static double largest_error(const iw_terrain *terrain) {
    double largest = 0;
    for (uint32_t s = 0; s < terrain->spots->count; s++)
        if (iw_tin_has_vertex(&terrain->tin, s))
            largest = fmax(largest, fabs(terrain->heights[s] - terrain->spots->at[s].z) +
                                        terrain->spots->at[s].spread);
    for (uint32_t t = 0; t < terrain->tin.count.slots; t++)
        if (iw_tin_in_use(&terrain->tin, t))
            largest =
                (iw_is_fringe(&terrain->tin, t) ? iw_fringe_worst : iw_terrain_worst)(terrain, t, largest)
                    .error;
    return largest;
}

/* Also rounds the terrain's own heights, so that it is measured as it is written. */
static bool extract(iw_terrain *terrain, bool floats, iw_plain_mesh *mesh) {
    const iw_tin *tin = &terrain->tin;
    const iw_spots *spots = terrain->spots;
    uint32_t *numbers = NULL;
    const bool room = IW_NEW(numbers, terrain->place_count) &&
                      IW_NEW(mesh->points, tin->count.triangles + 2) &&
                      IW_NEW(mesh->corners, 3 * (size_t)tin->count.triangles);
    for (uint32_t v = 0; room && v < terrain->place_count; v++) {
        if (!iw_tin_has_vertex(tin, v)) continue;
        double *point = mesh->points[numbers[v] = mesh->vertex_count++];
        point[0] = iw_spots_unscale(spots, 0, tin->spots[v].x);
        point[1] = iw_spots_unscale(spots, 1, tin->spots[v].y);
        point[2] = iw_spots_unscale(spots, 2, terrain->heights[v]);
        if (floats) point[2] = (float)point[2];
        terrain->heights[v] = iw_spots_scale(spots, 2, point[2]);
    }
    for (uint32_t t = 0; room && t < tin->count.slots; t++) {
        if (!iw_tin_in_use(tin, t) || iw_is_fringe(tin, t)) continue;
        for (uint32_t k = 0; k < 3; k++)
            mesh->corners[3 * mesh->triangle_count + k] = numbers[tin->corners[3 * t + k]];
        mesh->triangle_count++;
    }
    iw_free(numbers);
    return room;
}

bool iw_triangulate_spots(const iw_spots *spots, const iw_scatter_settings *settings, iw_effort effort,
                          const iw_monitor *monitor, iw_triangulated *result) {
    *result = (iw_triangulated){0};
    const double bound = iw_heights_bound(spots, settings->largest),
                 rounding = settings->method == IW_METHOD_GREEDY ? 0 : float_rounding(spots, bound);
    iw_terrain terrain = {.spots = spots,
                          .monitor = monitor,
                          .bound =
                              fmax(bound - rounding - iw_terrain_rounding(bound), iw_terrain_rounding(0))};
    iw_begin_stage(monitor, "triangulating");
    const bool room = build(&terrain, settings, effort, rounding > 0, &result->tiles) &&
                      iw_clear_slivers(&terrain, settings->method == IW_METHOD_GREEDY ? IW_GREEDY_STRICT
                                                                                      : IW_GREEDY_SWEEP) &&
                      extract(&terrain, rounding > 0, &result->mesh);
    if (room) result->largest = iw_spots_unscale(spots, 2, largest_error(&terrain));
    iw_terrain_free(&terrain);
    return room;
}

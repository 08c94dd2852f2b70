/* A surface of triangles over the plane, and how far it is from the spots. */
#ifndef IW_METHODS_SCATTER_PLANE_TERRAIN_H
#define IW_METHODS_SCATTER_PLANE_TERRAIN_H

#include "core/monitor.h"
#include "methods/scatter/plane/spots.h"
#include "methods/scatter/plane/tin.h"

/* In the spots' scaled units. */
typedef struct {
    const iw_spots *spots;  /* borrowed */
    double bound;           /* on the vertical distance from each height that was given */
    iw_spot_height *places; /* null, or a copy of the spots and then further places for vertices */
    uint32_t place_count;
    double *heights; /* for each place; at first its z */
    iw_tin tin;
    const iw_monitor *monitor; /* borrowed, or null */
} iw_terrain;

/* Starts with the corners of the hull. Takes over `places`, if the terrain has any. False when out of memory.
 */
bool iw_terrain_start(iw_terrain *terrain);
void iw_terrain_free(iw_terrain *terrain);

typedef struct {
    double error;
    uint32_t spot;
} iw_miss;

/* Is told of a spot and its error. Returns the error that the next must exceed to be told. */
typedef double iw_miss_function(void *context, iw_miss miss);

/* Goes through the spots in a triangle or on its rim, but for its own vertices, whose error exceeds `floor`.
 * An error is good to iw_terrain_rounding. */
void iw_terrain_scan(const iw_terrain *terrain, uint32_t triangle, double floor, iw_miss_function *tell,
                     void *context);

/* The worst of those, or IW_NONE with the error `floor`. */
iw_miss iw_terrain_worst(const iw_terrain *terrain, uint32_t triangle, double floor);

static inline double iw_terrain_rounding(double bound) {
    return 0x1p-22 * bound + 0x1p-49;
}

#endif

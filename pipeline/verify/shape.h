/* Checks that a decoded surface is a real one, brick by brick and then as a whole. */
#ifndef IW_PIPELINE_VERIFY_SHAPE_H
#define IW_PIPELINE_VERIFY_SHAPE_H

#include "contour/contour.h"
#include "fit/bodies.h"
#include "fit/fringes.h"
#include "fit/level_fringes.h"

/* Both start zeroed. Entry 0 of a pair is the decoded surface's, and entry 1 the contour's. */
typedef struct {
    iw_patch_bodies bodies[2];
    bool intersects;
    iw_brick brick;
    iw_bytes fringe;
} iw_brick_shape;

typedef struct {
    iw_bodies bodies[2];
    iw_fringes fringes;
    iw_level_fringes level_fringes;
    bool intersects; /* itself, a wall, or perhaps the surface in another brick */
} iw_surface_shape;

/* `uneven` is the geometry for wavelets or a refined mesh on a stretched or curved grid, and else null. Each
 * is false when out of memory. */
bool iw_check_brick_shape(const iw_patch *decoded, const iw_contour *contour, const iw_geometry *uneven,
                          iw_brick_shape *shape);
bool iw_add_brick_shape(iw_surface_shape *whole, const iw_geometry *uneven, const iw_brick_shape *shape);

void iw_brick_shape_free(iw_brick_shape *shape);
void iw_surface_shape_free(iw_surface_shape *whole);

#endif

#include "pipeline/verify/shape.h"

#include "contour/refined/dual.h"
#include "core/alloc.h"
#include "fit/self_intersections.h"

bool iw_check_brick_shape(const iw_patch *decoded, const iw_contour *contour, iw_brick_shape *shape) {
    bool pinched = false, embedded = false;
    for (uint32_t v = 0; v < contour->mesh.vertex_count; v++)
        pinched |= (contour->edges[v] & (contour->dual ? IW_LINK_SECOND : 1)) != 0;
    iw_patch original = {.mesh = contour->mesh};
    bool ok = iw_find_bodies(decoded, &contour->brick, &shape->bodies[0]) &&
              iw_patch_add_joints(&original, &contour->brick, contour->edges) &&
              iw_find_bodies(&original, &contour->brick, &shape->bodies[1]);
    iw_free(original.joints);
    ok = ok && (shape->bodies[0].misplaced || iw_mesh_is_embedded(&decoded->mesh, pinched, &embedded));
    shape->intersects = !embedded;
    return ok;
}

bool iw_add_brick_shape(iw_surface_shape *whole, const iw_brick_shape *shape) {
    whole->intersects |= shape->intersects;
    return iw_bodies_add(&whole->bodies[0], &shape->bodies[0]) &&
           iw_bodies_add(&whole->bodies[1], &shape->bodies[1]);
}

void iw_brick_shape_free(iw_brick_shape *shape) {
    for (int side = 0; side < 2; side++) iw_patch_bodies_free(&shape->bodies[side]);
}

void iw_surface_shape_free(iw_surface_shape *whole) {
    for (int side = 0; side < 2; side++) iw_bodies_free(&whole->bodies[side]);
}

#include "pipeline/verify/shape.h"

#include "contour/dual.h"
#include "core/alloc.h"
#include "fit/self_intersections.h"

bool iw_check_brick_shape(const iw_patch *decoded, const iw_contour *contour, const iw_geometry *uneven,
                          iw_brick_shape *shape) {
    bool pinched = false, embedded = false;
    for (uint32_t v = 0; v < contour->mesh.vertex_count; v++)
        pinched |= (contour->dual ? contour->edges[v] >> IW_LINK_FAN_SHIFT : contour->edges[v] & 1) != 0;
    iw_patch original = {.mesh = contour->mesh};
    bool ok = iw_find_bodies(decoded, &contour->brick, &shape->bodies[0]) &&
              iw_patch_add_joints(&original, &contour->brick, contour->edges) &&
              iw_find_bodies(&original, &contour->brick, &shape->bodies[1]);
    iw_free(original.joints);
    ok = ok && (shape->bodies[0].misplaced || iw_mesh_is_embedded(&decoded->mesh, pinched, &embedded));
    if (ok && embedded && uneven)
        ok = iw_mesh_is_embedded_as_placed(&decoded->mesh, uneven, &contour->brick, &embedded);
    shape->intersects = !embedded;
    shape->brick = contour->brick;
    if (embedded) iw_fringe_add(&shape->fringe, uneven, &contour->brick, &decoded->mesh);
    return ok && !shape->fringe.failed;
}

bool iw_add_brick_shape(iw_surface_shape *whole, const iw_geometry *uneven, const iw_brick_shape *shape) {
    if (!iw_fringes_add(&whole->fringes, uneven, &shape->brick, iw_bytes_span(&shape->fringe))) return false;
    whole->intersects |= shape->intersects || whole->fringes.cross;
    return iw_bodies_add(&whole->bodies[0], &shape->bodies[0]) &&
           iw_bodies_add(&whole->bodies[1], &shape->bodies[1]);
}

void iw_brick_shape_free(iw_brick_shape *shape) {
    for (int side = 0; side < 2; side++) iw_patch_bodies_free(&shape->bodies[side]);
    iw_bytes_free(&shape->fringe);
}

void iw_surface_shape_free(iw_surface_shape *whole) {
    for (int side = 0; side < 2; side++) iw_bodies_free(&whole->bodies[side]);
    iw_fringes_free(&whole->fringes);
}

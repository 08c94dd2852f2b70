#include "pipeline/verify/shape.h"

#include "contour/dual.h"
#include "core/alloc.h"
#include "fit/self_intersections.h"

static bool check_as_placed(const iw_mesh *mesh, const iw_contour *contour, const iw_geometry *uneven,
                            bool *embedded, iw_bytes *fringe) {
    if (!contour->brick.grid.refinement) {
        const bool ok = iw_mesh_is_embedded_as_placed(mesh, uneven, &contour->brick, embedded);
        if (*embedded) iw_fringe_add(fringe, uneven, &contour->brick, mesh);
        return ok;
    }
    /* Other triangles than the contour's are a fault of their own. */
    if (mesh->triangle_count == 0 || mesh->triangle_count != contour->mesh.triangle_count ||
        mesh->vertex_count != contour->mesh.vertex_count)
        return true;
    bool cross = false;
    const bool ok = iw_transitions_cross(uneven, contour, mesh, &cross);
    *embedded = !cross;
    iw_level_fringe_add(fringe, contour, mesh, contour->edges);
    return ok;
}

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
        ok = check_as_placed(&decoded->mesh, contour, uneven, &embedded, &shape->fringe);
    shape->intersects = !embedded;
    shape->brick = contour->brick;
    return ok && !shape->fringe.failed;
}

bool iw_add_brick_shape(iw_surface_shape *whole, const iw_geometry *uneven, const iw_brick_shape *shape) {
    const iw_span fringe = iw_bytes_span(&shape->fringe);
    if (!(shape->brick.grid.refinement
              ? iw_level_fringes_add(&whole->level_fringes, uneven, &shape->brick, fringe)
              : iw_fringes_add(&whole->fringes, uneven, &shape->brick, fringe)))
        return false;
    whole->intersects |= shape->intersects || whole->fringes.cross || whole->level_fringes.transitions_cross;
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
    iw_level_fringes_free(&whole->level_fringes);
}

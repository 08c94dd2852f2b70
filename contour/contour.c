/* What is done with a finished contour. Marching cubes itself is in march.c. */
#include "contour/contour.h"

#include "core/alloc.h"

void iw_contour_free(iw_contour *contour) {
    iw_mesh_free(&contour->mesh);
    iw_free(contour->edges);
    iw_free(contour->cells);
    iw_free(contour->cases);
    iw_free(contour->seams);
    *contour = (iw_contour){0};
}

static void keep_triangles(iw_contour *contour, const uint32_t *renamed) {
    uint32_t *corners = contour->mesh.corners;
    size_t kept = 0;
    for (size_t t = 0; t < contour->mesh.triangle_count; t++) {
        if (renamed[corners[3 * t]] == IW_NONE) continue;
        for (size_t k = 0; k < 3; k++) corners[3 * kept + k] = renamed[corners[3 * t + k]];
        contour->cells[kept] = contour->cells[t];
        contour->cases[kept++] = contour->cases[t];
    }
    contour->mesh.triangle_count = (uint32_t)kept;
}

iw_status iw_contour_keep(iw_contour *contour, const uint8_t *keep, iw_error *err) {
    uint32_t *renamed = NULL, vertices = 0, seams = 0;
    if (!IW_NEW(renamed, contour->mesh.vertex_count)) return iw_fail_memory(err);
    for (uint32_t v = 0; v < contour->mesh.vertex_count; v++) {
        renamed[v] = keep[v] ? vertices : IW_NONE;
        if (!keep[v]) continue;
        contour->mesh.points[vertices] = contour->mesh.points[v];
        contour->edges[vertices++] = contour->edges[v];
    }
    keep_triangles(contour, renamed);
    for (uint32_t s = 0; s < contour->seam_count; s++) {
        const iw_seam_segment old = contour->seams[s];
        if (keep[old.from])
            contour->seams[seams++] = (iw_seam_segment){renamed[old.from], renamed[old.to], old.face};
    }
    contour->mesh.vertex_count = vertices;
    contour->seam_count = seams;
    iw_free(renamed);
    return IW_OK;
}

unsigned iw_brick_seam_faces(const iw_brick *brick) {
    unsigned faces = 0;
    for (unsigned face = 0; face < 6; face++) faces |= (unsigned)(brick->neighbours[face] >= 0) << face;
    return faces;
}

static inline bool touches_face(const iw_brick *brick, iw_edge edge) {
    bool touches = false;
    for (int axis = 0; axis < 3; axis++)
        touches |= iw_edge_sample(edge, axis) - 1 >= (uint32_t)brick->cells[axis] - 1;
    return touches;
}

bool iw_patch_add_joints(iw_patch *patch, const iw_brick *brick, const iw_edge *edges) {
    const unsigned seam_faces = iw_brick_seam_faces(brick);
    size_t capacity = 0;
    for (uint32_t v = 0; v < patch->mesh.vertex_count; v++) {
        if (!touches_face(brick, edges[v]) || !(iw_edge_faces(brick, edges[v]) & seam_faces)) continue;
        if (!IW_RESERVE(patch->joints, capacity, (size_t)patch->joint_count + 1)) return false;
        patch->joints[patch->joint_count++] = (iw_joint){iw_edge_key(brick, edges[v]), v};
    }
    return true;
}

iw_status iw_contour_to_patch(iw_contour *contour, iw_patch *patch, iw_error *err) {
    *patch = (iw_patch){.mesh = contour->mesh};
    contour->mesh = (iw_mesh){0};
    if (iw_patch_add_joints(patch, &contour->brick, contour->edges)) return IW_OK;
    iw_patch_free(patch);
    return iw_fail_memory(err);
}

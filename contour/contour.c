/* What is done with a finished contour. Marching cubes itself is in march.c. */
#include "contour/contour.h"

#include "contour/dual.h"
#include "core/alloc.h"

void iw_contour_free(iw_contour *contour) {
    if (contour->dual) {
        iw_contour_free(&contour->dual->regular);
        iw_contour_free(&contour->dual->pinched);
        IW_FREE(contour->dual->states, contour->dual->leeways, contour->dual->sectors, contour->dual);
    }
    iw_mesh_free(&contour->mesh);
    IW_FREE(contour->edges, contour->cells, contour->cases, contour->seams);
    *contour = (iw_contour){0};
}

/* Copies what `renamed` keeps into `part`, which has room for it and may be the contour itself. */
static void copy_kept(const iw_contour *contour, const uint32_t *renamed, iw_contour *part) {
    uint32_t vertices = 0, triangles = 0, seams = 0;
    for (uint32_t v = 0; v < contour->mesh.vertex_count; v++) {
        if (renamed[v] == IW_NONE) continue;
        part->mesh.points[vertices] = contour->mesh.points[v];
        part->edges[vertices++] = contour->edges[v];
    }
    for (size_t t = 0; t < contour->mesh.triangle_count; t++) {
        const uint32_t *corners = contour->mesh.corners + 3 * t;
        if (renamed[corners[0]] == IW_NONE) continue;
        for (size_t k = 0; k < 3; k++) part->mesh.corners[3 * (size_t)triangles + k] = renamed[corners[k]];
        part->cells[triangles] = contour->cells[t];
        part->cases[triangles++] = contour->cases[t];
    }
    for (uint32_t s = 0; s < contour->seam_count; s++) {
        const iw_seam_segment old = contour->seams[s];
        if (renamed[old.from] != IW_NONE)
            part->seams[seams++] = (iw_seam_segment){renamed[old.from], renamed[old.to], old.face};
    }
    part->mesh.vertex_count = vertices;
    part->mesh.triangle_count = triangles;
    part->seam_count = seams;
}

/* The new number of each vertex, or IW_NONE. Null when out of memory. */
static uint32_t *rename_kept(const iw_contour *contour, const uint8_t *keep, uint32_t *count) {
    uint32_t *renamed = NULL;
    if (!IW_NEW(renamed, contour->mesh.vertex_count)) return NULL;
    for (uint32_t v = 0; v < contour->mesh.vertex_count; v++) renamed[v] = keep[v] ? (*count)++ : IW_NONE;
    return renamed;
}

iw_status iw_contour_keep(iw_contour *contour, const uint8_t *keep, iw_error *err) {
    uint32_t vertices = 0, *renamed = rename_kept(contour, keep, &vertices);
    if (!renamed) return iw_fail_memory(err);
    copy_kept(contour, renamed, contour);
    iw_free(renamed);
    return IW_OK;
}

iw_status iw_contour_select(const iw_contour *contour, const uint8_t *keep, iw_contour *part, iw_error *err) {
    uint32_t vertices = 0, triangles = 0, *renamed = rename_kept(contour, keep, &vertices);
    for (size_t t = 0; t < contour->mesh.triangle_count; t++)
        triangles += keep[contour->mesh.corners[3 * t]] != 0;
    *part = (iw_contour){.brick = contour->brick, .gaps = contour->gaps};
    const bool room = renamed && iw_mesh_create(&part->mesh, vertices, triangles) &&
                      IW_NEW(part->edges, vertices) && IW_NEW(part->cells, triangles) &&
                      IW_NEW(part->cases, triangles) && IW_NEW(part->seams, contour->seam_count);
    if (room)
        copy_kept(contour, renamed, part);
    else
        iw_contour_free(part);
    iw_free(renamed);
    return room ? IW_OK : iw_fail_memory(err);
}

unsigned iw_brick_seam_faces(const iw_brick *brick) {
    unsigned faces = 0;
    for (unsigned face = 0; face < 6; face++) faces |= (unsigned)(brick->neighbours[face] >= 0) << face;
    return faces;
}

static bool add_refined_joints(iw_patch *patch, const iw_brick *brick, const iw_dual_link *links) {
    const iw_dual dual = iw_dual_of(brick);
    size_t capacity = 0;
    for (uint32_t v = 0; v < patch->mesh.vertex_count; v++) {
        if (!(links[v] & IW_LINK_JOINT)) continue;
        if (!IW_RESERVE(patch->joints, capacity, (size_t)patch->joint_count + 1)) return false;
        patch->joints[patch->joint_count++] = (iw_joint){iw_link_key(&dual, links[v], -1), v};
    }
    return true;
}

bool iw_patch_add_joints(iw_patch *patch, const iw_brick *brick, const iw_edge *edges) {
    if (brick->grid.refinement) return add_refined_joints(patch, brick, edges);
    const unsigned seam_faces = iw_brick_seam_faces(brick);
    size_t capacity = 0;
    for (uint32_t v = 0; seam_faces && v < patch->mesh.vertex_count; v++) {
        if (!iw_edge_is_outermost(brick, edges[v]) || !(iw_edge_faces(brick, edges[v]) & seam_faces))
            continue;
        if (!IW_RESERVE(patch->joints, capacity, (size_t)patch->joint_count + 1)) return false;
        patch->joints[patch->joint_count++] = (iw_joint){iw_edge_key(brick, edges[v]), v};
    }
    return true;
}

iw_status iw_contour_to_patch(iw_contour *contour, iw_patch *patch, iw_error *err) {
    *patch = (iw_patch){.mesh = contour->mesh};
    contour->mesh = (iw_mesh){0};
    const iw_edge *edges = contour->edges;
    if (contour->brick.grid.refinement) {
        patch->edges = contour->edges;
        contour->edges = NULL;
    }
    if (iw_patch_add_joints(patch, &contour->brick, edges)) return IW_OK;
    iw_patch_free(patch);
    return iw_fail_memory(err);
}

#include "contour/dual_fans.h"

#include "contour/dual.h"
#include "core/alloc.h"

/* The next corner of the same vertex, away from the edge that leaves this one. IW_NONE at a boundary. */
static uint32_t corner_beside(const uint32_t *twins, uint32_t corner) {
    return twins[iw_previous_corner(corner)];
}

bool iw_sectors_of(const iw_contour *contour, iw_sectors *sectors) {
    const iw_dual dual = iw_dual_of(&contour->brick);
    const iw_mesh *mesh = &contour->mesh;
    uint32_t *twins = iw_mesh_twins(mesh);
    size_t capacity = 0;
    bool room = twins != NULL;
    *sectors = (iw_sectors){0};
    for (uint32_t c = 0; room && c < 3 * mesh->triangle_count; c++) {
        if (twins[c] != IW_NONE) continue;
        uint32_t last = c;
        while (corner_beside(twins, last) != IW_NONE) last = corner_beside(twins, last);
        const uint32_t ends[3] = {c, iw_next_corner(c), iw_previous_corner(last)};
        uint64_t keys[3];
        for (int k = 0; k < 3; k++) keys[k] = iw_link_key(&dual, contour->edges[mesh->corners[ends[k]]], -1);
        room = IW_RESERVE(sectors->at, capacity, sectors->count + 1);
        if (room) sectors->at[sectors->count++] = (iw_sector){keys[0], keys[1], keys[2], .corner = c};
    }
    iw_free(twins);
    return room;
}

typedef struct {
    iw_dual_link link; /* as it was */
    bool taken;
    uint32_t vertices[IW_MOST_FANS]; /* one more than that of each fan, or 0 */
} parted_joint;

bool iw_part_fans(iw_contour *contour, const iw_sectors *sectors) {
    iw_mesh *mesh = &contour->mesh;
    const size_t most = mesh->vertex_count + sectors->count;
    size_t points = mesh->vertex_count, edges = mesh->vertex_count;
    uint32_t *twins = iw_mesh_twins(mesh);
    parted_joint *joints = NULL;
    const bool room = twins && IW_NEW_ZERO(joints, mesh->vertex_count) &&
                      IW_RESERVE(mesh->points, points, most) && IW_RESERVE(contour->edges, edges, most);
    for (size_t s = 0; room && s < sectors->count; s++) {
        const iw_sector *sector = &sectors->at[s];
        const uint32_t old = mesh->corners[sector->corner];
        parted_joint *joint = &joints[old];
        if (!joint->taken) joint->link = contour->edges[old];
        if (!joint->vertices[sector->number])
            joint->vertices[sector->number] = 1 + (joint->taken ? mesh->vertex_count++ : old);
        joint->taken = true;
        const uint32_t own = joint->vertices[sector->number] - 1;
        mesh->points[own] = mesh->points[old];
        contour->edges[own] = joint->link | sector->number << IW_LINK_FAN_SHIFT;
        for (uint32_t c = sector->corner; c != IW_NONE; c = corner_beside(twins, c)) mesh->corners[c] = own;
    }
    IW_FREE(twins, joints);
    return room;
}

#include "tests/support/patches.h"

#include "contour/contour.h"
#include "core/alloc.h"
#include "tests/support/fields.h"
#include "tests/support/suite.h"

#include <stdlib.h>

static int by_key(const void *a, const void *b) {
    const iw_joint *p = a, *q = b;
    if (p->key != q->key) return p->key < q->key ? -1 : 1;
    return (p->vertex > q->vertex) - (p->vertex < q->vertex);
}

static void weld(iw_mesh *mesh, iw_joint *joints, size_t joint_count) {
    uint32_t *names = NULL, kept = 0;
    ck_assert(IW_NEW(names, mesh->vertex_count));
    for (uint32_t v = 0; v < mesh->vertex_count; v++) names[v] = v;
    qsort(joints, joint_count, sizeof *joints, by_key);
    for (size_t j = 1; j < joint_count; j++) {
        if (joints[j].key != joints[j - 1].key) continue;
        names[joints[j].vertex] = names[joints[j - 1].vertex];
        if (iw_length2(mesh->points[joints[j].vertex] - mesh->points[joints[j - 1].vertex]) != 0)
            ck_abort_msg("two bricks put one vertex in different places");
    }
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        if (names[v] == v) mesh->points[kept] = mesh->points[v];
        names[v] = names[v] == v ? kept++ : names[names[v]];
    }
    for (size_t c = 0; c < 3 * (size_t)mesh->triangle_count; c++) mesh->corners[c] = names[mesh->corners[c]];
    mesh->vertex_count = kept;
    iw_free(names);
}

iw_mesh join_patches(const iw_grid *grid, iw_patch *patches) {
    const int64_t count = iw_grid_brick_count(grid);
    uint32_t vertices = 0, triangles = 0;
    for (int64_t b = 0; b < count; b++) {
        vertices += patches[b].mesh.vertex_count;
        triangles += patches[b].mesh.triangle_count;
    }
    iw_mesh mesh;
    iw_joint *joints = NULL;
    ck_assert(iw_mesh_create(&mesh, vertices, triangles) && IW_NEW(joints, vertices));
    size_t joint_count = 0, corners = 0;
    uint32_t first = 0;
    for (int64_t b = 0; b < count; b++) {
        const iw_patch *patch = &patches[b];
        const iw_brick brick = iw_grid_brick(grid, b);
        const iw_vec origin =
            iw_vec_of((float)brick.origin[0], (float)brick.origin[1], (float)brick.origin[2]);
        for (uint32_t v = 0; v < patch->mesh.vertex_count; v++)
            mesh.points[first + v] = patch->mesh.points[v] + origin;
        for (size_t c = 0; c < 3 * (size_t)patch->mesh.triangle_count; c++)
            mesh.corners[corners++] = first + patch->mesh.corners[c];
        for (uint32_t j = 0; j < patch->joint_count; j++)
            joints[joint_count++] = (iw_joint){patch->joints[j].key, first + patch->joints[j].vertex};
        first += patch->mesh.vertex_count;
        iw_patch_free(&patches[b]);
    }
    weld(&mesh, joints, joint_count);
    iw_free(joints);
    return mesh;
}

iw_mesh contour_in_bricks(const iw_block *block, double isovalue, int32_t brick_cells) {
    const iw_grid grid = iw_field_grid(block, brick_cells);
    iw_patch *patches = NULL;
    ck_assert(IW_NEW_ZERO(patches, (size_t)iw_grid_brick_count(&grid)));
    for (int64_t b = 0; b < iw_grid_brick_count(&grid); b++) {
        const iw_brick brick = iw_grid_brick(&grid, b);
        iw_contour contour;
        ck_assert_int_eq(iw_contour_brick(&brick, block, isovalue, &contour, NULL), IW_OK);
        ck_assert_int_eq(iw_contour_to_patch(&contour, &patches[b], NULL), IW_OK);
        iw_contour_free(&contour);
    }
    const iw_mesh mesh = join_patches(&grid, patches);
    iw_free(patches);
    return mesh;
}

iw_topology manifold_topology(const iw_mesh *mesh) {
    iw_topology topology;
    ck_assert(iw_mesh_topology(mesh, &topology));
    ck_assert(topology.manifold);
    return topology;
}

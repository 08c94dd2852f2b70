#include "core/patch.h"

#include "core/alloc.h"

#include <string.h>

bool iw_patch_gather(iw_patch *parts, size_t count, iw_patch *whole) {
    *whole = (iw_patch){0};
    if (count == 1) {
        *whole = parts[0];
        parts[0] = (iw_patch){0};
        return true;
    }
    uint32_t vertices = 0, triangles = 0, joints = 0;
    for (const iw_patch *part = parts; part < parts + count; part++) {
        vertices += part->mesh.vertex_count;
        triangles += part->mesh.triangle_count;
        joints += part->joint_count;
    }
    if (!iw_mesh_create(&whole->mesh, vertices, triangles) || !IW_NEW(whole->joints, joints)) {
        iw_patch_free(whole);
        return false;
    }
    uint32_t first = 0, *corner = whole->mesh.corners;
    for (const iw_patch *part = parts; part < parts + count; first += part++->mesh.vertex_count) {
        const iw_mesh mesh = part->mesh;
        if (mesh.vertex_count)
            memcpy(whole->mesh.points + first, mesh.points, mesh.vertex_count * sizeof *mesh.points);
        for (size_t c = 0; c < 3 * (size_t)mesh.triangle_count; c++) *corner++ = mesh.corners[c] + first;
        for (uint32_t k = 0; k < part->joint_count; k++)
            whole->joints[whole->joint_count++] =
                (iw_joint){part->joints[k].key, part->joints[k].vertex + first};
    }
    return true;
}

void iw_patch_free(iw_patch *patch) {
    iw_free(patch->edges);
    iw_mesh_free(&patch->mesh);
    IW_FREE(patch->joints, patch->values, patch->continues, patch->places);
    *patch = (iw_patch){0};
}

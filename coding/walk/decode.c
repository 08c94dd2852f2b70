#include "coding/walk/decode.h"

#include "coding/walk/crossings.h"
#include "core/alloc.h"

static iw_status read_patch(const iw_brick *brick, iw_coder *coder, iw_patch *patch, iw_error *err) {
    iw_walk walk;
    iw_edge *edges = NULL;
    iw_status status = iw_walk_read(&walk, brick, coder, err);
    if (status == IW_OK)
        status = iw_walk_shape(&walk, &patch->mesh, &edges)
                     ? iw_walk_read_points(&walk, brick, edges, coder, &patch->mesh, err)
                     : iw_fail_memory(err);
    if (status == IW_OK && !iw_patch_add_joints(patch, brick, edges)) status = iw_fail_memory(err);
    if (status != IW_OK) iw_patch_free(patch);
    iw_walk_free(&walk);
    iw_free(edges);
    return status;
}

iw_status iw_walk_decode(const iw_decode_request *request, iw_patch *patch, iw_error *err) {
    *patch = (iw_patch){0};
    if (request->chunks.layers[0].size == 0) return IW_OK;
    iw_coder coder = iw_coder_reader(request->chunks.layers[0]);
    return read_patch(request->brick, &coder, patch, err);
}

iw_status iw_walk_decode_islands(const iw_brick *brick, iw_coder *coder, iw_mesh *mesh, iw_error *err) {
    iw_patch patch = {0};
    const iw_status status = iw_code_bit(coder, 32768, false) ? read_patch(brick, coder, &patch, err) : IW_OK;
    *mesh = patch.mesh;
    iw_free(patch.joints);
    return status;
}

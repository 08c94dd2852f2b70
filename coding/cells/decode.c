#include "coding/cells/decode.h"

#include "coding/cells/crossings.h"
#include "core/alloc.h"

static iw_status read_points(iw_crossings *crossings, iw_coder *coder, iw_mesh *mesh, iw_error *err) {
    iw_crossings_code_traits(crossings, coder, (const int32_t[IW_TRAITS]){0});
    iw_crossings_begin(crossings, coder, (iw_cell_quantiser){0}, NULL);
    for (uint32_t part = 0; part < iw_crossings_parts(crossings) && !iw_coder_overran(coder); part++)
        iw_crossings_code_part(crossings, coder, part, 0, NULL);
    if (iw_coder_overran(coder) || !iw_crossings_correct(crossings, coder, 0, 0, NULL) ||
        iw_coder_overran(coder))
        return iw_fail(err, IW_ERR_CORRUPT, "damaged: the crossings of a cell-coded brick are malformed");
    for (uint32_t v = 0; v < mesh->vertex_count; v++)
        mesh->points[v] = iw_crossing_point(crossings, v, crossings->values[v]);
    return IW_OK;
}

static iw_status read_patch(const iw_brick *brick, iw_coder *coder, iw_patch *patch, iw_error *err) {
    const iw_cell_model model = iw_cell_model_trained();
    iw_walk walk;
    iw_crossings crossings = {0};
    iw_edge *edges = NULL;
    iw_status status = iw_code_walk(&walk, &model, brick, NULL, coder, err);
    if (status == IW_OK &&
        (!iw_walk_shape(&walk, &patch->mesh, &edges) ||
         !iw_crossings_start(&crossings, &model, brick, iw_code_seam_faces(coder, brick, 0), &walk,
                             patch->mesh.vertex_count, edges)))
        status = iw_fail_memory(err);
    iw_walk_free(&walk);
    if (status == IW_OK) status = read_points(&crossings, coder, &patch->mesh, err);
    if (status == IW_OK && !iw_patch_add_joints(patch, brick, edges)) status = iw_fail_memory(err);
    if (status != IW_OK) iw_patch_free(patch);
    iw_crossings_free(&crossings);
    iw_free(edges);
    return status;
}

iw_status iw_cells_decode(const iw_decode_request *request, iw_patch *patch, iw_error *err) {
    *patch = (iw_patch){0};
    if (request->chunks.layers[0].size == 0) return IW_OK;
    iw_coder coder = iw_coder_reader(request->chunks.layers[0]);
    return read_patch(request->brick, &coder, patch, err);
}

iw_status iw_islands_decode(const iw_brick *brick, iw_coder *coder, iw_mesh *mesh, iw_error *err) {
    iw_patch patch = {0};
    const iw_status status = iw_code_bit(coder, 32768, false) ? read_patch(brick, coder, &patch, err) : IW_OK;
    *mesh = patch.mesh;
    iw_free(patch.joints);
    return status;
}

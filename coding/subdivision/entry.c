/* Decodes a mesh that is stored with its own subdivision connectivity. */
#include "coding/coding.h"

#include "coding/subdivision/faces.h"
#include "coding/subdivision/layers.h"

/* `coder` stands in the base's chunk. */
static iw_status read_layers(iw_layers *layers, iw_coder coder, const iw_brick_chunks *chunks,
                             iw_patch *patch, iw_error *err) {
    bool held = true;
    for (int level = 0; level <= layers->cascade->levels; level++) {
        held &= chunks->layers[level].size > 0;
        if (level > 0) coder = iw_coder_reader(chunks->layers[level]);
        if (!iw_code_layer(layers, level, held ? &coder : NULL)) return iw_fail_memory(err);
        if (iw_coder_overran(&coder))
            return iw_fail(err, IW_ERR_CORRUPT, "damaged: its level %d ends too soon", level);
    }
    return iw_layers_patch(layers, patch) ? IW_OK : iw_fail_memory(err);
}

static iw_status decode(const iw_decode_request *request, iw_patch *patch, iw_error *err) {
    const iw_brick_chunks *chunks = &request->chunks;
    uint64_t most_triangles = request->most_triangles;
    iw_coder coder = iw_coder_reader(chunks->layers[0]);
    iw_ancestor base;
    iw_cascade cascade = {0};
    iw_layers layers = {.cascade = &cascade};
    *patch = (iw_patch){0};
    if (chunks->layers[0].size == 0) return iw_fail(err, IW_ERR_CORRUPT, "damaged: it has no base mesh");
    if (most_triangles > IW_MOST_CASCADE_TRIANGLES) most_triangles = IW_MOST_CASCADE_TRIANGLES;
    iw_status status = iw_code_faces(&coder, NULL, most_triangles, &base, err);
    if (status == IW_OK && !iw_code_scheme(&coder, request->basis, &layers.scheme))
        status = iw_fail(err, IW_ERR_CORRUPT, "damaged: its transform does not fit its basis");
    if (status == IW_OK)
        status =
            iw_cascade_create(&cascade, request->basis, &base.polygons,
                              (int)iw_clamp(request->level, 0, layers.scheme.levels), most_triangles, err);
    if (status == IW_ERR_INPUT)
        status = iw_fail(err, IW_ERR_CORRUPT, "damaged: its mesh is larger than it says");
    if (status == IW_OK) status = read_layers(&layers, coder, chunks, patch, err);
    if (status != IW_OK) iw_patch_free(patch);
    iw_layers_free(&layers);
    iw_cascade_free(&cascade);
    iw_ancestor_free(&base);
    return status;
}

const iw_coding_decoder iw_subdivision_decoder = {decode, .bytes_per_triangle = 220, .has_levels = true,
                                                  .any_basis = true};

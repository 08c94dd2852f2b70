#include "coding/attribute/decode.h"

#include "coding/attribute/colouring.h"
#include "core/alloc.h"

iw_status iw_attributes_outcome(bool room, bool sound, const iw_brick *brick, iw_error *err) {
    if (!room) return iw_fail_memory(err);
    if (sound) return IW_OK;
    return iw_fail(err, IW_ERR_CORRUPT, "damaged: the attributes of brick %lld are malformed",
                   (long long)brick->index);
}

static iw_status add_layer(const iw_colour_request *request, int level, const iw_patch *patch,
                           iw_colouring *colouring, iw_error *err) {
    iw_patch guide = {0};
    const bool at_hand = level == request->level;
    iw_status status = at_hand ? IW_OK : request->shape.decode(request->shape.context, level, &guide, err);
    if (status == IW_OK && !iw_colouring_add_layer(colouring, level, at_hand ? &patch->mesh : &guide.mesh,
                                                   request->layers[level], 0))
        status = iw_fail_memory(err);
    iw_patch_free(&guide);
    return status;
}

static iw_status colour(const iw_colour_request *request, iw_colouring *colouring, iw_patch *patch,
                        iw_error *err) {
    bool room = request->residuals.size > 0
                    ? iw_colouring_add_residuals(colouring, patch, request->residuals, 0)
                    : iw_colouring_add_canvas(colouring, &patch->mesh);
    for (size_t a = 0; a < request->attribute_count && room && !iw_colouring_is_damaged(colouring); a++)
        room = iw_colouring_code(colouring, &request->attributes[a].scale,
                                 patch->values + a * patch->mesh.vertex_count);
    return iw_attributes_outcome(room, !iw_colouring_is_damaged(colouring), request->brick, err);
}

iw_status iw_attributes_decode(const iw_colour_request *request, iw_patch *patch, iw_error *err) {
    if (!IW_NEW(patch->values, request->attribute_count * patch->mesh.vertex_count))
        return iw_fail_memory(err);
    if (patch->mesh.vertex_count == 0) return IW_OK;
    iw_colouring colouring = {.cells = request->brick->cells};
    iw_status status = IW_OK;
    for (int level = 0; level < IW_MAX_LAYERS && status == IW_OK; level++)
        if (request->layers[level].size > 0) status = add_layer(request, level, patch, &colouring, err);
    if (status == IW_OK) status = colour(request, &colouring, patch, err);
    iw_colouring_free(&colouring);
    return status;
}

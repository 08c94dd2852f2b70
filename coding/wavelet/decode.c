#include "coding/wavelet/decode.h"

#include "coding/lattice/decode.h"
#include "coding/nudges.h"
#include "coding/walk/decode.h"
#include "coding/wavelet/confine.h"
#include "coding/wavelet/details.h"
#include "coding/wavelet/pieces.h"
#include "coding/wavelet/rims.h"
#include "core/alloc.h"
#include "transform/surface/displace.h"
#include "transform/surface/tessellate.h"

typedef struct {
    iw_model layers[IW_MAX_LAYERS];
    iw_nudge_coder nudges[IW_MAX_LAYERS];
    const iw_brick *brick;
    iw_boundary boundary;
    iw_mesh_traits traits;
    iw_clearance clearance;
    uint64_t spare_triangles;
    iw_curve_quality curves; /* only their limit is known, and whether they are confined */
    size_t patch_count, patch_capacity;
    iw_patch *patches;
} decoder;

static iw_patch *new_patch(decoder *d) {
    if (!IW_RESERVE(d->patches, d->patch_capacity, d->patch_count + 1)) return NULL;
    d->patches[d->patch_count] = (iw_patch){0};
    return &d->patches[d->patch_count++];
}

/* Also reads the islands, which come first in the base layer. */
static iw_status read_boundary(decoder *d, const iw_decode_request *request) {
    const iw_brick *brick = request->brick;
    const iw_brick_chunks *chunks = &request->chunks;
    iw_status status = IW_OK;
    if (chunks->seams.size) {
        iw_model model;
        iw_model_start_reading(&model, chunks->seams);
        status = iw_code_seams(&model, brick, d->curves, NULL, &d->boundary);
    }
    for (int axis = 0; axis < 3 && status == IW_OK; axis++)
        status = iw_read_upper_seams(chunks->upper_seams[axis], brick, axis, d->curves, &d->boundary);
    iw_patch *islands = new_patch(d);
    if (status == IW_OK)
        status = islands ? (request->first_generation ? iw_walk_decode_islands : iw_islands_decode)(
                               brick, &d->layers[0].coder, &islands->mesh, NULL)
                         : IW_ERR_MEMORY;
    if (status == IW_OK && islands->mesh.triangle_count > d->spare_triangles) status = IW_ERR_CORRUPT;
    if (status == IW_OK) d->spare_triangles -= islands->mesh.triangle_count;
    if (status == IW_OK && islands->mesh.triangle_count && d->curves.confined)
        iw_code_nudges(&(iw_nudge_coder){0}, &d->layers[0].coder, NULL, NULL, islands->mesh.vertex_count,
                       islands->mesh.points);
    if (status == IW_OK && islands->mesh.triangle_count == 0) iw_patch_free(&d->patches[--d->patch_count]);
    return status == IW_OK ? iw_code_own_curves(&d->layers[0], brick, d->curves, NULL, &d->boundary) : status;
}

static iw_status read_rims(decoder *d) {
    d->traits = iw_code_mesh_traits(&d->layers[0], d->traits);
    return iw_code_rims(&d->layers[0], d->curves, NULL, &d->boundary);
}

/* Every layer lists the pieces in one order, so a piece is finished before the next is read. */
static iw_status finish_piece(decoder *d, iw_piece *piece, int wanted) {
    const int last = (int)iw_clamp(wanted, 0, piece->level_count);
    iw_patch *patch = new_patch(d);
    iw_fix *points = NULL;
    if (!patch || !IW_NEW(points, piece->counts[last])) return IW_ERR_MEMORY;
    iw_status status = IW_OK;
    for (int level = 0; level <= last && status == IW_OK; level++) {
        iw_model *layer = &d->layers[level];
        if (level > 0 && layer->coder.in.size && !iw_code_details(layer, piece, level, points))
            status = IW_ERR_MEMORY;
        if (layer->coder.in.size && iw_model_overran(layer)) status = IW_ERR_CORRUPT;
        iw_piece_advance(piece, level, points);
    }
    if (status == IW_OK && !iw_piece_patch(piece, last, points, patch)) status = IW_ERR_MEMORY;
    iw_free(points);
    if (status != IW_OK || !d->curves.confined) return status;
    iw_confine_piece(piece, last, d->brick, d->clearance, &patch->mesh);
    iw_model *layer = &d->layers[last];
    if (last < piece->level_count || layer->coder.in.size == 0) return IW_OK;
    iw_code_nudges(&d->nudges[last], &layer->coder, NULL, NULL, patch->mesh.vertex_count, patch->mesh.points);
    return iw_model_overran(layer) ? IW_ERR_CORRUPT : IW_OK;
}

static iw_status read_pieces(decoder *d, iw_basis basis, int level) {
    iw_piece_coder coder;
    if (!iw_piece_coder_start(&coder, &d->layers[0], basis, &d->boundary)) return IW_ERR_MEMORY;
    coder.crease_log = d->traits.crease_log;
    coder.spare_triangles = d->spare_triangles;
    coder.wanted_level = (int)iw_max(level, 0);
    iw_status status = IW_OK;
    while (status == IW_OK && iw_code_more_pieces(&coder, false)) {
        iw_piece piece = {0};
        status = iw_code_piece(&coder, NULL, &piece);
        if (status == IW_OK) status = finish_piece(d, &piece, level);
        iw_piece_free(&piece);
    }
    iw_free(coder.unused);
    return status;
}

iw_status iw_wavelet_decode(iw_basis basis, const iw_decode_request *request, iw_patch *patch,
                            iw_error *err) {
    const iw_brick *brick = request->brick;
    *patch = (iw_patch){0};
    if (request->chunks.layers[0].size == 0) return IW_OK;
    decoder *d = NULL;
    if (!IW_NEW_ZERO(d, 1)) return iw_fail_memory(err);
    d->spare_triangles = request->most_triangles < UINT32_MAX ? request->most_triangles : UINT32_MAX;
    /* A triangle has three sides, and a curve at most two points for each segment. */
    d->curves.most_points = 6 * d->spare_triangles + 1;
    d->curves.confined = !request->of_mesh && !request->first_generation;
    d->brick = brick;
    if (!request->of_mesh && d->spare_triangles > iw_brick_most_triangles(brick))
        d->spare_triangles = iw_brick_most_triangles(brick);
    for (int layer = 0; layer < IW_MAX_LAYERS; layer++)
        iw_model_start_reading(&d->layers[layer], request->chunks.layers[layer]);
    iw_status status = request->of_mesh ? read_rims(d) : read_boundary(d, request);
    if (status == IW_OK) status = iw_boundary_join(brick, &d->boundary);
    if (status == IW_OK && d->curves.confined) d->clearance = iw_code_clearance(&d->layers[0], d->clearance);
    if (status == IW_OK) status = read_pieces(d, basis, request->level);
    if (status == IW_OK && !iw_patch_gather(d->patches, d->patch_count, patch)) status = IW_ERR_MEMORY;
    if (request->of_mesh) patch->joint_count = 0;
    for (uint32_t v = 0; d->traits.zoom && v < patch->mesh.vertex_count; v++)
        patch->mesh.points[v] /= (float)(1 << d->traits.zoom);
    for (size_t k = 0; k < d->patch_count; k++) iw_patch_free(&d->patches[k]);
    iw_free(d->patches);
    iw_boundary_free(&d->boundary);
    iw_free(d);
    if (status == IW_ERR_MEMORY) return iw_fail_memory(err);
    return status == IW_OK
               ? IW_OK
               : iw_fail(err, IW_ERR_CORRUPT, "damaged: the wavelet data of brick %lld are malformed",
                         (long long)brick->index);
}

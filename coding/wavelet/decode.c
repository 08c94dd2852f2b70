#include "coding/wavelet/decode.h"

#include "coding/lattice/decode.h"
#include "coding/nudges.h"
#include "coding/walk/decode.h"
#include "coding/wavelet/confine.h"
#include "coding/wavelet/details.h"
#include "coding/wavelet/pieces.h"
#include "coding/wavelet/rims.h"
#include "core/alloc.h"
#include "core/parallel.h"
#include "transform/surface/displace.h"
#include "transform/surface/tessellate.h"

enum { MOST_BATCHED = 24, LEAST_BATCH_VERTICES = 512 };

/* Pieces whose base layer has been read. Each is freed once it has its patch. */
typedef struct {
    uint32_t count, base_vertices;
    iw_piece pieces[MOST_BATCHED];
    iw_patch patches[MOST_BATCHED];
} batch;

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

    /* The base layer is a stream of its own, so one batch is read while the one before is finished. */
    iw_piece_coder coder;
    bool all_read;
    batch batches[2], *reading, *finishing;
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

static int last_level(const decoder *d, const iw_piece *piece) {
    return (int)iw_min(d->coder.wanted_level, piece->level_count);
}

static bool overran(const iw_model *layer) {
    return layer->coder.in.size && iw_model_overran(layer);
}

/* Every layer lists the pieces in one order. This reads the base layer only if the last level is 0. */
static iw_status finish_piece(decoder *d, iw_piece *piece, iw_patch *patch) {
    const int last = last_level(d, piece);
    iw_fix *points = NULL;
    if (!IW_NEW(points, piece->counts[last])) return IW_ERR_MEMORY;
    iw_status status = IW_OK;
    iw_piece_advance(piece, 0, points);
    for (int level = 1; level <= last && status == IW_OK; level++) {
        iw_model *layer = &d->layers[level];
        if (layer->coder.in.size && !iw_code_details(layer, piece, level, points)) status = IW_ERR_MEMORY;
        if (overran(layer)) status = IW_ERR_CORRUPT;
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

/* Reads about as much as is being finished meanwhile. */
static iw_status read_batch(decoder *d) {
    batch *b = d->reading;
    const int64_t enough = iw_max(d->finishing->base_vertices, LEAST_BATCH_VERTICES);
    iw_status status = IW_OK;
    while (status == IW_OK && !d->all_read && b->count < MOST_BATCHED && b->base_vertices < enough) {
        d->all_read = !iw_code_more_pieces(&d->coder, false);
        if (d->all_read) break;
        iw_piece *piece = &b->pieces[b->count];
        iw_patch *patch = &b->patches[b->count++];
        status = iw_code_piece(&d->coder, NULL, piece);
        if (status == IW_OK && overran(&d->layers[0])) status = IW_ERR_CORRUPT;
        if (status == IW_OK && last_level(d, piece) == 0) status = finish_piece(d, piece, patch);
        b->base_vertices += piece->counts[0];
    }
    return status;
}

static iw_status finish_batch(decoder *d) {
    batch *b = d->finishing;
    iw_status status = IW_OK;
    for (uint32_t k = 0; k < b->count && status == IW_OK; k++) {
        if (last_level(d, &b->pieces[k]) > 0) status = finish_piece(d, &b->pieces[k], &b->patches[k]);
        iw_piece_free(&b->pieces[k]);
        iw_patch *patch = status == IW_OK ? new_patch(d) : NULL;
        if (!patch) return status == IW_OK ? IW_ERR_MEMORY : status;
        *patch = b->patches[k];
        b->patches[k] = (iw_patch){0};
    }
    return status;
}

static iw_status work_on_batch(void *context, size_t job, size_t end, iw_error *err) {
    (void)end;
    (void)err;
    return job == 0 ? finish_batch(context) : read_batch(context);
}

static iw_status read_pieces(decoder *d, iw_basis basis, int level) {
    if (!iw_piece_coder_start(&d->coder, &d->layers[0], basis, &d->boundary)) return IW_ERR_MEMORY;
    d->coder.crease_log = d->traits.crease_log;
    d->coder.spare_triangles = d->spare_triangles;
    d->coder.wanted_level = (int)iw_max(level, 0);
    d->reading = &d->batches[0];
    d->finishing = &d->batches[1];
    iw_status status = read_batch(d);
    while (status == IW_OK && d->reading->count) {
        batch *const spent = d->finishing;
        spent->count = spent->base_vertices = 0;
        d->finishing = d->reading;
        d->reading = spent;
        status = iw_parallel_try(d->all_read ? 1 : 2, 1, work_on_batch, d, NULL);
    }
    for (batch *b = d->batches; b < d->batches + 2; b++)
        for (uint32_t k = 0; k < b->count; k++) {
            iw_piece_free(&b->pieces[k]);
            iw_patch_free(&b->patches[k]);
        }
    iw_free(d->coder.unused);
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

#include "coding/wavelet/encoder/encode_mesh.h"

#include "coding/wavelet/decode.h"
#include "coding/wavelet/encoder/stages.h"
#include "core/alloc.h"
#include "core/elementary.h"
#include "simplify/creases.h"

enum { SHORTEST_CREASE = 8 /* mean edges */ };

/* The rims' tolerance is halved by so much less in its logarithm. */
enum { FINER_RIMS = 16 };

static const float crease_quantum = 4.5f; /* times the RMS */

/* Among slivers each sample of the error costs a search, so the trials take only this share of them. The
 * winner is then measured in full, and must be within the latter share of the RMS. */
static const float sparse_sampling = 1.0f / 16;
static const double confirmed_rms = 0.995;

/* The stages expect neighbouring triangles to lie close in memory, as a contour's do. */
static bool sort_by_place(const iw_mesh *mesh, float scale, iw_mesh *sorted) {
    iw_locator locator;
    uint32_t *names = NULL;
    if (!iw_locator_create(&locator, mesh)) return false;
    const bool ok = IW_NEW_ZERO(names, mesh->vertex_count) &&
                    iw_mesh_create(sorted, mesh->vertex_count, mesh->triangle_count);
    for (uint32_t c = 0, named = 0; ok && c < 3 * mesh->triangle_count; c++) {
        const uint32_t v = mesh->corners[3 * locator.order[c / 3] + c % 3];
        if (!names[v]) {
            sorted->points[named] = mesh->points[v] * scale;
            names[v] = ++named;
        }
        sorted->corners[c] = names[v] - 1;
    }
    iw_free(names);
    iw_locator_free(&locator);
    return ok;
}

static void shrink(iw_distances *distances, double scale) {
    for (int side = 0; side < 2; side++) {
        distances->area[side] /= scale * scale;
        distances->squared_distance[side] /= scale * scale * scale * scale;
    }
    distances->largest /= scale;
}

/* A mesh in the coding's cells, and the best of its codings so far. */
typedef struct {
    iw_mesh mesh;
    const iw_brick *brick;
    iw_basis basis;
    iw_goal goal;
    uint8_t *marks;
    int zoom;
    bool creased, sparse;
    iw_coded_brick *coded;
    iw_brick_report *report;
} trials;

/* Levels of detail and smooth faces are worth a few bytes. */
static size_t weighted_size(size_t bytes, const iw_brick_report *report) {
    return report->levels > 0 ? bytes : bytes + bytes / 8;
}

/* `coarseness` is as in iw_wavelet_plan. A trial for levels that finds room for none is left to that without.
 */
static iw_status try_base(trials *c, float coarseness, bool finer_rims) {
    const iw_wavelet_input input = {&c->mesh, c->brick, .traits.zoom = c->zoom, .marks = c->marks};
    iw_wavelet_encoder encoder = iw_encoder_for(input, c->basis, &c->goal);
    encoder.plan.coarseness = coarseness;
    encoder.plan.base_rounds *= 2; /* in place of the shrink-wrap that a contour gets */
    encoder.plan.flat_faces = true;
    encoder.plan.levels_only = coarseness > 0 && c->goal.keep == 0;
    if (finer_rims) encoder.curve_quality.tolerance -= FINER_RIMS;
    if (c->sparse) encoder.density *= sparse_sampling;
    if (c->creased && coarseness > 0)
        encoder.input.traits.crease_log = iw_log16((int64_t)(crease_quantum * encoder.rms * IW_FIXED_ONE));
    /* Without levels, a straight rim needs no points along it. */
    if (coarseness == 0) encoder.curve_quality.spacing = IW_CELL_LOG + 16 * 12;
    iw_coded_brick coded = {0};
    iw_brick_report report;
    const iw_status status = iw_run_stages(encoder, NULL, &coded, &report);
    if (status != IW_OK) return status == IW_ERR_CANCELLED ? IW_OK : status;
    const size_t before = iw_coded_size(c->coded);
    const bool better =
        before == 0 || weighted_size(iw_coded_size(&coded), &report) < weighted_size(before, c->report);
    iw_coded_brick_free(better ? c->coded : &coded);
    if (better) *c->coded = coded;
    if (better) *c->report = report;
    return IW_OK;
}

static iw_status try_bases(trials *c) {
    *c->report = (iw_brick_report){0};
    iw_status status = try_base(c, 1, false);
    if (status != IW_OK || c->goal.keep > 0) return status;
    /* Flat faces are cheapest as they are. Without creases, a mesh that takes two levels has none. */
    if (c->creased || c->report->levels < 2) status = try_base(c, 0, false);
    /* On a sleeve or a narrow band, the rims alone can use up the RMS, and then nothing is simplified. */
    if (status == IW_OK && c->report->base_vertices > c->mesh.vertex_count) status = try_base(c, 0, true);
    static const float coarsenesses[] = {1.4f, 0.75f};
    for (size_t k = 0; c->goal.effort == IW_EFFORT_BEST && k < sizeof coarsenesses / sizeof *coarsenesses &&
                       status == IW_OK;
         k++)
        status = try_base(c, coarsenesses[k], false);
    return status;
}

/* Replaces the report's sparse measure. The decoded mesh is scaled to the coding's cells for that. */
static iw_status measure_in_full(const trials *c, iw_mesh *decoded) {
    const double largest = c->report->distances.largest;
    for (uint32_t v = 0; v < decoded->vertex_count; v++) decoded->points[v] *= (float)(1 << c->zoom);
    if (!iw_measure(decoded, &c->mesh, INFINITY, &c->report->distances, &(bool){false})) return IW_ERR_MEMORY;
    c->report->distances.largest = fmax(largest, fmin(c->report->distances.largest, c->goal.max_error));
    return IW_OK;
}

/* A mesh can be odder than any contour, and reading it back costs little beside fitting it. */
static iw_status read_back(const trials *c) {
    iw_decode_request request = {c->brick, .level = IW_MAX_LEVELS,
                                 .most_triangles = c->report->decoded_triangles, .of_mesh = true};
    for (int layer = 0; layer < IW_MAX_LAYERS; layer++)
        request.chunks.layers[layer] = iw_bytes_span(&c->coded->layers[layer]);
    iw_patch patch;
    iw_status status = iw_wavelet_decode(c->basis, &request, &patch, NULL);
    if (status == IW_OK && patch.mesh.triangle_count != request.most_triangles) status = IW_ERR_INTERNAL;
    if (status == IW_OK && c->sparse) status = measure_in_full(c, &patch.mesh);
    iw_patch_free(&patch);
    return status;
}

static iw_status code_and_confirm(trials *c) {
    for (c->sparse = c->goal.keep == 0 && iw_is_slivered(&c->mesh);; c->sparse = false) {
        iw_status status = try_bases(c);
        if (status == IW_OK) status = read_back(c);
        if (status != IW_OK || !c->sparse ||
            iw_distances_rms(&c->report->distances) <= confirmed_rms * c->goal.rms)
            return status;
        iw_coded_brick_free(c->coded);
    }
}

static bool prepare(const iw_mesh_input *task, float scale, trials *c) {
    double sine = 0, cosine = -1;
    if (task->crease_angle < 180) iw_sine_cosine(task->crease_angle * IW_PI / 180, &sine, &cosine);
    if (!sort_by_place(task->mesh, scale, &c->mesh)) return false;
    c->marks = iw_find_creases(&c->mesh, (float)cosine, (float)(SHORTEST_CREASE * task->mean_edge * scale));
    for (uint32_t k = 0; c->marks && k < 3 * task->mesh->triangle_count; k++)
        c->creased |= c->marks[k] & IW_MARK_CREASE;
    return c->marks != NULL;
}

iw_status iw_wavelet_encode_mesh(const iw_mesh_input *task, iw_coded_brick *coded, iw_brick_report *report,
                                 iw_error *err) {
    const double scale = 1 << task->zoom;
    trials c = {
        {0}, &task->brick, task->basis, task->goal, .zoom = task->zoom, .coded = coded, .report = report};
    c.goal.rms *= scale;
    c.goal.max_error *= scale;
    const iw_status status = prepare(task, (float)scale, &c) ? code_and_confirm(&c) : IW_ERR_MEMORY;
    shrink(&report->distances, scale);
    iw_free(c.marks);
    iw_mesh_free(&c.mesh);
    if (status == IW_OK) return IW_OK;
    iw_coded_brick_free(coded);
    if (status == IW_ERR_MEMORY) return iw_fail_memory(err);
    if (status == IW_ERR_CORRUPT)
        return iw_fail(err, IW_ERR_INPUT,
                       "its base mesh is beyond the format's limits, as where very many holes lie above "
                       "one another; split it, or turn its length from z to x");
    return iw_fail(err, IW_ERR_INTERNAL, "the wavelet coder could not keep the bounds");
}

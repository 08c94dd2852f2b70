#include "pipeline/wavelet/exact.h"

#include "core/alloc.h"
#include "pipeline/wavelet/bases.h"
#include "transform/surface/displace.h"
#include "transform/surface/tessellate.h"

enum { ATTEMPTS = 6 };

bool iw_mind_breaches(iw_wavelet_part *part, const iw_certificate *certificate, float factor) {
    const iw_mesh *contour = &part->contour;
    uint8_t *rings = NULL;
    const bool fresh = !part->care;
    if ((fresh && !IW_NEW(part->care, contour->vertex_count)) || !IW_NEW_ZERO(rings, contour->vertex_count))
        return false;
    for (const iw_breach *breach = certificate->breaches;
         breach < certificate->breaches + certificate->breach_count; breach++)
        for (size_t k = 0, t = (breach->side ? breach->spot : breach->foot.spot).triangle; k < 3; k++)
            rings[contour->corners[3 * t + k]] = 1;
    /* Their neighbours too, since any of them may have been the vertex that was missed. */
    for (const uint32_t *v = contour->corners; v < contour->corners + 3 * (size_t)contour->triangle_count;
         v += 3)
        if ((rings[v[0]] | rings[v[1]] | rings[v[2]]) & 1)
            for (int k = 0; k < 3; k++) rings[v[k]] |= 2;
    for (uint32_t v = 0; v < contour->vertex_count; v++)
        part->care[v] = (fresh ? 1 : part->care[v]) * (rings[v] ? factor : 1);
    iw_free(rings);
    return true;
}

static bool decode(const iw_piece *piece, iw_patch *patch) {
    iw_fix *points = NULL;
    if (!IW_NEW(points, piece->counts[0])) return false;
    iw_piece_advance(piece, 0, points);
    const bool ok = iw_piece_patch(piece, 0, points, patch);
    iw_free(points);
    return ok;
}

/* Measures and certifies the piece as it will be decoded. */
static bool check(const iw_wavelet_job *job, iw_wavelet_part *part, iw_certificate *certificate,
                  float *longest_edge) {
    iw_patch patch = {0};
    iw_locator locator = {0};
    iw_pairing pairing = {0};
    bool ok = decode(&part->piece, &patch) && iw_locator_create(&locator, &patch.mesh) &&
              iw_pairing_create(&pairing, &locator, &part->locator) &&
              iw_measure_pairing(&pairing, job->density, job->rms, 0, &part->distances);
    ok = ok && iw_certify(&pairing, iw_job_tolerance(job), NULL, certificate);
    if (certificate->largest > part->distances.largest) part->distances.largest = certificate->largest;
    *longest_edge = iw_mesh_longest_edge(&patch.mesh);
    part->decoded_vertices = patch.mesh.vertex_count;
    part->decoded_triangles = patch.mesh.triangle_count;
    iw_pairing_free(&pairing);
    iw_locator_free(&locator);
    iw_patch_free(&patch);
    return ok;
}

iw_status iw_fit_exactly(const iw_wavelet_job *job, iw_wavelet_part *part) {
    if (part->certified) return IW_OK;
    /* Rounding moves a vertex by at most 0.87 steps. With the curves' tolerance of a third of the bound, this
     * keeps the unsimplified contour and its strips well within it. */
    const float finest_step = iw_minf((float)job->goal.rms * 2, (float)job->goal.max_error / 4);
    /* Before that, coarser steps are tried, since rounding is a cheaper way to spend the RMS than collapsing.
     */
    const float usual_step = iw_minf((float)job->goal.rms * (job->whole ? job->whole->exact_step : 3.8f),
                                     (float)job->goal.max_error * 0.38f);
    float error = iw_minf((float)job->goal.rms * (job->whole ? job->whole->exact_error : 2.1f),
                          (float)job->goal.max_error / 3);
    for (int attempt = 0; attempt <= ATTEMPTS + 1; attempt++) {
        iw_part_reset(part);
        part->level_count = 0;
        const float step = attempt < ATTEMPTS / 2 ? usual_step
                           : attempt <= ATTEMPTS  ? finest_step
                                                  : finest_step / 2;
        part->source.exact_log =
            (int)iw_max(iw_log16((int64_t)(step * IW_FIXED_ONE)) - 1, IW_FINEST_STEP_LOG);
        iw_certificate certificate = {0};
        float longest_edge = 0;
        iw_status status = iw_simplify_exactly(job, part, attempt < ATTEMPTS ? error : 0);
        if (status == IW_OK) status = iw_piece_as_decoded(job->basis, &part->source, 0, &part->piece);
        if (status == IW_OK && !check(job, part, &certificate, &longest_edge)) status = IW_ERR_MEMORY;
        const size_t breaches = certificate.breach_count;
        if (status == IW_OK && breaches && !iw_mind_breaches(part, &certificate, 64)) status = IW_ERR_MEMORY;
        iw_certificate_free(&certificate);
        if (status != IW_OK) return status;
        const float share =
            (float)(sqrt(iw_distances_mean_square(&part->distances)) / (job->goal.rms * 0.98));
        const bool too_long =
            attempt < ATTEMPTS && job->goal.longest_edge > 0 && longest_edge > job->goal.longest_edge;
        part->certified = breaches == 0 && share <= 1 && !too_long;
        if (part->certified) return IW_OK;
        if (share > 1) error *= iw_maxf(0.25f, 0.9f / (share * share));
        if (too_long) error /= 2;
        if (breaches > part->decoded_triangles / 20) error *= 0.7f;
    }
    return IW_ERR_INTERNAL;
}

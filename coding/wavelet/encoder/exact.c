/* A part as a plain triangle mesh: the last resort, which cannot fail. */
#include "coding/wavelet/encoder/stages.h"
#include "core/alloc.h"
#include "fit/match.h"
#include "transform/surface/tessellate.h"

enum { ATTEMPTS = 6 }; /* at simplifying, before the part is coded as it is */

/* Found by trial. A length is the lesser of these factors on the goal's RMS and on its largest error. */
typedef struct {
    float per_rms, per_max_error;
} length_rule;
/* Rounding is a cheaper way to spend the RMS than collapsing. */
static const length_rule usual_quantum = {3.8f, 0.38f};
static const length_rule search_quantum = {2.4f, 0.3f};
/* Rounding moves a vertex by at most 0.87 quanta. With the curves' tolerance of a third of the bound, this
 * keeps the unsimplified contour and its strips well within it. */
static const length_rule finest_quantum = {2, 0.25f};
static const float first_error_per_rms = 2.1f, search_error_per_rms = 3.5f; /* of the collapse */
static const float breach_cost = 64, search_breach_cost = 6; /* factors on the collapse cost at a breach */
static const float backoff = 0.7f;     /* the factor on the error where breaches are many */
static const double usable_rms = 0.98; /* the rest is a margin for the error of sampling */
static const float search_aim = 0.985f, near_enough = 0.96f; /* shares of that */

static float length_by(length_rule rule, float rms, const iw_goal *goal) {
    return iw_minf(rule.per_rms * rms, rule.per_max_error * (float)goal->max_error);
}

bool iw_raise_collapse_costs(iw_wavelet_part *part, const iw_certificate *certificate, float factor) {
    const iw_mesh *contour = &part->original;
    uint8_t *rings = NULL;
    const bool fresh = !part->cost_factors;
    if ((fresh && !IW_NEW(part->cost_factors, contour->vertex_count)) ||
        !IW_NEW_ZERO(rings, contour->vertex_count))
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
        part->cost_factors[v] = (fresh ? 1 : part->cost_factors[v]) * (rings[v] ? factor : 1);
    iw_free(rings);
    return true;
}

/* Measures and certifies the piece as it will be decoded. */
static bool check(const iw_wavelet_encoder *encoder, iw_wavelet_part *part, iw_certificate *certificate) {
    iw_patch patch = {0};
    iw_locator locator = {0};
    iw_pairing pairing = {0};
    bool ok = iw_piece_finest_patch(&part->piece, &patch) && iw_locator_create(&locator, &patch.mesh) &&
              iw_pairing_create(&pairing, &locator, &part->locator) &&
              iw_measure_pairing(&pairing, encoder->density, encoder->rms, 0, &part->distances);
    ok = ok && iw_certify(&pairing, iw_certified_tolerance(encoder), NULL, certificate) &&
         iw_certify_placed(encoder, part, &pairing, certificate);
    if (certificate->largest > part->distances.largest) part->distances.largest = certificate->largest;
    part->decoded_vertices = patch.mesh.vertex_count;
    part->decoded_triangles = patch.mesh.triangle_count;
    iw_pairing_free(&pairing);
    iw_locator_free(&locator);
    iw_patch_free(&patch);
    return ok;
}

static bool fit_vertices(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    iw_base *base = &part->source.base;
    iw_mesh mesh = {base->polygons.vertex_count, base->polygons.face_count, NULL, base->polygons.corners};
    /* With few samples to a vertex, least squares would follow the samples and not the surface. */
    if (mesh.vertex_count > part->original.vertex_count / 5) return true;
    if (!IW_NEW(mesh.points, mesh.vertex_count)) return false;
    for (uint32_t v = 0; v < mesh.vertex_count; v++) mesh.points[v] = iw_fix_to_vec(base->points[v]);
    const bool ok = iw_least_squares_fit(&mesh, base->anchor_count, &part->locator,
                                         IW_MATCH_TRUST * encoder->rms, encoder->plan.base_rounds / 2);
    for (uint32_t v = base->anchor_count; v < mesh.vertex_count; v++)
        base->points[v] = iw_fix_from_vec(mesh.points[v]);
    iw_free(mesh.points);
    return ok;
}

/* How a trial ended. */
typedef struct {
    size_t breaches;
    float share; /* of the RMS that it may have */
} trial;

/* Builds the piece anew. Where it breaks the largest error, later collapses cost `factor` times more.
 */
static iw_status try_exactly(const iw_wavelet_encoder *encoder, iw_wavelet_part *part, float error,
                             float quantum, float factor, bool least_squares, trial *result) {
    iw_part_reset(part);
    part->level_count = 0;
    part->source.exact_log =
        (int)iw_max(iw_quantum_log_of(quantum) - 1 - 16 * part->strictness, IW_FINEST_QUANTUM_LOG);
    iw_certificate certificate = {0};
    iw_status status = iw_simplify_exactly(encoder, part, error / (float)(1 << part->strictness));
    if (status == IW_OK && least_squares && !fit_vertices(encoder, part)) status = IW_ERR_MEMORY;
    if (status == IW_OK) status = iw_piece_as_decoded(encoder->basis, &part->source, 0, &part->piece);
    if (status == IW_OK && !check(encoder, part, &certificate)) status = IW_ERR_MEMORY;
    result->breaches = certificate.breach_count;
    if (status == IW_OK && result->breaches && !iw_raise_collapse_costs(part, &certificate, factor))
        status = IW_ERR_MEMORY;
    iw_certificate_free(&certificate);
    const iw_distances distances = iw_part_distances(part);
    result->share = (float)(iw_distances_rms(&distances) / (encoder->goal.rms * usable_rms));
    return status;
}

static void swap_results(iw_wavelet_part *a, iw_wavelet_part *b) {
    const iw_wavelet_part before = *a;
    *a = *b;
    *b = before;
    b->cost_factors = a->cost_factors = before.cost_factors;
}

/* For a mesh of flat faces this coding is no last resort but the best, so it is worth closing in on the RMS.
 * Leaves the part certified if any trial kept the bounds. */
static iw_status search(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    iw_part_reset(part);
    part->level_count = 0;
    iw_wavelet_part best = *part;
    iw_status status = IW_OK;
    const float quantum = length_by(search_quantum, encoder->rms, &encoder->goal);
    float error = search_error_per_rms * encoder->rms;
    uint32_t last_count = 0;
    bool least_squares = true;
    for (int attempt = 0; attempt < 2 * encoder->plan.detail_rounds && status == IW_OK; attempt++) {
        trial result = {0};
        status = try_exactly(encoder, part, error, quantum, search_breach_cost, least_squares, &result);
        part->certified = status == IW_OK && result.breaches == 0 && result.share <= 1;
        const uint32_t count = part->piece.counts[0];
        const bool landed = part->certified && (result.share > near_enough || count == best.piece.counts[0]);
        if (part->certified && (!best.certified || count < best.piece.counts[0])) swap_results(part, &best);
        if (landed) break;
        if (least_squares && result.breaches > count / 8) {
            /* Least squares can bend long slivers, whose errors it hardly sees. The costs that this
             * raised go too. */
            least_squares = false;
            iw_free(part->cost_factors);
            part->cost_factors = NULL;
            continue;
        }
        const float miss = search_aim / iw_maxf(result.share, 0.5f);
        /* A few breaches are left to the raised costs, and an unchanged count calls for a real change. */
        const bool stuck = result.breaches > count / 20 || (result.share > 1 && count == last_count);
        error *= iw_clampf(miss * sqrtf(miss), 0.5f, stuck ? backoff : result.breaches ? 1 : 1.5f);
        last_count = count;
    }
    swap_results(part, &best);
    iw_part_reset(&best);
    return status;
}

iw_status iw_fit_exactly(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    iw_status status = encoder->plan.flat_faces && !part->certified ? search(encoder, part) : IW_OK;
    if (status != IW_OK || part->certified) return status;
    const float rms = (float)encoder->goal.rms;
    float error = iw_minf(rms * first_error_per_rms, (float)encoder->goal.max_error / 3);
    for (int attempt = 0; attempt <= ATTEMPTS + 1; attempt++) {
        float quantum =
            length_by(attempt < ATTEMPTS / 2 ? usual_quantum : finest_quantum, rms, &encoder->goal);
        if (attempt > ATTEMPTS) quantum /= 2;
        trial result = {0};
        status =
            try_exactly(encoder, part, attempt < ATTEMPTS ? error : 0, quantum, breach_cost, false, &result);
        if (status != IW_OK) return status;
        part->certified = result.breaches == 0 && result.share <= 1;
        if (part->certified) return IW_OK;
        if (result.share > 1) error *= iw_maxf(0.25f, 0.9f / (result.share * result.share));
        iw_shorten_edges(part);
        if (result.breaches > part->decoded_triangles / 20) error *= backoff;
    }
    return IW_ERR_INTERNAL;
}

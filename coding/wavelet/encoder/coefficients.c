#include "coding/wavelet/encoder/coefficients.h"

#include "coding/wavelet/encoder/stages.h"
#include "fit/lifting.h"
#include "fit/quantise.h"
#include "fit/repair.h"

enum {
    ROUNDING_ITERATIONS = 3, /* with which the coarser levels make up for each that is rounded */
    ESTIMATE_THINNING = 16   /* steering the unit needs only a rough measure */
};

/* Found by trial. */
static const float outlier_share = 0.9f;  /* of the distance that is a breach */
static const float outlier_weight = 0.1f; /* as an area, in square cells */
static const float breach_cost = 16;      /* the factor on the collapse cost where repair failed */
/* In quanta, for lifted details: while the wrap goes on, and in the end. */
static const float early_dead_zone = 1, last_dead_zone = 0.75f;

/* The same for the details that the solver starts from, with several levels or with one. */
static const float smooth_start_zone = 1, rough_start_zone = 0.7f;

void iw_for_wavelet_parts(const iw_wavelet_encoder *encoder, iw_part_work *work, iw_status *status) {
    if (*status == IW_OK) *status = iw_for_parts(encoder, IW_PART_WAVELET, work);
}

static iw_status status_of(bool ok) {
    return ok ? IW_OK : IW_ERR_MEMORY;
}

iw_status iw_part_requantise(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    if (part->solver.rounded) iw_restore_coefficients(&part->solver);
    iw_spline_requantise(&part->solver.spline, encoder->quantiser);
    return IW_OK;
}

iw_status iw_part_start(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    iw_part_requantise(encoder, part);
    iw_solver_match(&part->solver, 2 * IW_MATCH_TRUST * encoder->rms);
    /* The first wrap has far to go, so its details are rough, and of use only if several rounds of solving
     * follow. */
    const bool details = !encoder->goal.lifted && encoder->plan.detail_rounds > 2;
    const iw_rounding rounding = {
        .dead_zone = details ? (part->level_count > 1 ? smooth_start_zone : rough_start_zone) : INFINITY,
        .only_start = !encoder->goal.lifted};
    return status_of(iw_lift_coefficients(&part->solver, rounding));
}

iw_status iw_part_match(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    iw_solver_match(&part->solver, IW_MATCH_TRUST * encoder->rms);
    return IW_OK;
}

iw_status iw_part_solve(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    if (encoder->goal.lifted)
        return status_of(iw_lift_coefficients(&part->solver, (iw_rounding){early_dead_zone, .whole = false}));
    return status_of(
        iw_solve_coefficients(&part->solver, encoder->lambda, encoder->epsilon, encoder->plan.iterations));
}

iw_status iw_part_quantise(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    if (encoder->goal.lifted)
        return status_of(iw_lift_coefficients(&part->solver, (iw_rounding){last_dead_zone, .whole = true}));
    return status_of(iw_quantise_coefficients(&part->solver, encoder->lambda, ROUNDING_ITERATIONS));
}

iw_status iw_part_improve(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    return status_of(iw_improve_coefficients(&part->solver, encoder->lambda, encoder->plan.passes));
}

iw_status iw_part_weigh_outliers(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    iw_match *match = &part->solver.match;
    iw_certificate certificate;
    const iw_tolerance vertices_only = {iw_certified_tolerance(encoder).refuse * outlier_share, INFINITY};
    const bool ok = iw_certify(iw_solver_pairing(&part->solver), vertices_only, NULL, &certificate) &&
                    iw_match_add_outliers(match, &certificate, outlier_weight);
    iw_certificate_free(&certificate);
    return status_of(ok);
}

/* The error of rounding is smooth, and few samples find its mean. The density is meant for the error that was
 * there before, if that has a fourth moment of this many times the RMS's fourth power. */
static const double full_fourth_moment = 4;

static float density_share(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part) {
    const struct iw_side_samples *estimate = part->solver.samplings[0].sides;
    const double square = encoder->rms * encoder->rms,
                 moment = (estimate[0].fourth_moment + estimate[1].fourth_moment) / 2;
    return estimate->count ? iw_clampf((float)(moment / (full_fourth_moment * square * square)), 0.25f, 1)
                           : 1;
}

static iw_status measure(const iw_wavelet_encoder *encoder, iw_wavelet_part *part, bool roughly) {
    iw_pairing *pairing = iw_solver_pairing(&part->solver);
    const bool ok = iw_sampling_measure(
        &part->solver.samplings[!roughly], pairing,
        encoder->density * (roughly ? 1.0f / ESTIMATE_THINNING : density_share(encoder, part)),
        IW_MEASURE_TRUST * encoder->rms, 0, &part->distances);
    /* Strays hardly depend on the coefficients. */
    if (ok && encoder->goal.geometry && !part->has_strayed) iw_find_strays(encoder, part, pairing);
    return status_of(ok);
}

iw_status iw_part_measure(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    return measure(encoder, part, false);
}
iw_status iw_part_estimate(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    return measure(encoder, part, true);
}

iw_status iw_part_certify(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    iw_repair_result repair;
    const iw_certificate *certificate = &repair.certificate;
    bool ok = iw_repair(&part->solver, iw_certified_tolerance(encoder), &repair);
    /* Unless the mesh was repaired, the last measure still holds. */
    if (ok && (part->piece.correction_count || part->piece.insertion_count))
        ok = iw_measure_pairing(repair.pairing, encoder->density, IW_MEASURE_TRUST * encoder->rms, 0,
                                &part->distances);
    ok = ok && iw_certify_placed(encoder, part, repair.pairing, &repair.certificate);
    if (ok) {
        const iw_mesh *mesh = &repair.pairing->sides[0]->mesh;
        part->decoded_vertices = mesh->vertex_count - iw_piece_pin_count(&part->piece, part->level_count);
        part->decoded_triangles = mesh->triangle_count;
        part->certified = certificate->breach_count == 0;
    }
    /* A sample's walk may overstate its distance, but not what is proven. */
    if (part->certified)
        part->distances.largest = fmin(part->distances.largest, iw_certified_tolerance(encoder).prove);
    part->distances.largest = fmax(part->distances.largest, certificate->largest);
    if (ok && !part->certified) ok = iw_raise_collapse_costs(part, certificate, breach_cost);
    iw_repair_result_free(&repair);
    return status_of(ok);
}

#include "coding/wavelet/encoder/steps.h"

#include "coding/wavelet/encoder/exact.h"
#include "fit/repair.h"
#include "fit/round.h"

float iw_unit_of(const iw_wavelet_job *job) {
    return (float)iw_exp16(job->quantiser.unit) / IW_FIXED_ONE;
}
float iw_natural_price(const iw_wavelet_job *job) {
    return 0.13f * iw_unit_of(job) * iw_unit_of(job);
}

void iw_set_unit(iw_wavelet_job *job, float unit) {
    /* One step of a detail moves the surface by well under half its length. */
    job->quantiser = (iw_quantiser){.unit = iw_step_log_of(unit),
                                    .largest = iw_step_log_of(fmin(2 * job->goal.max_error, 32)),
                                    .correction = iw_step_log_of(fmin(job->goal.max_error / 4, 4))};
    job->price = iw_natural_price(job);
}

void iw_run_step(const iw_wavelet_job *job, iw_part_work *step, iw_status *status) {
    if (*status == IW_OK) *status = iw_for_parts(job, IW_PART_WAVELET, step);
}

static iw_status status_of(bool ok) {
    return ok ? IW_OK : IW_ERR_MEMORY;
}

iw_status iw_step_requantise(const iw_wavelet_job *job, iw_wavelet_part *part) {
    if (part->solver.rounded) iw_unround_coefficients(&part->solver);
    iw_wrap_requantise(&part->solver.wrap, job->quantiser);
    return IW_OK;
}

iw_status iw_step_start(const iw_wavelet_job *job, iw_wavelet_part *part) {
    iw_step_requantise(job, part);
    iw_step_match(job, part);
    if (part->level_count < 3) return IW_OK;
    /* Coarse to fine: details would otherwise grow only to make up for the base's rounding. */
    return status_of(
        iw_solve_coefficients(&part->solver, 0, job->price, 1, 2 * part->level_count * part->level_count));
}

iw_status iw_step_match(const iw_wavelet_job *job, iw_wavelet_part *part) {
    iw_solver_match(&part->solver, 8 * job->rms);
    return IW_OK;
}

iw_status iw_step_solve(const iw_wavelet_job *job, iw_wavelet_part *part) {
    return status_of(
        iw_solve_coefficients(&part->solver, part->level_count, job->price, job->benefit, job->plan.steps));
}

iw_status iw_step_round(const iw_wavelet_job *job, iw_wavelet_part *part) {
    return status_of(iw_round_coefficients(&part->solver, job->price, 3));
}

iw_status iw_step_improve(const iw_wavelet_job *job, iw_wavelet_part *part) {
    return status_of(iw_improve_coefficients(&part->solver, job->price, job->plan.passes));
}

iw_status iw_step_watch(const iw_wavelet_job *job, iw_wavelet_part *part) {
    iw_match *match = &part->solver.match;
    iw_certificate certificate;
    const iw_tolerance vertices_only = {iw_job_tolerance(job).refuse * 0.9f, INFINITY};
    const bool ok = iw_certify(iw_solver_pairing(&part->solver), vertices_only, NULL, &certificate) &&
                    iw_match_watch(match, &certificate, 0.1f);
    iw_certificate_free(&certificate);
    return status_of(ok);
}

static iw_status measure(const iw_wavelet_job *job, iw_wavelet_part *part, float density) {
    return status_of(
        iw_measure_pairing(iw_solver_pairing(&part->solver), density, 3 * job->rms, 0, &part->distances));
}

iw_status iw_step_measure(const iw_wavelet_job *job, iw_wavelet_part *part) {
    return measure(job, part, job->density);
}
iw_status iw_step_glance(const iw_wavelet_job *job, iw_wavelet_part *part) {
    return measure(job, part, job->density / 8);
}

iw_status iw_step_certify(const iw_wavelet_job *job, iw_wavelet_part *part) {
    iw_mending mending;
    const iw_certificate *certificate = &mending.certificate;
    bool ok = iw_repair(&part->solver, iw_job_tolerance(job), &mending);
    /* Unless the mesh was mended, the last measure still holds. */
    if (ok && (part->piece.correction_count || part->piece.insertion_count))
        ok = iw_measure_pairing(mending.pairing, job->density, 3 * job->rms, 0, &part->distances);
    if (ok) {
        const iw_mesh *mesh = &mending.pairing->sides[0]->mesh;
        part->decoded_vertices = mesh->vertex_count - iw_piece_pin_count(&part->piece, part->level_count);
        part->decoded_triangles = mesh->triangle_count;
        part->certified =
            certificate->breach_count == 0 &&
            (job->goal.longest_edge == 0 || iw_mesh_longest_edge(mesh) <= job->goal.longest_edge);
    }
    part->distances.largest = fmax(part->distances.largest, certificate->largest);
    if (ok && !part->certified) ok = iw_mind_breaches(part, certificate, 16);
    iw_mending_free(&mending);
    return status_of(ok);
}

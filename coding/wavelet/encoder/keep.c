#include "coding/wavelet/encoder/keep.h"

#include "coding/wavelet/encoder/steps.h"
#include "core/alloc.h"
#include "core/order.h"

#include <stdlib.h>

/* The step is so fine, for the job's RMS, that dropping coefficients is what makes the error. */
static const float unit_per_rms = 0.4f;

/* Steps follow the norms, so the values compare as they stand. */
static iw_status drop_small_details(iw_wavelet_job *job) {
    size_t points = 0, count = 0;
    for (const iw_wavelet_part *part = job->parts; part < job->parts + job->part_count; part++)
        points += part->solver.wrap.count;
    float *sizes = NULL;
    if (!IW_NEW(sizes, points)) return IW_ERR_MEMORY;
    for (const iw_wavelet_part *part = job->parts; part < job->parts + job->part_count; part++)
        for (uint32_t p = part->piece.counts[0]; p < part->solver.wrap.count; p++)
            sizes[count++] = fabsf(part->solver.wrap.values[p]);
    qsort(sizes, count, sizeof *sizes, iw_falling_floats);
    const size_t kept = (size_t)fmax(job->goal.keep * (double)points - (double)(points - count), 0);
    const float largest_dropped = kept < count ? sizes[kept] : 0;
    iw_free(sizes);
    for (iw_wavelet_part *part = job->parts; part < job->parts + job->part_count; part++) {
        if (part->kind != IW_PART_WAVELET) continue;
        iw_wrap *wrap = &part->solver.wrap;
        for (uint32_t p = part->piece.counts[0]; p < wrap->count; p++) {
            if (fabsf(wrap->values[p]) > largest_dropped) continue;
            wrap->values[p] = 0;
            wrap->directions[p] = (iw_vec){0};
        }
        iw_wrap_place(wrap);
    }
    return IW_OK;
}

/* Nothing is promised, so the largest error is only that of the vertices and the samples. */
static iw_status measure_as_decoded(const iw_wavelet_job *job, iw_wavelet_part *part) {
    iw_certificate certificate = {0};
    const bool ok =
        iw_wrap_place_as_decoded(&part->solver.wrap) && iw_step_measure(job, part) == IW_OK &&
        iw_certify(&part->solver.match.pairing, (iw_tolerance){INFINITY, INFINITY}, NULL, &certificate);
    part->distances.largest = fmax(part->distances.largest, certificate.largest);
    iw_certificate_free(&certificate);
    return ok ? IW_OK : IW_ERR_MEMORY;
}

iw_status iw_keep_largest(iw_wavelet_job *job) {
    iw_status status = IW_OK;
    iw_set_unit(job, unit_per_rms * job->rms);
    iw_run_step(job, iw_step_start, &status);
    for (int round = 0; round < job->plan.detail_rounds + 2; round++) {
        job->benefit = 1;
        if (round == job->plan.detail_rounds && status == IW_OK) status = drop_small_details(job);
        if (round > 0) iw_run_step(job, iw_step_match, &status);
        iw_run_step(job, iw_step_solve, &status);
    }
    iw_run_step(job, iw_step_round, &status);
    iw_run_step(job, measure_as_decoded, &status);
    return status;
}

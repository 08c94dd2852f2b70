#include "pipeline/wavelet/encode.h"

#include "pipeline/wavelet/bases.h"
#include "pipeline/wavelet/exact.h"
#include "pipeline/wavelet/islands.h"
#include "pipeline/wavelet/outlines.h"
#include "pipeline/wavelet/rate.h"
#include "pipeline/wavelet/write.h"

#include <omp.h>

enum { CELL_LOG = 16 * IW_FIXED_BITS };

static iw_job job_for(const iw_contour *contour, iw_basis basis, const iw_goal *goal) {
    const iw_plan plan = {1, 1, 4, 4, 8, 4, 1, 2, 1, 0.8f, 0.02f, 1, 1};
    iw_job job = {.contour = contour, .basis = basis, .goal = *goal, .plan = plan, .clock = omp_get_wtime()};
    job.rms = (float)fmin(fmin(goal->rms, goal->max_error / 4), 1);
    job.density = iw_measure_density(iw_mesh_area(&contour->mesh));
    const float tolerance = iw_minf(iw_minf(2.0f * job.rms, (float)goal->max_error / 3), 0.4f);
    job.curve_quality = (iw_curve_quality){iw_log16((int64_t)(tolerance * IW_FIXED_ONE)) - 1, CELL_LOG + 12};
    while (goal->longest_edge > 0 && job.curve_quality.spacing > CELL_LOG &&
           (double)iw_exp16(job.curve_quality.spacing) > goal->longest_edge * IW_FIXED_ONE)
        job.curve_quality.spacing -= 4;
    iw_start_rate(&job);
    return job;
}

/* Every part gets a bounded number of attempts and then becomes exact, so this ends. */
static iw_status fit(iw_job *job, iw_coded_brick *coded, iw_brick_report *report) {
    iw_status status = iw_split_contour(job);
    if (status == IW_OK) iw_choose_plain_islands(job);
    if (status == IW_OK) status = iw_for_parts(job, IW_PART_WAVELET, iw_locate_part);
    if (status == IW_OK) status = iw_fit_outlines(job);
    for (bool first = true, done = false; status == IW_OK && !done; first = false) {
        status = iw_for_parts(job, IW_PART_WAVELET, iw_simplify_for_levels);
        iw_account(job, IW_STAGE_SIMPLIFY);
        if (status == IW_OK && first) status = iw_write_islands(job, &coded->layers[0], report);
        iw_account(job, IW_STAGE_CODE);
        if (status == IW_OK) iw_choose_levels(job);
        if (status == IW_OK) status = iw_for_parts(job, IW_PART_EXACT, iw_fit_exactly);
        if (status == IW_OK) status = iw_for_parts(job, IW_PART_WAVELET, iw_shape_base);
        if (status == IW_OK) status = iw_fit_details(job, &done);
        iw_account(job, IW_STAGE_FIT);
    }
    return status;
}

/* Adds the pieces to the islands' report. */
static void fill_report(const iw_job *job, iw_brick_report *report) {
    iw_distances sum = job->islands;
    report->base_vertices = 0;
    for (const iw_part *part = job->parts; part < job->parts + job->part_count; part++) {
        iw_distances_add(&sum, &part->distances);
        report->base_vertices += part->piece.counts[0];
        report->decoded_vertices += part->decoded_vertices;
        report->decoded_triangles += part->decoded_triangles;
        if (part->piece.level_count > report->levels) report->levels = part->piece.level_count;
    }
    for (int side = 0; side < 2; side++) {
        report->area[side] = sum.area[side];
        report->squared_distance[side] = sum.squared_distance[side];
    }
    report->max_error = sum.largest;
    for (int stage = 0; stage < IW_STAGE_COUNT; stage++) report->seconds[stage] = job->seconds[stage];
}

iw_status iw_wavelet_encode_observed(const iw_contour *contour, iw_basis basis, const iw_goal *goal,
                                     const iw_model_observer *observer, iw_coded_brick *coded,
                                     iw_brick_report *report, iw_error *err) {
    *report = (iw_brick_report){0};
    if (contour->mesh.triangle_count == 0) return IW_OK;
    iw_job job = job_for(contour, basis, goal);
    iw_status status = fit(&job, coded, report);
    if (status == IW_OK) status = iw_write_brick(&job, observer, coded);
    iw_account(&job, IW_STAGE_CODE);
    if (status == IW_OK) fill_report(&job, report);
    iw_job_free(&job);
    if (status == IW_OK) return IW_OK;
    iw_coded_brick_free(coded);
    if (status == IW_ERR_MEMORY) return iw_fail_memory(err);
    return iw_fail(err, IW_ERR_INTERNAL, "the wavelet coder failed on brick %lld; `--basis cells` avoids it",
                   (long long)contour->brick.index);
}

iw_status iw_wavelet_encode_brick(const iw_contour *contour, iw_basis basis, const iw_goal *goal,
                                  iw_coded_brick *coded, iw_brick_report *report, iw_error *err) {
    return iw_wavelet_encode_observed(contour, basis, goal, NULL, coded, report, err);
}

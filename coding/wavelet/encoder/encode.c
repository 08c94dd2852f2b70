#include "coding/wavelet/encoder/encode.h"

#include "coding/wavelet/encoder/base_mesh.h"
#include "coding/wavelet/encoder/coefficients.h"
#include "coding/wavelet/encoder/exact.h"
#include "coding/wavelet/encoder/islands.h"
#include "coding/wavelet/encoder/keep_largest.h"
#include "coding/wavelet/encoder/outlines.h"
#include "coding/wavelet/encoder/rate_control.h"
#include "coding/wavelet/encoder/stages.h"
#include "coding/wavelet/encoder/write.h"

#include <omp.h>

iw_wavelet_plan iw_wavelet_plan_for(iw_effort effort) {
    iw_wavelet_plan plan = {.mesh_stride = 1,
                            .contour_stride = 1,
                            .base_rounds = 3,
                            .detail_rounds = 4,
                            .iterations = 8,
                            .passes = 2,
                            .improving_rounds = 1,
                            .extra_rounds = 2,
                            .weighs_outliers = true,
                            .least_use = 0.8f,
                            .slack = 0.02f,
                            .roughness_factor = 1,
                            .coarseness = 1};
    if (effort == IW_EFFORT_FAST)
        plan = (iw_wavelet_plan){.mesh_stride = 3,
                                 .contour_stride = 1,
                                 .base_rounds = 1,
                                 .detail_rounds = 2,
                                 .iterations = 6,
                                 .passes = 1,
                                 .extra_rounds = 1,
                                 .least_use = 0.6f,
                                 .slack = 0.15f,
                                 .roughness_factor = 0.85f,
                                 .coarseness = 0.9f};
    if (effort == IW_EFFORT_BEST)
        plan = (iw_wavelet_plan){.base_rounds = 6,
                                 .detail_rounds = 8,
                                 .iterations = 12,
                                 .passes = 4,
                                 .improving_rounds = 2,
                                 .extra_rounds = 4,
                                 .weighs_outliers = true,
                                 .least_use = 0.92f,
                                 .slack = 0.008f,
                                 .roughness_factor = 1,
                                 .coarseness = 1};
    return plan;
}

iw_wavelet_encoder iw_encoder_for(const iw_contour *contour, iw_basis basis, const iw_goal *goal,
                                  iw_wavelet_plan plan) {
    iw_wavelet_encoder encoder = {
        .contour = contour, .basis = basis, .goal = *goal, .plan = plan, .clock = omp_get_wtime()};
    /* An RMS nearer than this to the largest error would leave breaches everywhere. */
    encoder.rms = (float)fmin(fmin(goal->rms, goal->max_error / 6), 1);
    /* Where there are many bricks their sampling errors average out, so each needs fewer samples. */
    const double sharing = (double)iw_clamp(iw_grid_brick_count(&contour->brick.grid) / 16, 1, 4);
    encoder.density = iw_measure_density(sharing * iw_mesh_area(&contour->mesh));
    const float tolerance = iw_minf(iw_minf(2.3f * encoder.rms, (float)goal->max_error / 3), 0.4f);
    encoder.curve_quality = (iw_curve_quality){.tolerance = iw_log16((int64_t)(tolerance * IW_FIXED_ONE)) - 1,
                                               .spacing = IW_CELL_LOG + 12};
    while (goal->longest_edge > 0 && encoder.curve_quality.spacing > IW_CELL_LOG &&
           (double)iw_exp16(encoder.curve_quality.spacing) > goal->longest_edge * IW_FIXED_ONE / 2)
        encoder.curve_quality.spacing -= 4;
    iw_set_unit(&encoder, encoder.rms);
    return encoder;
}

/* Every part gets a bounded number of attempts and then becomes exact, so this ends. */
static iw_status fit(iw_wavelet_encoder *encoder, iw_coded_brick *coded, iw_brick_report *report) {
    iw_status status = iw_split_contour(encoder);
    if (status == IW_OK && !encoder->whole) iw_choose_plain_islands(encoder);
    if (status == IW_OK) status = iw_for_parts(encoder, IW_PART_WAVELET, iw_locate_part);
    if (status == IW_OK) status = iw_fit_outlines(encoder);
    for (uint32_t k = 0; encoder->whole && encoder->whole->exact && k < encoder->part_count; k++)
        encoder->parts[k].kind = IW_PART_EXACT;
    for (bool first = true, done = false; status == IW_OK && !done; first = false) {
        /* The parts share the brick's triangles, so when one starts again, all do. */
        for (iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++)
            if (part->kind == IW_PART_WAVELET) iw_part_reset(part);
        status = iw_for_parts(encoder, IW_PART_WAVELET, iw_simplify_for_levels);
        iw_account(encoder, IW_STAGE_SIMPLIFY);
        if (status == IW_OK && first && !encoder->whole)
            status = iw_write_islands(encoder, &coded->layers[0], report);
        iw_account(encoder, IW_STAGE_CODE);
        if (status == IW_OK) iw_choose_levels(encoder);
        if (status == IW_OK) status = iw_for_parts(encoder, IW_PART_EXACT, iw_fit_exactly);
        if (status == IW_OK) status = iw_for_parts(encoder, IW_PART_WAVELET, iw_fit_base);
        if (status == IW_OK)
            status = encoder->goal.keep > 0 ? iw_keep_largest(encoder) : iw_fit_details(encoder, &done);
        done |= encoder->goal.keep > 0;
        iw_account(encoder, IW_STAGE_FIT);
    }
    return status;
}

/* Adds the pieces to the islands' report. */
static void fill_report(const iw_wavelet_encoder *encoder, iw_brick_report *report) {
    for (const iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++) {
        iw_distances_add(&report->distances, &part->distances);
        report->base_vertices += part->piece.counts[0];
        report->decoded_vertices += part->decoded_vertices;
        report->decoded_triangles += part->decoded_triangles;
        if (part->piece.level_count > report->levels) report->levels = part->piece.level_count;
    }
    for (int stage = 0; stage < IW_STAGE_COUNT; stage++) report->seconds[stage] = encoder->seconds[stage];
}

iw_status iw_run_stages(iw_wavelet_encoder encoder, const iw_model_observer *observer, iw_coded_brick *coded,
                        iw_brick_report *report) {
    *report = (iw_brick_report){0};
    iw_status status = fit(&encoder, coded, report);
    if (status == IW_OK) status = iw_write_brick(&encoder, observer, coded);
    iw_account(&encoder, IW_STAGE_CODE);
    if (status == IW_OK) fill_report(&encoder, report);
    if (status == IW_OK && !encoder.whole &&
        report->decoded_triangles > iw_brick_most_triangles(&encoder.contour->brick))
        status = IW_ERR_INTERNAL;
    iw_encoder_free(&encoder);
    if (status != IW_OK) iw_coded_brick_free(coded);
    return status;
}

size_t iw_coded_size(const iw_coded_brick *coded) {
    size_t size = 0;
    for (int layer = 0; layer < IW_MAX_LAYERS; layer++) size += coded->layers[layer].size;
    return size;
}

/* Codes the brick with coarser and finer bases too, and keeps the smallest. The seams are the same in all. */
static iw_status try_other_bases(const iw_contour *contour, iw_basis basis, const iw_goal *goal,
                                 iw_coded_brick *coded, iw_brick_report *report) {
    static const float trials[][2] = {{1.4f, 1.18f}, {0.8f, 1}};
    iw_status status = IW_OK;
    for (size_t k = 0; k < sizeof trials / sizeof *trials && status == IW_OK; k++) {
        iw_wavelet_plan plan = iw_wavelet_plan_for(goal->effort);
        plan.coarseness = trials[k][0];
        plan.roughness_factor = trials[k][1];
        iw_coded_brick other = {0};
        iw_brick_report figures;
        status = iw_run_stages(iw_encoder_for(contour, basis, goal, plan), NULL, &other, &figures);
        for (int stage = 0; stage < IW_STAGE_COUNT; stage++)
            figures.seconds[stage] = report->seconds[stage] += figures.seconds[stage];
        const bool smaller = status == IW_OK && iw_coded_size(&other) < iw_coded_size(coded);
        iw_coded_brick_free(smaller ? coded : &other);
        if (!smaller) continue;
        *coded = other;
        *report = figures;
        break;
    }
    return status;
}

iw_status iw_wavelet_encode_observed(const iw_contour *contour, iw_basis basis, const iw_goal *goal,
                                     const iw_model_observer *observer, iw_coded_brick *coded,
                                     iw_brick_report *report, iw_error *err) {
    *report = (iw_brick_report){0};
    if (contour->mesh.triangle_count == 0) return IW_OK;
    iw_status status = iw_run_stages(iw_encoder_for(contour, basis, goal, iw_wavelet_plan_for(goal->effort)),
                                     observer, coded, report);
    if (status == IW_OK && goal->effort == IW_EFFORT_BEST && goal->keep == 0)
        status = try_other_bases(contour, basis, goal, coded, report);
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

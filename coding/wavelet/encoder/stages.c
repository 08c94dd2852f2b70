#include "coding/wavelet/encoder/stages.h"

#include "coding/wavelet/encoder/quantiser.h"
#include "core/parallel.h"
#include "fit/fringes.h"
#include "fit/validity.h"
#include "transform/surface/tessellate.h"

#include <omp.h>

/* Where only the largest error is bounded, or tightly, the stages aim at an RMS this many times smaller. One
 * that is nearer would leave breaches everywhere. */
static const double max_error_per_rms = 6;

/* Outlines are fitted within this many times the RMS, and at most so many cells: found by trial. */
static const float curve_tolerance_per_rms = 2.3f, loosest_curve_tolerance = 0.4f;

/* A base is made as coarse as the RMS allows, so after two levels its facets are within a fraction of that. A
 * third would have four times the triangles, and its details would mostly follow the contour's noise. */
static const int contour_levels = 2;

#define BY_EFFORT(fast, normal, best) ((__typeof__(fast)[]){(fast), (normal), (best)}[effort])

static iw_wavelet_plan plan_for(iw_effort effort) {
    return (iw_wavelet_plan){.mesh_stride = BY_EFFORT(3u, 1u, 0u),
                             .contour_stride = BY_EFFORT(1u, 1u, 0u),
                             .base_rounds = BY_EFFORT(1, 3, 6),
                             .detail_rounds = BY_EFFORT(2, 3, 8),
                             .iterations = BY_EFFORT(6, 8, 12),
                             .passes = BY_EFFORT(1, 2, 4),
                             .improving_rounds = BY_EFFORT(0, 1, 2),
                             .extra_rounds = BY_EFFORT(1, 2, 4),
                             .weighs_outliers = BY_EFFORT(false, true, true),
                             .least_share = BY_EFFORT(0.6f, 0.8f, 0.92f),
                             .slack = BY_EFFORT(0.15f, 0.02f, 0.008f),
                             .roughness_factor = BY_EFFORT(0.85f, 1, 1),
                             .coarseness = BY_EFFORT(0.9f, 1, 1)};
}

iw_wavelet_encoder iw_encoder_for(iw_wavelet_input input, iw_basis basis, const iw_goal *goal) {
    iw_wavelet_encoder encoder = {.input = input,
                                  .basis = basis,
                                  .goal = *goal,
                                  .plan = plan_for(goal->effort),
                                  .clock = omp_get_wtime()};
    if (goal->lifted) encoder.plan.base_rounds = 0;
    encoder.plan.most_levels =
        input.contour && goal->keep == 0 && !goal->geometry ? contour_levels : IW_PIECE_MAX_LEVELS;
    encoder.rms = (float)fmin(fmin(goal->rms, goal->max_error / max_error_per_rms), 1);
    /* Where there are many bricks their sampling errors average out, so each needs fewer samples. */
    const double sharing = (double)iw_clamp(iw_grid_brick_count(&input.brick->grid) / 16, 1, 4);
    encoder.density = iw_measure_density(sharing * iw_mesh_area(input.mesh));
    /* A third of the largest error keeps the strip along an outline within it. */
    const float tolerance = iw_minf(
        iw_minf(curve_tolerance_per_rms * encoder.rms, (float)goal->max_error / 3), loosest_curve_tolerance);
    encoder.curve_quality = (iw_curve_quality){.tolerance = iw_log16((int64_t)(tolerance * IW_FIXED_ONE)) - 1,
                                               .spacing = IW_CELL_LOG + 12,
                                               .confined = input.contour != NULL};
    while (goal->geometry && encoder.curve_quality.spacing > IW_CELL_LOG &&
           (double)iw_exp16(encoder.curve_quality.spacing) > goal->outline_spacing * IW_FIXED_ONE)
        encoder.curve_quality.spacing -= 4;
    iw_place_brick(&encoder);
    iw_set_unit(&encoder, encoder.rms);
    return encoder;
}

static iw_status start_part(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    iw_limit_edges(encoder, part);
    return iw_locator_start(&part->locator, &part->original) ? IW_OK : IW_ERR_MEMORY;
}

static iw_status locate_if_needed(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    (void)encoder;
    return part->locator.nodes || iw_locator_finish(&part->locator) ? IW_OK : IW_ERR_MEMORY;
}

static iw_status simplify_if_needed(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    return part->source.base.points ? IW_OK : iw_simplify_for_levels(encoder, part);
}

typedef struct {
    iw_wavelet_encoder *encoder;
    iw_bytes *base_layer;
    iw_brick_report *report;
} base_jobs;

static bool find_regions_if_needed(iw_wavelet_encoder *encoder) {
    const iw_contour *contour = encoder->input.contour;
    return !contour || encoder->regions.labels ||
           iw_regions_create(&encoder->regions, contour, encoder->goal.periodic);
}

enum { SIMPLIFYING, CODING_ISLANDS, LOCATING, FINDING_REGIONS, BASE_JOBS };

static iw_status do_base_job(void *context, size_t job, size_t end, iw_error *err) {
    (void)end;
    (void)err;
    const base_jobs *jobs = context;
    iw_wavelet_encoder *encoder = jobs->encoder;
    if (job == SIMPLIFYING) return iw_for_parts(encoder, IW_PART_WAVELET, simplify_if_needed);
    if (job == CODING_ISLANDS)
        return jobs->base_layer ? iw_write_islands(encoder, jobs->base_layer, jobs->report) : IW_OK;
    if (job == FINDING_REGIONS) return find_regions_if_needed(encoder) ? IW_OK : IW_ERR_MEMORY;
    const iw_status status = iw_for_parts(encoder, IW_PART_WAVELET, locate_if_needed);
    return status == IW_OK ? iw_for_parts(encoder, IW_PART_EXACT, locate_if_needed) : status;
}

/* Collapse starts and ends on one thread, so what later stages need of the input is made meanwhile. With a
 * `base_layer` the islands are chosen first, and coded meanwhile too. */
static iw_status make_bases(iw_wavelet_encoder *encoder, iw_bytes *base_layer, iw_brick_report *report) {
    const iw_status status = base_layer ? iw_for_parts(encoder, IW_PART_WAVELET, iw_try_as_island) : IW_OK;
    if (status != IW_OK) return status;
    for (iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++)
        if (part->rather_island) part->kind = IW_PART_ISLAND;
    return iw_parallel_try(BASE_JOBS, 1, do_base_job, &(base_jobs){encoder, base_layer, report}, NULL);
}

/* Every part gets a bounded number of attempts and then becomes exact, so this ends. */
static iw_status fit_pieces(iw_wavelet_encoder *encoder, iw_coded_brick *coded, iw_brick_report *report) {
    iw_status status = iw_fit_outlines(encoder);
    for (uint32_t k = 0; encoder->plan.coarseness == 0 && k < encoder->part_count; k++)
        encoder->parts[k].kind = IW_PART_EXACT;
    for (bool first = true, done = false; status == IW_OK && !done; first = false) {
        /* The parts share the brick's triangles, so when one starts again, all do. */
        for (iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++)
            if (part->kind == IW_PART_WAVELET) iw_part_reset(part);
        status = make_bases(encoder, first && encoder->input.contour ? &coded->layers[0] : NULL, report);
        iw_account(encoder, IW_STAGE_SIMPLIFY);
        if (status == IW_OK) iw_choose_levels(encoder);
        if (status == IW_OK && encoder->plan.levels_only && !iw_has_wavelets(encoder))
            return IW_ERR_CANCELLED;
        if (status == IW_OK) status = iw_for_parts(encoder, IW_PART_EXACT, iw_fit_exactly);
        if (status == IW_OK) status = iw_fit_bases(encoder);
        if (status == IW_OK)
            status = encoder->goal.keep > 0 ? iw_keep_largest(encoder) : iw_fit_details(encoder, &done);
        done |= encoder->goal.keep > 0;
        iw_account(encoder, IW_STAGE_FIT);
    }
    return status;
}

static bool count_levels(const iw_wavelet_encoder *encoder, iw_brick_report *report) {
    for (int level = 0; level < IW_MAX_LAYERS; level++)
        report->level_triangles[level] = report->decoded_triangles;
    for (const iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++)
        for (int level = 0; level < part->piece.level_count; level++) {
            uint64_t count = 0;
            if (!iw_piece_count_triangles(&part->piece, level, &count)) return false;
            report->level_triangles[level] += count - part->decoded_triangles;
        }
    return true;
}

static iw_status fit(iw_wavelet_encoder *encoder, iw_coded_brick *coded, iw_brick_report *report) {
    iw_status status =
        IW_ASSERT_VALID(iw_check_mesh(encoder->input.mesh, NULL)) ? iw_split_input(encoder) : IW_ERR_MEMORY;
    if (status == IW_OK && encoder->input.contour) iw_choose_plain_islands(encoder);
    if (status == IW_OK) status = iw_for_parts(encoder, IW_PART_WAVELET, start_part);
    for (bool done = false; status == IW_OK && !done;) {
        iw_drop_outlines(encoder);
        status = fit_pieces(encoder, coded, report);
        if (!encoder->input.contour) break;
        if (status == IW_OK) status = iw_embed(encoder, &coded->layers[0], report, &done);
        iw_account(encoder, IW_STAGE_CERTIFY);
    }
    return status;
}

static bool gather_fringe(const iw_wavelet_encoder *encoder, iw_bytes *fringe) {
    for (const iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++)
        iw_fringe_add(fringe, encoder->goal.geometry, encoder->input.brick, &part->decoded.mesh);
    iw_fringe_add(fringe, encoder->goal.geometry, encoder->input.brick, &encoder->island_mesh);
    return !fringe->failed;
}

/* Adds the pieces to the islands' report. */
static void fill_report(const iw_wavelet_encoder *encoder, iw_brick_report *report) {
    for (const iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++) {
        const iw_distances distances = iw_part_distances(part);
        iw_distances_add(&report->distances, &distances);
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
    if (status == IW_OK && !gather_fringe(&encoder, &coded->fringe)) status = IW_ERR_MEMORY;
    if (status == IW_OK) status = iw_write_brick(&encoder, observer, coded);
    iw_account(&encoder, IW_STAGE_CODE);
    if (status == IW_OK) fill_report(&encoder, report);
    if (status == IW_OK && !count_levels(&encoder, report)) status = IW_ERR_MEMORY;
    if (status == IW_OK && encoder.input.contour &&
        report->decoded_triangles > iw_brick_most_triangles(encoder.input.brick))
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

#include "coding/wavelet/encoder/encode.h"

#include "coding/wavelet/encoder/stages.h"

/* Codes the brick with coarser and finer bases too, and keeps the smallest. The seams are the same in all. */
static iw_status try_other_bases(iw_wavelet_input input, iw_basis basis, const iw_goal *goal,
                                 iw_coded_brick *coded, iw_brick_report *report) {
    static const struct { float coarseness, roughness_factor; } trials[] = {{1.4f, 1.18f}, {0.8f, 1}};
    iw_status status = IW_OK;
    for (size_t k = 0; k < sizeof trials / sizeof *trials && status == IW_OK; k++) {
        iw_wavelet_encoder encoder = iw_encoder_for(input, basis, goal);
        encoder.plan.coarseness = trials[k].coarseness;
        encoder.plan.roughness_factor = trials[k].roughness_factor;
        iw_coded_brick other = {0};
        iw_brick_report figures;
        status = iw_run_stages(encoder, NULL, &other, &figures);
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

iw_status iw_wavelet_encode(const iw_contour *contour, iw_basis basis, const iw_goal *goal,
                            const iw_model_observer *observer, iw_coded_brick *coded, iw_brick_report *report,
                            iw_error *err) {
    *report = (iw_brick_report){0};
    if (contour->mesh.triangle_count == 0) return IW_OK;
    const iw_wavelet_input input = {&contour->mesh, &contour->brick, .contour = contour};
    iw_status status = iw_run_stages(iw_encoder_for(input, basis, goal), observer, coded, report);
    if (status == IW_OK && goal->effort == IW_EFFORT_BEST && goal->keep == 0)
        status = try_other_bases(input, basis, goal, coded, report);
    if (status == IW_OK) return IW_OK;
    iw_coded_brick_free(coded);
    if (status == IW_ERR_MEMORY) return iw_fail_memory(err);
    return iw_fail(err, IW_ERR_INTERNAL, "the wavelet coder failed on brick %lld; `--basis cells` avoids it",
                   (long long)contour->brick.index);
}

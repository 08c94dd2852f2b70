/* Coding by a share of the coefficients in place of a bound, as the papers do. */
#include "coding/wavelet/encoder/coefficients.h"
#include "coding/wavelet/encoder/stages.h"
#include "core/alloc.h"
#include "core/order.h"

#include <stdlib.h>

/* The quantum is so fine, for the encoder's RMS, that dropping coefficients is what makes the error. */
static const float unit_per_rms = 0.4f;

/* Quanta follow the norms, so the values compare as they stand. */
static iw_status drop_small_details(iw_wavelet_encoder *encoder) {
    size_t points = 0, count = 0;
    for (const iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++)
        points += part->solver.spline.count;
    float *sizes = NULL;
    if (!IW_NEW(sizes, points)) return IW_ERR_MEMORY;
    for (const iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++)
        for (uint32_t p = part->piece.counts[0]; p < part->solver.spline.count; p++)
            sizes[count++] = fabsf(part->solver.spline.values[p]);
    qsort(sizes, count, sizeof *sizes, iw_falling_floats);
    const size_t kept = (size_t)fmax(encoder->goal.keep * (double)points - (double)(points - count), 0);
    const float largest_dropped = kept < count ? sizes[kept] : 0;
    iw_free(sizes);
    for (iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++) {
        if (part->kind != IW_PART_WAVELET) continue;
        iw_spline *spline = &part->solver.spline;
        for (uint32_t p = part->piece.counts[0]; p < spline->count; p++) {
            if (fabsf(spline->values[p]) > largest_dropped) continue;
            spline->values[p] = 0;
            spline->directions[p] = (iw_vec){0};
        }
        iw_spline_place(spline);
    }
    return IW_OK;
}

/* Nothing is promised, so the largest error is only that of the vertices and the samples. */
static iw_status measure_as_decoded(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    iw_certificate certificate = {0};
    const bool ok =
        iw_spline_place_as_decoded(&part->solver.spline) && iw_part_measure(encoder, part) == IW_OK &&
        iw_certify(&part->solver.match.pairing, (iw_tolerance){INFINITY, INFINITY}, NULL, &certificate);
    part->distances.largest = fmax(part->distances.largest, certificate.largest);
    iw_certificate_free(&certificate);
    return ok ? IW_OK : IW_ERR_MEMORY;
}

iw_status iw_keep_largest(iw_wavelet_encoder *encoder) {
    iw_status status = IW_OK;
    iw_set_unit(encoder, unit_per_rms * encoder->rms);
    iw_for_wavelet_parts(encoder, iw_part_start, &status);
    for (int round = 0; round < encoder->plan.detail_rounds + 2; round++) {
        encoder->epsilon = 1;
        if (round == encoder->plan.detail_rounds && status == IW_OK) status = drop_small_details(encoder);
        if (round > 0) iw_for_wavelet_parts(encoder, iw_part_match, &status);
        iw_for_wavelet_parts(encoder, iw_part_solve, &status);
    }
    iw_for_wavelet_parts(encoder, iw_part_quantise, &status);
    iw_for_wavelet_parts(encoder, measure_as_decoded, &status);
    return status;
}

/* Parts on a stretched or curved grid. They are fitted in indices like any other, with triangles short enough
 * to stray little, and the bounds are then checked on the meshes as they will be placed. */
#include "coding/wavelet/encoder/stages.h"
#include "fit/measure_placed.h"

/* Found by trial: how far the longest edges may stray, as shares of the RMS on average and of the largest
 * error at worst. Triangles that are shorter than the contour's gain nothing. */
static const float rms_share = 1, worst_share = 0.3f, least_span = 1.5f;
static const float shortening = 0.75f;

void iw_limit_edges(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    if (!encoder->goal.geometry) return;
    const iw_sag sag = iw_sag_of(&encoder->placer, &part->original);
    const float square =
        iw_minf(rms_share * encoder->rms / (sag.rms + 1e-9f),
                worst_share * (float)fmin(encoder->goal.max_error, 1e3) / (sag.worst + 1e-9f));
    part->longest_edge = iw_maxf(sqrtf(square), least_span);
}

void iw_shorten_edges(iw_wavelet_part *part) {
    part->longest_edge *= shortening;
}

void iw_find_strays(const iw_wavelet_encoder *encoder, iw_wavelet_part *part, const iw_pairing *pairing) {
    iw_measure_strays(pairing, &encoder->placer, encoder->density, part->strayed);
    part->has_strayed = true;
}

bool iw_certify_placed(const iw_wavelet_encoder *encoder, iw_wavelet_part *part, iw_pairing *pairing,
                       iw_certificate *certificate) {
    if (!encoder->goal.geometry || certificate->breach_count) return true;
    const iw_tolerance flat = iw_certified_tolerance(encoder);
    const float stray = (float)encoder->goal.stray;
    if (!iw_certify_strays(pairing, &encoder->placer, flat.prove,
                           (iw_tolerance){flat.refuse + stray, flat.prove + stray}, certificate))
        return false;
    if (certificate->breach_count == 0) iw_find_strays(encoder, part, pairing);
    return true;
}

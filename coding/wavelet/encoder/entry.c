#include "coding/coding.h"
#include "coding/wavelet/encoder/encode.h"

static iw_status bicubic(const iw_contour *contour, const iw_goal *goal, iw_coded_brick *coded,
                         iw_brick_report *report, iw_error *err) {
    return iw_wavelet_encode(contour, IW_BASIS_BICUBIC, goal, NULL, coded, report, err);
}

static iw_status bilinear(const iw_contour *contour, const iw_goal *goal, iw_coded_brick *coded,
                          iw_brick_report *report, iw_error *err) {
    return iw_wavelet_encode(contour, IW_BASIS_BILINEAR, goal, NULL, coded, report, err);
}

const iw_coding_encoder iw_bicubic_encoder = {bicubic, .bytes_per_triangle = {450, 550, 550},
                                              .wavelets = true, .basis = IW_BASIS_BICUBIC};
const iw_coding_encoder iw_bilinear_encoder = {bilinear, .bytes_per_triangle = {450, 550, 550},
                                               .wavelets = true, .basis = IW_BASIS_BILINEAR};

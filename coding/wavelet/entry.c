#include "coding/coding.h"
#include "coding/wavelet/decode.h"

static iw_status bicubic(const iw_decode_request *request, iw_patch *patch, iw_error *err) {
    return iw_wavelet_decode(IW_BASIS_BICUBIC, request, patch, err);
}

static iw_status bilinear(const iw_decode_request *request, iw_patch *patch, iw_error *err) {
    return iw_wavelet_decode(IW_BASIS_BILINEAR, request, patch, err);
}

static iw_status first_of(iw_basis basis, iw_decode_request request, iw_patch *patch, iw_error *err) {
    request.first_generation = true;
    return iw_wavelet_decode(basis, &request, patch, err);
}

static iw_status first_bicubic(const iw_decode_request *request, iw_patch *patch, iw_error *err) {
    return first_of(IW_BASIS_BICUBIC, *request, patch, err);
}

static iw_status first_bilinear(const iw_decode_request *request, iw_patch *patch, iw_error *err) {
    return first_of(IW_BASIS_BILINEAR, *request, patch, err);
}

const iw_coding_decoder iw_first_bicubic_decoder = {first_bicubic, .bytes_per_triangle = 220,
                                                    .has_levels = true, .retired = true,
                                                    .successor = IW_CODING_BICUBIC};
const iw_coding_decoder iw_first_bilinear_decoder = {first_bilinear, .bytes_per_triangle = 220,
                                                     .has_levels = true, .retired = true,
                                                     .successor = IW_CODING_BILINEAR};
const iw_coding_decoder iw_bicubic_decoder = {bicubic, .bytes_per_triangle = 220, .has_levels = true};
const iw_coding_decoder iw_bilinear_decoder = {bilinear, .bytes_per_triangle = 220, .has_levels = true};

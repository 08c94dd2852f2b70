#include "coding/coding.h"
#include "coding/subdivision/decode.h"

static iw_status decode(const iw_decode_request *request, iw_patch *patch, iw_error *err) {
    return iw_subdivision_decode(request->basis, &request->chunks, request->level, request->most_triangles,
                                 patch, err);
}

const iw_coding_decoder iw_subdivision_decoder = {decode, .bytes_per_triangle = 220, .has_levels = true,
                                                  .any_basis = true};

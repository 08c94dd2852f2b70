#include "coding/cells/decode.h"
#include "coding/coding.h"

static iw_status decode(const iw_decode_request *request, iw_patch *patch, iw_error *err) {
    return iw_cells_decode_brick(request->brick, &request->chunks, patch, err);
}

const iw_coding_decoder iw_cells_decoder = {decode, .bytes_per_triangle = 150};

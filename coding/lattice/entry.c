#include "coding/lattice/decode.h"
#include "coding/lattice/stitched.h"

static iw_status decode(const iw_decode_request *request, iw_patch *patch, iw_error *err) {
    return (request->brick->grid.refinement ? iw_stitched_decode : iw_lattice_decode)(request, patch, err);
}

const iw_coding_decoder iw_cells_decoder = {decode, .bytes_per_triangle = 180, .has_levels = true,
                                            .lattices = true};

#include "coding/coding.h"
#include "coding/lattice/encoder/encode.h"
#include "coding/lattice/encoder/stitched.h"

static iw_status encode(const iw_contour *contour, const iw_goal *goal, iw_coded_brick *coded,
                        iw_brick_report *report, iw_error *err) {
    return (contour->dual ? iw_stitched_encode : iw_lattice_encode)(contour, goal, coded, report, err);
}

const iw_coding_encoder iw_cells_encoder = {encode, .bytes_per_triangle = {230, 230, 230}};

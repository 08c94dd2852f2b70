#include "coding/cells/encoder/encode.h"
#include "coding/coding.h"

const iw_coding_encoder iw_cells_encoder = {iw_cells_encode_brick, .bytes_per_triangle = {230, 230, 230}};

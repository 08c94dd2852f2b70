#include "coding/cells/decode.h"
#include "coding/coding.h"

const iw_coding_decoder iw_cells_decoder = {iw_cells_decode, .bytes_per_triangle = 150};

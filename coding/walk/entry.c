#include "coding/walk/decode.h"

const iw_coding_decoder iw_first_cells_decoder = {iw_walk_decode, .bytes_per_triangle = 150, .retired = true,
                                                  .successor = IW_CODING_CELLS};

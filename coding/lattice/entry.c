#include "coding/lattice/decode.h"

const iw_coding_decoder iw_cells_decoder = {iw_lattice_decode, .bytes_per_triangle = 180, .has_levels = true,
                                            .lattices = true};

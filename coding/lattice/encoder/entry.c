#include "coding/coding.h"
#include "coding/lattice/encoder/encode.h"

const iw_coding_encoder iw_cells_encoder = {iw_lattice_encode, .bytes_per_triangle = {230, 230, 230}};

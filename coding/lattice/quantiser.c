#include "coding/lattice/quantiser.h"

int32_t iw_qp_within(double cells) {
    int32_t qp = IW_TOP_QP;
    while (qp > 0 && iw_qp_quantum(qp) > cells * IW_FIXED_ONE) qp--;
    return qp;
}

int32_t iw_code_qp(iw_coder *coder, int32_t qp) {
    return (int32_t)iw_code_uniform(coder, IW_TOP_QP + 1, (uint32_t)qp);
}

int32_t iw_code_qp_change(iw_coder *coder, int32_t from, int32_t to) {
    const int32_t size =
        (int32_t)(iw_code_gamma(coder, (uint32_t)(to < from ? from - to : to - from)) & IW_TOP_QP);
    return iw_clamp32(size && iw_code_bit(coder, 32768, to < from) ? from - size : from + size, 0, IW_TOP_QP);
}

iw_cell_quantiser iw_code_quantiser(iw_coder *coder, iw_cell_quantiser quantiser, bool any_shared) {
    quantiser.widest = iw_code_bit(coder, 16384, quantiser.widest != IW_TOP_QP)
                           ? iw_code_qp(coder, quantiser.widest)
                           : IW_TOP_QP;
    if (any_shared) quantiser.seam_qp = iw_code_qp(coder, quantiser.seam_qp);
    quantiser.polish = iw_code_bit(coder, 57344, quantiser.polish);
    return quantiser;
}

unsigned iw_code_seam_faces(iw_coder *coder, const iw_brick *brick, unsigned periodic) {
    unsigned faces = iw_brick_seam_faces(brick);
    periodic = iw_code_bit(coder, 4096, periodic != 0) ? iw_code_uniform(coder, 8, periodic) : 0;
    for (unsigned axis = 0; axis < 3; axis++) faces |= (periodic >> axis & 1) * (3u << 2 * axis);
    return faces;
}

/* Near a brick's edges a triangle may have no vertex but shared ones, so there the lattice is twice as fine.
 * Every brick that holds the vertex comes to the same answer. */
uint8_t iw_seam_kind(const iw_brick *brick, unsigned seam_faces, iw_edge edge) {
    int near = 0;
    for (int axis = 0; axis < 3; axis++) {
        const int32_t sample = (int32_t)iw_edge_sample(edge, axis);
        near += sample <= 1 || sample >= brick->cells[axis] - 1;
        near += brick->grid.samples[axis] == 2 || brick->grid.brick_cells <= 2;
    }
    if (near == 0 || !(iw_edge_faces(brick, edge) & seam_faces)) return 0;
    return near > 1 ? 2 : 1;
}

/* A gap whose mean is known, in a Golomb code. */
static uint32_t code_gap(iw_coder *coder, uint32_t mean, uint32_t gap, uint32_t most) {
    const uint32_t span = mean - mean / 3 + 1;
    uint32_t first = 0;
    while (first <= most && iw_code_bit(coder, 32768, gap >= first + span)) first += span;
    return first + iw_code_uniform(coder, span, gap - first);
}

bool iw_code_corrections(iw_coder *coder, iw_corrections corrections, uint32_t count, const uint8_t *seams,
                         int32_t *values) {
    const uint32_t moved = iw_code_gamma(coder, (uint32_t)corrections.count);
    if (moved > count) return false;
    const int32_t qp = moved ? iw_code_qp(coder, corrections.qp) : 0;
    iw_bit_model large = {8192, 2}, outwards = {16384, 2};
    for (uint32_t k = 0, next = 0; k < moved; k++) {
        const iw_correction given = corrections.list ? corrections.list[k] : (iw_correction){next, 1};
        const uint32_t v = next + code_gap(coder, (count - moved) / moved, given.vertex - next, count);
        if (v >= count || seams[v]) return false;
        uint32_t size = (uint32_t)(given.quanta < 0 ? -given.quanta : given.quanta);
        size =
            iw_code_adaptive(coder, &large, size > 1) ? 2 + iw_code_gamma(coder, size > 1 ? size - 2 : 0) : 1;
        if (size > IW_FIXED_ONE) return false;
        const bool low = values[v] < IW_FIXED_ONE / 2,
                   negative = iw_code_adaptive(coder, &outwards, (given.quanta < 0) == low) == low;
        values[v] = iw_corrected(values[v], qp, negative ? -(int32_t)size : (int32_t)size);
        next = v + 1;
    }
    return true;
}

#include "coding/wavelet/details.h"
#include "core/alloc.h"

typedef struct {
    iw_model *model;
    iw_bit_model sizes[2];
} repair_coder;

static void code_quanta(repair_coder *c, int32_t quanta[3]) {
    iw_coder *coder = &c->model->coder;
    for (int axis = 0; axis < 3; axis++) {
        const uint32_t wanted = (uint32_t)iw_abs(quanta[axis]);
        if (!iw_code_adaptive(coder, &c->sizes[0], wanted > 0)) continue;
        const int64_t size = iw_code_adaptive(coder, &c->sizes[1], wanted > 1)
                                 ? 2 + (int64_t)iw_code_gamma(coder, wanted - 2)
                                 : 1;
        quanta[axis] = (int32_t)iw_min(size, IW_COEFFICIENT_LIMIT) *
                       (iw_code_uniform(coder, 2, quanta[axis] < 0) ? -1 : 1);
    }
}

/* A damaged stream ends the list early; the caller then finds that it has overrun. */
static bool code_corrections(repair_coder *c, iw_piece *piece) {
    iw_coder *coder = &c->model->coder;
    const uint32_t points = piece->counts[piece->level_count];
    const uint32_t total = (uint32_t)iw_min(iw_code_gamma(coder, piece->correction_count), points);
    if (iw_model_reads(c->model) && !IW_NEW_ZERO(piece->corrections, total)) return false;
    uint32_t k = 0;
    for (uint32_t next = 0; k < total && next < points && !iw_model_overran(c->model); k++) {
        iw_piece_correction *correction = &piece->corrections[k];
        const uint32_t width = (points - next) / (total - k + 1) + 1, gap = correction->point - next;
        const int64_t whole = iw_code_gamma(coder, gap / width);
        correction->point =
            (uint32_t)iw_min(next + whole * width + iw_code_uniform(coder, width, gap % width), points - 1);
        next = correction->point + 1;
        code_quanta(c, correction->quanta);
    }
    piece->correction_count = k;
    return true;
}

static bool code_insertions(repair_coder *c, iw_piece *piece) {
    iw_coder *coder = &c->model->coder;
    piece->insertion_count =
        (uint32_t)iw_min(iw_code_gamma(coder, piece->insertion_count), IW_MOST_INSERTIONS);
    if (iw_model_reads(c->model) && !IW_NEW_ZERO(piece->insertions, piece->insertion_count)) return false;
    const uint32_t width = 2 * piece->counts[piece->level_count];
    for (uint32_t k = 0; k < piece->insertion_count; k++) {
        iw_insertion *next = &piece->insertions[k];
        const int64_t whole = iw_code_gamma(coder, next->corner / width);
        next->corner =
            (uint32_t)iw_min(whole * width + iw_code_uniform(coder, width, next->corner % width), UINT32_MAX);
        code_quanta(c, next->quanta);
    }
    return true;
}

bool iw_code_repairs(iw_model *model, iw_piece *piece) {
    if (!iw_model_fixed_bit(model, 8192, piece->correction_count + piece->insertion_count > 0)) return true;
    repair_coder c = {model, {IW_BIT_MODEL_EVEN, IW_BIT_MODEL_EVEN}};
    return code_corrections(&c, piece) && code_insertions(&c, piece);
}

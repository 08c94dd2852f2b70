#include "coding/nudges.h"

#include "core/fixed.h"

static bool has_moved(const iw_vec *origins, const iw_vec *points, uint32_t v) {
    return origins && iw_length2(points[v] - origins[v]) > 0;
}

/* The move is not zero, and lies along the axes from `first` to `last`. */
static iw_fix code_move(iw_nudge_coder *n, iw_coder *coder, int first, int last, iw_fix move) {
    const int64_t bits = move.at[0] | move.at[1] | move.at[2];
    int shift = n->top;
    while (shift > 0 &&
           iw_code_adaptive(coder, &n->finer[iw_min(n->top - shift, 2)], bits & ((1 << shift) - 1)))
        shift--;
    bool any = false;
    for (int axis = first; axis <= last; axis++) {
        const uint32_t wanted = (uint32_t)(iw_abs(move.at[axis]) >> shift);
        if ((any || axis < last) && !iw_code_adaptive(coder, &n->sizes[any], wanted > 0)) continue;
        const int64_t size = iw_code_adaptive(coder, &n->sizes[2], wanted > 1)
                                 ? 2 + (int64_t)iw_code_gamma(coder, wanted - 2)
                                 : 1;
        move.at[axis] = (size << shift) * (iw_code_uniform(coder, 2, move.at[axis] < 0) ? -1 : 1);
        any = true;
    }
    return move;
}

/* A damaged stream ends the list early; the caller then finds that it has overrun. */
bool iw_code_nudges(iw_nudge_coder *n, iw_coder *coder, const iw_vec *origins, const iw_edge *edges,
                    uint32_t count, iw_vec *points) {
    uint32_t total = 0;
    for (uint32_t v = 0; origins && v < count; v++) total += has_moved(origins, points, v);
    if (n->any.one == 0) n->any = (iw_bit_model){8192, 2};
    if (!iw_code_adaptive(coder, &n->any, total > 0)) return false;
    if (!n->started) {
        n->top = (int)iw_code_uniform(coder, IW_FIXED_BITS + 1, (uint32_t)n->top);
        for (int k = 0; k < 3; k++) n->finer[k] = n->sizes[k] = IW_BIT_MODEL_EVEN;
        n->started = true;
    }
    total = (uint32_t)iw_min((int64_t)iw_code_gamma(coder, total - 1) + 1, count);
    for (uint32_t k = 0, v = 0; k < total && v < count && !iw_coder_overran(coder); k++, v++) {
        const uint32_t width = (count - v) / (total - k + 1) + 1;
        uint32_t gap = 0;
        while (origins && !has_moved(origins, points, v + gap)) gap++;
        const int64_t whole = iw_code_gamma(coder, gap / width);
        v = (uint32_t)iw_min(v + whole * width + iw_code_uniform(coder, width, gap % width), count - 1);
        const iw_fix move =
            code_move(n, coder, edges ? iw_edge_axis(edges[v]) : 0, edges ? iw_edge_axis(edges[v]) : 2,
                      origins ? iw_fix_from_vec(points[v] - origins[v]) : (iw_fix){0});
        if (!origins) points[v] = iw_fix_to_vec(iw_fix_limit(iw_fix_add(iw_fix_from_vec(points[v]), move)));
    }
    return true;
}

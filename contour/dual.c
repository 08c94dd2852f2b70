#include "contour/dual.h"

/* A link has its first end's sample, the step to the second's, and then these flags. */
enum { SAMPLE_BITS = 7, STEP_SHIFT = 3 * SAMPLE_BITS, STEPS = 27 };
enum { FIRST_COARSER = 1 << 26, SECOND_COARSER = 1 << 27, FROM_MIDDLE = 1 << 28 };

/* A key holds this many bits of each index, and a hash of the others and of the fan. Caps and walls lie below
 * index 0. */
enum { KEY_BITS = 17, KEY_BIAS = 4 };

enum { END_MARGIN = 4, SLANTED_GRAIN = 16 };

iw_dual iw_dual_of(const iw_brick *brick) {
    const iw_refinement *mesh = brick->grid.refinement;
    iw_dual dual = {.halvings = brick->halvings,
                    .centred = mesh->centred,
                    .capped = mesh->capped,
                    .periodic = mesh->periodic,
                    .axis_walls = mesh->axis_walls};
    for (int axis = 0; axis < 3; axis++) {
        dual.low[axis] = mesh->boxes[brick->index].low[axis];
        dual.count[axis] =
            (brick->grid.samples[axis] - (mesh->capped >> axis & 1 ? 3 : 1)) >> brick->halvings;
        dual.size[axis] = brick->cells[axis];
    }
    return dual;
}

int64_t iw_node_index(const iw_dual *dual, const iw_dual_node *node, int axis) {
    const int64_t cell = dual->low[axis] + node->at[axis];
    return node->coarser ? iw_parent_cell(cell, dual->count[axis]) : cell;
}

iw_fix iw_node_place(const iw_dual *dual, const iw_dual_node *node) {
    iw_fix place;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t index = iw_node_index(dual, node, axis);
        int64_t halves = 2 * index + node->middle;
        /* The first sample beyond the last centre lies in the wall. */
        if (dual->centred >> axis & 1) halves += index < 0 ? 2 : index < dual->count[axis] >> node->coarser;
        place.at[axis] = (node->coarser ? 2 * halves : halves) - 2 * dual->low[axis];
    }
    return place;
}

static bool comes_first(const iw_dual *dual, const iw_dual_node *a, const iw_dual_node *b) {
    if (a->middle || b->middle) return a->middle;
    if (a->coarser != b->coarser) return b->coarser;
    int axis = 2;
    while (axis > 0 && iw_node_index(dual, a, axis) == iw_node_index(dual, b, axis)) axis--;
    return iw_node_index(dual, a, axis) < iw_node_index(dual, b, axis);
}

iw_dual_link iw_link_between(const iw_dual *dual, iw_dual_node a, iw_dual_node b) {
    const bool in_order = comes_first(dual, &a, &b);
    const iw_dual_node *first = in_order ? &a : &b, *second = in_order ? &b : &a;
    uint32_t sample = 0, step = 0;
    for (int axis = 2; axis >= 0; axis--) {
        sample = sample << SAMPLE_BITS | (uint32_t)first->at[axis];
        step = 3 * step + (uint32_t)(second->at[axis] - first->at[axis] + 1);
    }
    return sample | step << STEP_SHIFT | (first->coarser ? FIRST_COARSER : 0u) |
           (second->coarser ? SECOND_COARSER : 0u) | (first->middle ? FROM_MIDDLE : 0u);
}

void iw_link_ends(iw_dual_link link, iw_dual_node ends[2]) {
    ends[0] = (iw_dual_node){.coarser = link & FIRST_COARSER, .middle = link & FROM_MIDDLE};
    ends[1] = (iw_dual_node){.coarser = link & SECOND_COARSER};
    for (int32_t axis = 0, step = (int32_t)(link >> STEP_SHIFT & 31); axis < 3; axis++, step /= 3) {
        ends[0].at[axis] = (int32_t)(link >> SAMPLE_BITS * axis & ((1 << SAMPLE_BITS) - 1));
        ends[1].at[axis] = ends[0].at[axis] + step % 3 - 1;
    }
}

bool iw_link_is_straight(const iw_dual *dual, iw_dual_link link) {
    iw_dual_node ends[2];
    iw_link_ends(link, ends);
    int apart = 0;
    for (int axis = 0; axis < 3; axis++)
        apart += iw_node_index(dual, &ends[0], axis) != iw_node_index(dual, &ends[1], axis);
    return apart == 1 && ends[0].coarser == ends[1].coarser && !ends[0].middle;
}

/* Says which link of its first end it is, from 0 to 61. */
static uint64_t way_of(const iw_dual *dual, const iw_dual_node ends[2]) {
    iw_dual_node from = ends[0];
    from.coarser = ends[1].coarser;
    int64_t step = 0, corner = 0;
    for (int axis = 2; axis >= 0; axis--) {
        step = 3 * step + iw_node_index(dual, &ends[1], axis) - iw_node_index(dual, &from, axis) + 1;
        corner = 2 * corner + ends[1].at[axis] - from.at[axis];
    }
    if (from.middle) return (uint64_t)(corner + 2 * (int64_t)STEPS);
    return (uint64_t)(ends[0].coarser != ends[1].coarser ? STEPS + step : step);
}

uint64_t iw_link_key(const iw_dual *dual, iw_dual_link link, int across) {
    iw_dual_node ends[2];
    iw_link_ends(link, ends);
    uint64_t low = 0, high = 0;
    for (int axis = 2; axis >= 0; axis--) {
        const uint64_t index =
            axis == across ? 0 : (uint64_t)(iw_node_index(dual, &ends[0], axis) + KEY_BIAS);
        low = low << KEY_BITS | (index & ((1 << KEY_BITS) - 1));
        high = high << KEY_BITS | index >> KEY_BITS;
    }
    high = high * IW_MOST_FANS + (link >> IW_LINK_FAN_SHIFT);
    low ^= high * 0x9e3779b97f4a7c15u >> (64 - 3 * KEY_BITS);
    return (low << 5 | (uint64_t)(dual->halvings + ends[0].coarser)) << 6 | way_of(dual, ends);
}

int32_t iw_link_snap(const iw_dual *dual, iw_dual_link link, double crossing) {
    const bool straight = iw_link_is_straight(dual, link);
    const int32_t grain = straight ? 1 : SLANTED_GRAIN, margin = straight ? END_MARGIN : SLANTED_GRAIN;
    crossing = crossing > margin ? crossing : margin;
    crossing = crossing < IW_FIXED_ONE - margin ? crossing : IW_FIXED_ONE - margin;
    return (int32_t)(crossing / grain + 0.5) * grain;
}

/* Gives its first end, and sets the way to the second. */
static iw_fix span_of(const iw_dual *dual, iw_dual_link link, iw_fix *way) {
    iw_dual_node ends[2];
    iw_link_ends(link, ends);
    const iw_fix from = iw_node_place(dual, &ends[0]);
    *way = iw_fix_sub(iw_node_place(dual, &ends[1]), from);
    return from;
}

iw_vec iw_link_point(const iw_dual *dual, iw_dual_link link, int32_t crossing) {
    iw_fix way;
    const iw_fix from = span_of(dual, link, &way);
    iw_vec point = {0};
    for (int axis = 0; axis < 3; axis++)
        point[axis] = (float)(from.at[axis] * IW_FIXED_ONE + way.at[axis] * crossing) * 0x1p-17f;
    return point;
}

int32_t iw_link_crossing(const iw_dual *dual, iw_dual_link link, iw_vec point) {
    iw_fix way;
    const iw_fix from = span_of(dual, link, &way);
    const int axis = way.at[0] ? 0 : way.at[1] ? 1 : 2;
    return way.at[axis]
               ? (int32_t)(((int64_t)(point[axis] * 0x1p17f) - from.at[axis] * IW_FIXED_ONE) / way.at[axis])
               : 0;
}

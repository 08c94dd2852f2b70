#include "coding/lattice/transitions.h"

#include "core/alloc.h"
#include "core/order.h"

#include <stdlib.h>

/* More flags of a sample's state. */
enum { SIGNED = 32, SPLIT = 64 /* its parent is no leaf */, VISITED = 128 /* the cell that it names */ };

enum { MOST_VOTES = 6 };

typedef struct {
    iw_transitions *known;
    iw_coder *coder;
    iw_bit_model coarser[3][3], foreign[2], missing, inside[2][2 * MOST_VOTES + 1], middle[9];
} walker;

static uint8_t *state_at(const iw_transitions *self, const int32_t at[3]) {
    return self->states + iw_dual_offset(&self->dual, at);
}

/* Adds flags to all samples that have the parent of this one. */
static void mark_siblings(const iw_transitions *self, const int32_t at[3], unsigned flags) {
    int32_t other[3];
    for (int axis = 0; axis < 3; axis++) {
        const int64_t cell = self->dual.low[axis] + at[axis];
        other[axis] = cell < 0 || cell >= self->dual.count[axis] ? at[axis] : at[axis] + (cell % 2 ? -1 : 1);
    }
    for (int k = 0; k < 8; k++)
        *state_at(self, (const int32_t[3]){(k & 1 ? other : at)[0], (k & 2 ? other : at)[1],
                                           (k & 4 ? other : at)[2]}) |= (uint8_t)flags;
}

void iw_transitions_note(iw_transitions *self, iw_edge edge, bool low_inside) {
    iw_dual_node ends[2];
    iw_link_ends(iw_link_of_edge(&self->dual, edge), ends);
    for (int end = 0; end < 2; end++) {
        if (!(*state_at(self, ends[end].at) & SPLIT)) mark_siblings(self, ends[end].at, SPLIT);
        *state_at(self, ends[end].at) |= IW_CELL_LEAF | SIGNED | (low_inside != end ? IW_STATE_INSIDE : 0);
    }
}

static unsigned true_state(const iw_transitions *self, const int32_t at[3]) {
    return self->truth ? self->truth->dual->states[iw_dual_offset(&self->dual, at)] : 0;
}

static void code_kind(walker *w, const int32_t at[3]) {
    uint8_t *state = state_at(w->known, at);
    const unsigned truth = true_state(w->known, at) & IW_STATE_KIND;
    int coarser = 0, split = 0, foreign = 0;
    for (int face = 0; face < 6; face++) {
        int32_t next[3] = {at[0], at[1], at[2]};
        next[face / 2] += face % 2 ? 1 : -1;
        const unsigned beside = *state_at(w->known, next);
        coarser += (beside & IW_STATE_KIND) == IW_CELL_COARSER;
        split += (beside & SPLIT) != 0;
        foreign |= (beside & IW_STATE_KIND) == IW_CELL_FINER;
    }
    if (!(*state & SPLIT)) {
        const bool is = iw_code_adaptive(w->coder, &w->coarser[iw_min(coarser, 2)][iw_min(split, 2)],
                                         truth == IW_CELL_COARSER);
        mark_siblings(w->known, at, is ? IW_CELL_COARSER : SPLIT);
        if (is) return;
    }
    *state |= iw_code_adaptive(w->coder, &w->foreign[foreign], truth != IW_CELL_LEAF) ? IW_CELL_FINER
                                                                                      : IW_CELL_LEAF;
}

/* The signs that are known round a sample, where nearer ones count more. */
static int votes_at(const iw_transitions *self, const int32_t at[3]) {
    int votes = 0;
    for (int k = 0; k < 27; k++) {
        const int32_t x = k % 3 - 1, y = k / 3 % 3 - 1, z = k / 9 - 1;
        const unsigned state = *state_at(self, (const int32_t[3]){at[0] + x, at[1] + y, at[2] + z});
        if (state & SIGNED) votes += (state & IW_STATE_INSIDE ? 1 : -1) * (8 >> (x * x + y * y + z * z));
    }
    return (int)iw_clamp(votes / 2, -MOST_VOTES, MOST_VOTES);
}

static void code_sign(walker *w, const iw_dual_node *node) {
    const unsigned truth = true_state(w->known, node->at);
    unsigned flags = SIGNED;
    if (iw_code_adaptive(w->coder, &w->missing, truth & IW_STATE_MISSING))
        flags |= IW_STATE_MISSING;
    else if (iw_code_adaptive(w->coder, &w->inside[node->coarser][MOST_VOTES + votes_at(w->known, node->at)],
                              truth & IW_STATE_INSIDE))
        flags |= IW_STATE_INSIDE;
    if (node->coarser) mark_siblings(w->known, node->at, flags);
    *state_at(w->known, node->at) |= (uint8_t)flags;
}

/* Learns a cell, and lists it if it is a transition that is crossed. */
static bool visit(walker *w, const int32_t at[3]) {
    iw_transitions *known = w->known;
    if (!iw_dual_has_cell(&known->dual, at) || *state_at(known, at) & VISITED) return true;
    *state_at(known, at) |= VISITED;
    iw_dual_cell cell = {{at[0], at[1], at[2]}, .own = false};
    for (int c = 0; c < 8; c++) {
        const iw_dual_node node = iw_cell_node(&cell, c);
        if (!(*state_at(known, node.at) & IW_STATE_KIND)) code_kind(w, node.at);
    }
    cell = iw_dual_cell_at(&known->dual, known->states, at);
    if (!cell.own || !cell.coarser) return true;
    for (int c = 0; c < 8; c++) {
        const iw_dual_node node = iw_cell_node(&cell, c);
        if (!(*state_at(known, node.at) & SIGNED)) code_sign(w, &node);
    }
    cell = iw_dual_cell_at(&known->dual, known->states, at);
    if (!iw_cell_is_crossed(&cell)) return true;
    if (iw_cell_has_middle(&cell) && iw_code_adaptive(w->coder, &w->middle[__builtin_popcount(cell.inside)],
                                                      true_state(known, at) & IW_STATE_MIDDLE_INSIDE))
        *state_at(known, at) |= IW_STATE_MIDDLE_INSIDE;
    if (!IW_RESERVE(known->cells, known->cell_capacity, known->cell_count + 1)) return false;
    known->cells[known->cell_count++] = iw_dual_cell_name(at);
    return true;
}

/* Goes on through each face that has both levels and both signs. */
static bool spread(walker *w, iw_edge name) {
    static const unsigned corners[6] = {0x55, 0xaa, 0x33, 0xcc, 0x0f, 0xf0};
    const iw_dual_cell cell = iw_dual_cell_named(&w->known->dual, w->known->states, name);
    bool room = true;
    for (int face = 0; face < 6 && room; face++) {
        const unsigned all = corners[face];
        if (!(cell.coarser & all) || !(~cell.coarser & all) || !(cell.inside & all) || !(~cell.inside & all))
            continue;
        int32_t next[3] = {cell.at[0], cell.at[1], cell.at[2]};
        next[face / 2] += face % 2 ? 1 : -1;
        room = visit(w, next);
    }
    return room;
}

/* Sets `at` to the next cell of the true surface that no walk has reached, if there is one. */
static bool find_seed(const iw_transitions *self, uint32_t *triangle, int32_t at[3]) {
    for (; self->truth && *triangle < self->truth->mesh.triangle_count; ++*triangle) {
        const iw_edge name = self->truth->cells[*triangle];
        for (int axis = 0; axis < 3; axis++) at[axis] = (int32_t)iw_edge_sample(name, axis);
        if (name != IW_IN_REGULAR_CELL && !(*state_at(self, at) & VISITED)) return true;
    }
    return false;
}

static int by_name(const void *a, const void *b) {
    return IW_COMPARE(*(const iw_edge *)a, *(const iw_edge *)b);
}

static walker walker_of(iw_transitions *known, iw_coder *coder) {
    walker w = {known, coder, .foreign = {{1024, 4}, IW_BIT_MODEL_EVEN}, .missing = {256, 16}};
    for (int k = 0; k < 9; k++) {
        w.coarser[k / 3][k % 3] = (iw_bit_model){(uint16_t)(32768 + 14336 * (k / 3 - k % 3)), 2};
        w.middle[k] = (iw_bit_model){(uint16_t)(4096 + 7168 * k), 4};
    }
    for (int k = 0; k <= 2 * MOST_VOTES; k++)
        w.inside[0][k] = w.inside[1][k] = (iw_bit_model){(uint16_t)(32768 + 5120 * (k - MOST_VOTES)), 4};
    return w;
}

bool iw_code_transitions(iw_transitions *self, iw_coder *coder) {
    walker w = walker_of(self, coder);
    uint32_t triangle = 0;
    int32_t at[3] = {0};
    bool room = true;
    while (room && !iw_coder_overran(coder) && iw_code_bit(coder, 32768, find_seed(self, &triangle, at))) {
        for (int axis = 0; axis < 3; axis++)
            at[axis] = 1 + (int32_t)iw_code_uniform(coder, (uint32_t)self->dual.size[axis] - 3,
                                                    (uint32_t)at[axis] - 1);
        size_t next = self->cell_count;
        room = visit(&w, at);
        for (; next < self->cell_count && room && !iw_coder_overran(coder); next++)
            room = spread(&w, self->cells[next]);
    }
    if (self->cell_count) qsort(self->cells, self->cell_count, sizeof *self->cells, by_name);
    return room;
}

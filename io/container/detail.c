#include "io/container/detail.h"

#include "core/alloc.h"
#include "core/heap.h"
#include "core/sort.h"

#include <string.h>

/* Once the budget refuses a piece, others are refined only down to this share of its urgency. So levels stay
 * within a step of each other. */
static const float EVENNESS = 0.6f;

typedef struct {
    const iw_tree *const *trees;
    iw_sight view;
    iw_detail *detail;
    size_t capacity;
    iw_heap waiting;
    double front; /* the depth of the nearest piece, once that is known */
    float least; /* the urgency below which no more triangles are spent; 0 until the budget refuses a piece */
} refiner;

static const iw_tier *tier_of(const iw_tree *tree, const iw_tree_piece *piece) {
    return iw_tier_at(&iw_surface_header(tree->surface)->tiers, piece->tier);
}

static iw_piece_pick at_level(const refiner *self, iw_piece_pick pick, int level) {
    const iw_tree *tree = self->trees[pick.tree];
    double cell = 0;
    for (int axis = 0; axis < 3; axis++) cell = fmax(cell, pick.seen.pixels[axis] / pick.piece->cells[axis]);
    const iw_form_estimate *form = &tree->forms[pick.piece->tier][level];
    pick.level = level;
    pick.triangles = pick.piece->share * form->triangles;
    pick.error = cell * (self->view.coloured ? form->colour_error : form->error);
    return pick;
}

static double cost_of(const iw_piece_pick *pick) {
    return pick->triangles * (double)pick->seen.copies;
}

/* Within a budget the picture's middle, where one looks, gets up to a level more than its corners. What lies
 * far behind the front is likely to be hidden, and a close view of a deep field would spend all on it. */
static float urgency_of(const refiner *self, const iw_piece_pick *pick) {
    const iw_sighting *seen = &pick->seen;
    const double behind =
        seen->depth > self->front && seen->reach > 0 ? (seen->depth - self->front) / seen->reach : 0;
    return (float)(pick->error / ((1 + seen->offset) * (1 + behind)));
}

static bool enqueue(refiner *self, size_t index) {
    const iw_piece_pick *pick = &self->detail->picks[index];
    const float urgency = urgency_of(self, pick);
    uint32_t bits = 0;
    memcpy(&bits, &urgency, sizeof bits);
    return !(pick->error > self->view.pixel_error) ||
           iw_heap_push(&self->waiting, (uint64_t)~bits << 32 | index);
}

/* Appends a piece at its coarsest level, unless it is out of sight. */
static bool add_pick(refiner *self, size_t tree, size_t piece, uint32_t parent) {
    iw_detail *detail = self->detail;
    iw_piece_pick pick = {&self->trees[tree]->pieces[piece], tree, .parent = parent};
    pick.seen = iw_sight_of_box(&self->view, pick.piece->bounds);
    detail->complete &= pick.seen.copies > 0;
    if (pick.seen.copies == 0) return true;
    if (!IW_RESERVE(detail->picks, self->capacity, detail->count + 1)) return false;
    detail->picks[detail->count++] =
        at_level(self, pick, tier_of(self->trees[tree], pick.piece)->first_level);
    return true;
}

/* On a refined mesh the tiers do not nest, so all pieces of one give way together. */
static bool is_fellow(const refiner *self, const iw_piece_pick *pick, const iw_piece_pick *other) {
    return iw_surface_header(self->trees[pick->tree]->surface)->grid.refinement &&
           other->tree == pick->tree && other->piece->tier == pick->piece->tier;
}

/* The volume that two boxes share, over that of the box round both. */
static double likeness(const double a[6], const double b[6]) {
    double share = 1;
    for (int k = 0; k < 3; k++)
        share *= fmax(fmin(a[3 + k], b[3 + k]) - fmax(a[k], b[k]), 0) /
                 (fmax(a[3 + k], b[3 + k]) - fmin(a[k], b[k]));
    return share;
}

/* Splits the fellows of a pick too, and hands each of the picks from `first` on to the one that is most like
 * it. */
static void split_fellows(const refiner *self, uint32_t index, size_t first) {
    iw_piece_pick *picks = self->detail->picks;
    for (uint32_t f = 0; f < first; f++) {
        if (!is_fellow(self, &picks[index], &picks[f])) continue;
        picks[f].split = true;
        for (iw_piece_pick *child = picks + first; child < picks + self->detail->count; child++)
            if (likeness(child->piece->bounds, picks[f].piece->bounds) >
                likeness(child->piece->bounds, picks[child->parent].piece->bounds))
                child->parent = f;
    }
}

/* Takes a piece a level further, or puts its children in its place, if the budget allows it. */
static bool refine(refiner *self, uint32_t index) {
    iw_detail *detail = self->detail;
    const size_t first = detail->count;
    const iw_piece_pick was = detail->picks[index];
    const iw_tree *tree = self->trees[was.tree];
    const bool together = is_fellow(self, &was, &was);
    if (was.split) return true;
    iw_piece_pick now = was;
    now.split = was.level == tier_of(tree, was.piece)->last_level;
    const float urgency = urgency_of(self, &was);
    if (now.split && urgency < self->least) return true;
    if (!now.split) now = at_level(self, was, was.level + 1);
    for (uint32_t p = was.piece->child; now.split && p != IW_NONE; p = tree->pieces[p].sibling)
        if (!add_pick(self, was.tree, p, index)) return false;
    double more = (now.split ? 0 : cost_of(&now)) - cost_of(&was);
    for (size_t k = first; k < detail->count; k++) more += cost_of(&detail->picks[k]);
    for (size_t k = 0; together && k < first; k++)
        if (k != index && is_fellow(self, &was, &detail->picks[k])) more -= cost_of(&detail->picks[k]);
    const bool dear = self->view.triangles > 0 && detail->triangles + more > self->view.triangles;
    if (more > 0 && (dear || urgency < self->least)) {
        if (self->least == 0) self->least = EVENNESS * urgency;
        detail->count = first;
        return true;
    }
    detail->triangles += more;
    detail->picks[index] = now;
    if (together) split_fellows(self, index, first);
    bool room = now.split || enqueue(self, index);
    for (size_t k = first; k < detail->count && room; k++) room = enqueue(self, k);
    return room;
}

static bool is_small(const iw_tree *const *trees, size_t count, const iw_sight *view) {
    double triangles = 0;
    for (size_t k = 0; k < count; k++)
        triangles += trees[k]->forms[trees[k]->finest.tier][trees[k]->finest.level].triangles;
    triangles *= fmax((double)view->copy_count, 1);
    return triangles <= IW_FEW_TRIANGLES && (view->triangles == 0 || triangles <= view->triangles);
}

static bool refine_all(refiner *self, size_t count) {
    iw_detail *detail = self->detail;
    *detail = (iw_detail){detail->picks, .complete = true};
    self->least = 0;
    bool room = true;
    for (size_t k = 0; k < count; k++)
        for (size_t p = self->trees[k]->first_root; p < self->trees[k]->count && room; p++)
            room = add_pick(self, k, p, IW_NONE);
    for (size_t k = 0; k < detail->count && room; k++) {
        detail->triangles += cost_of(&detail->picks[k]);
        room = enqueue(self, k);
    }
    while (room && self->waiting.count > 0) room = refine(self, (uint32_t)iw_heap_pop(&self->waiting));
    return room;
}

bool iw_choose_detail(const iw_tree *const *trees, size_t count, const iw_sight *view, iw_detail *detail) {
    *detail = (iw_detail){0};
    refiner self = {trees, *view, .detail = detail, .front = INFINITY};
    if (view->whole_if_small && is_small(trees, count, view)) self.view = (iw_sight){0};
    if (!(self.view.width > 0)) self.view.pixel_error = 0;
    bool room = refine_all(&self, count);
    /* Only the smallest pieces tell where the front is. */
    for (size_t k = 0; k < detail->count && self.least > 0; k++)
        if (!detail->picks[k].split) self.front = fmin(self.front, detail->picks[k].seen.depth);
    if (room && self.front < INFINITY) room = refine_all(&self, count);
    iw_heap_free(&self.waiting);
    return room;
}

/* By rising entry, as those of one form are. */
static bool list_pieces(const iw_detail *detail, iw_selection *selection) {
    const size_t entries = iw_surface_directory(selection->surface)->count;
    iw_keyed *order = NULL;
    size_t count = 0;
    const bool room = IW_NEW(order, 2 * detail->count) && IW_NEW(selection->entries, detail->count) &&
                      IW_NEW(selection->levels, detail->count);
    for (const iw_piece_pick *pick = detail->picks; room && pick < detail->picks + detail->count; pick++)
        if (!pick->split && pick->piece->entry < entries)
            order[count++] = (iw_keyed){pick->piece->entry, (uint32_t)pick->level};
    if (room) iw_sort_keyed(order, order + count, count);
    for (; selection->count < count; selection->count++) {
        selection->entries[selection->count] = (size_t)order[selection->count].key;
        selection->levels[selection->count] = (uint8_t)order[selection->count].index;
    }
    iw_free(order);
    return room;
}

iw_status iw_selection_follow(const iw_reader *file, const iw_listing *listing, const iw_limits *limits,
                              const iw_sight *view, iw_selection *selection, iw_error *err) {
    iw_tree tree;
    iw_detail detail = {0};
    iw_status status = iw_tree_make(file, listing, limits, selection->form, &tree, err);
    iw_selection made = {tree.surface, selection->form, selection->salvaging,
                         .cut_short = selection->cut_short};
    if (status == IW_OK &&
        !(iw_choose_detail(&(const iw_tree *){&tree}, 1, view, &detail) && list_pieces(&detail, &made)))
        status = iw_fail_memory(err);
    iw_selection_free(status == IW_OK ? selection : &made);
    if (status == IW_OK) *selection = made;
    IW_FREE(tree.pieces, detail.picks);
    return status;
}

#include "volume/refined/levels.h"

#include "core/alloc.h"
#include "volume/blocks/extremes.h"
#include "volume/refined/poles.h"

static void release(void *object) {
    pthread_mutex_destroy(&((iw_refined *)object)->lock);
}

iw_refined *iw_refined_new(iw_arena *arena) {
    iw_refined *field = iw_arena_object(arena, sizeof *field, release);
    if (!field) return NULL;
    *field = (iw_refined){.range = {INFINITY, -INFINITY}};
    pthread_mutex_init(&field->lock, NULL);
    return field;
}

static iw_walled_view view_of(const iw_refined *field, int halvings) {
    iw_walled_view view = {field->views[halvings], .centred = field->mesh->centred, .wraps = field->wraps,
                           .high_caps = field->high_caps};
    for (int axis = 0; axis < 3; axis++) {
        view.cells[axis] = field->nesting->cells[axis] >> halvings;
        view.held.low[axis] = field->first[axis];
        view.held.high[axis] = field->first[axis] + view.source->samples[axis];
    }
    return view;
}

static iw_status read_level(const iw_refined *field, int halvings, const iw_request *request, iw_error *err) {
    const iw_walled_view view = view_of(field, halvings), finest = view_of(field, field->omitted);
    const iw_status status = iw_read_walled(&view, request, err);
    return status == IW_OK
               ? iw_join_at_poles(&view, &finest, field->mesh->axis_walls, field->spherical, request, err)
               : status;
}

/* The least box round the cells of a kind, which is empty if there are none. */
static iw_box box_round(const iw_box *box, const uint8_t *kinds, uint8_t kind) {
    iw_box found = {{box->high[0], box->high[1], box->high[2]}, {box->low[0], box->low[1], box->low[2]}};
    const int64_t length = (int64_t)iw_box_size(box, 0);
    for (int64_t z = box->low[2]; z < box->high[2]; z++)
        for (int64_t y = box->low[1]; y < box->high[1]; y++, kinds += length) {
            int64_t first = 0, end = length;
            while (first < end && kinds[first] != kind) first++;
            while (first < end && kinds[end - 1] != kind) end--;
            const iw_box row = {{box->low[0] + first, y, z}, {box->low[0] + end, y + 1, z + 1}};
            if (first < end) found = iw_box_hull(&found, &row);
        }
    return found;
}

static iw_box box_of_brick(const iw_level_box *brick) {
    const int64_t *low = brick->low;
    return (iw_box){{low[0], low[1], low[2]},
                    {low[0] + brick->cells[0], low[1] + brick->cells[1], low[2] + brick->cells[2]}};
}

static bool create_block(iw_block *block, const iw_box *box) {
    *block = (iw_block){.wide = true, .values = iw_alloc(iw_box_count(box), sizeof(double))};
    for (int axis = 0; axis < 3; axis++) {
        block->origin[axis] = box->low[axis];
        block->size[axis] = (int32_t)iw_box_size(box, axis);
    }
    return block->values != NULL;
}

/* Fills the box's leaves, and makes the rest missing. Those on a pole are joined unless they are to be as
 * `stored`. */
static iw_status read_leaves(const iw_refined *field, int halvings, bool stored, const iw_box *box,
                             const uint8_t *kinds, double *values, iw_error *err) {
    const iw_box leaves = box_round(box, kinds, IW_CELL_LEAF);
    iw_status status = IW_OK;
    if (iw_box_count(&leaves) > 0) {
        const iw_request whole = iw_request_packed(box, true, values),
                         part = iw_request_part(&whole, &leaves);
        const iw_walled_view view = view_of(field, halvings);
        status = stored ? iw_read_walled(&view, &part, err) : read_level(field, halvings, &part, err);
    }
    for (size_t i = 0, count = iw_box_count(box); i < count; i++)
        if (kinds[i] != IW_CELL_LEAF) values[i] = NAN;
    return status;
}

iw_status iw_refined_leaves(const iw_refined *field, int64_t brick, bool stored, double **values,
                            size_t *count, iw_error *err) {
    const iw_level_box *listed = &field->mesh->boxes[brick];
    const iw_walled_view view = view_of(field, listed->halvings);
    const iw_box extent = iw_nesting_extent(field->nesting, field->mesh, listed->halvings);
    iw_box own = box_of_brick(listed);
    for (int axis = 0; axis < 3; axis++) {
        own.low[axis]++;
        own.high[axis] -= own.high[axis] > extent.high[axis] ? 1 : 2;
    }
    own = iw_box_meet(&own, &view.held);
    uint8_t *kinds = NULL;
    *count = 0;
    if (!IW_NEW(*values, iw_box_count(&own)) || !IW_NEW(kinds, iw_box_count(&own)))
        return iw_fail_memory(err);
    iw_status status = IW_OK;
    if (iw_box_count(&own) > 0) {
        if (stored)
            iw_nesting_stored_kinds(field->nesting, listed->halvings, &own, kinds);
        else
            iw_nesting_kinds(field->nesting, field->mesh, listed->halvings, &own, kinds);
        status = read_leaves(field, listed->halvings, true, &own, kinds, *values, err);
    }
    for (size_t i = 0, all = iw_box_count(&own); i < all && status == IW_OK; i++)
        if (kinds[i] == IW_CELL_LEAF) (*values)[(*count)++] = (*values)[i];
    iw_free(kinds);
    return status;
}

/* Cuts `range` down to that of the leaves. It reads bricks only until some leaf reaches each end. */
static iw_status limit_range(iw_refined *field, double range[2], iw_error *err) {
    iw_status status = IW_OK;
    pthread_mutex_lock(&field->lock);
    while (status == IW_OK && field->searched < field->mesh->count &&
           (range[0] < field->range[0] || range[1] > field->range[1])) {
        double *values = NULL;
        size_t count = 0;
        status = iw_refined_leaves(field, (int64_t)field->searched, false, &values, &count, err);
        for (size_t i = 0; i < count; i++) iw_range_widen(field->range, values[i]);
        field->searched += status == IW_OK;
        iw_free(values);
    }
    for (int end = 0; end < 2 && field->range[0] <= field->range[1]; end++)
        range[end] = iw_range_nearest(field->range, range[end]);
    pthread_mutex_unlock(&field->lock);
    return status;
}

static iw_request request_of(const iw_block *block) {
    const int64_t *low = block->origin;
    const iw_box box = {{low[0], low[1], low[2]},
                        {low[0] + block->size[0], low[1] + block->size[1], low[2] + block->size[2]}};
    return iw_request_packed(&box, true, block->values);
}

/* Widens the range to the block's samples in `part`, or if `limits` moves those into the range. */
static void go_through(const iw_block *block, iw_box part, bool limits, double range[2]) {
    const iw_request all = request_of(block);
    part = iw_box_meet(&part, &all.box);
    for (int64_t z = part.low[2]; z < part.high[2] && iw_box_count(&part) > 0; z++)
        for (int64_t y = part.low[1]; y < part.high[1]; y++) {
            double *value = iw_request_at(&all, part.low[0], y, z);
            for (const double *end = value + iw_box_size(&part, 0); value < end; value++)
                if (limits)
                    *value = iw_range_nearest(range, *value);
                else
                    iw_range_widen(range, *value);
        }
}

/* The same for what was extrapolated at the walls, in the block and in its parents. */
static void go_through_walls(const iw_refined *field, int halvings, const iw_block *block, bool limits,
                             double range[2]) {
    for (; block && block->values; block = block->surround ? &block->surround->parents : NULL) {
        const iw_walled_view view = view_of(field, halvings++);
        for (int wall = 0; wall < 6; wall++)
            go_through(block, iw_extrapolated_at(&view, wall), limits, range);
    }
}

/* The limits are those of the whole field, so that all bricks agree. The leaves at hand mostly show that they
 * are not reached. */
static iw_status keep_in_range(iw_refined *field, int halvings, const iw_block *block, iw_error *err) {
    double made[2] = {INFINITY, -INFINITY}, at_hand[2] = {INFINITY, -INFINITY};
    go_through_walls(field, halvings, block, false, made);
    if (made[0] > made[1]) return IW_OK;
    if (field->omitted == 0) go_through(block, view_of(field, halvings).held, false, at_hand);
    if (made[0] >= at_hand[0] && made[1] <= at_hand[1]) return IW_OK;
    const iw_status status = limit_range(field, made, err);
    if (status == IW_OK) go_through_walls(field, halvings, block, true, made);
    return status;
}

/* Reads the level above, as far as it may share a dual cell with the leaves. */
static iw_status read_parents(const iw_refined *field, int halvings, const iw_box *box, iw_surround *surround,
                              iw_error *err) {
    const iw_box coarser = box_round(box, surround->kinds, IW_CELL_COARSER);
    iw_box wanted = box_round(box, surround->kinds, IW_CELL_LEAF);
    if (iw_box_count(&wanted) == 0) return IW_OK;
    for (int axis = 0; axis < 3; axis++) wanted.low[axis]--, wanted.high[axis]++;
    wanted = iw_box_meet(&wanted, &coarser);
    if (iw_box_count(&wanted) == 0) return IW_OK;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t count = field->nesting->cells[axis] >> halvings;
        wanted.low[axis] = iw_parent_cell(wanted.low[axis], count);
        wanted.high[axis] = iw_parent_cell(wanted.high[axis] - 1, count) + 1;
    }
    if (!create_block(&surround->parents, &wanted)) return iw_fail_memory(err);
    const iw_request request = request_of(&surround->parents);
    return read_level(field, halvings + 1, &request, err);
}

void iw_refined_kinds(const iw_refined *field, int halvings, const iw_box *box, uint8_t *kinds) {
    iw_nesting_kinds(field->nesting, field->mesh, halvings, box, kinds);
    for (size_t i = 0, count = halvings == field->omitted ? iw_box_count(box) : 0; i < count; i++)
        kinds[i] = kinds[i] == IW_CELL_FINER ? IW_CELL_LEAF : kinds[i];
}

iw_status iw_refined_read(iw_refined *field, int64_t brick, iw_block *block, iw_error *err) {
    const int halvings = field->mesh->boxes[brick].halvings;
    const iw_box box = box_of_brick(&field->mesh->boxes[brick]);
    *block = (iw_block){0};
    iw_surround *surround = NULL;
    if (!IW_NEW_ZERO(surround, 1)) return iw_fail_memory(err);
    const bool room = create_block(block, &box) && IW_NEW(surround->kinds, iw_box_count(&box));
    block->surround = surround;
    block->inside_below = field->high_caps;
    if (!room) return iw_fail_memory(err);
    iw_refined_kinds(field, halvings, &box, surround->kinds);
    iw_status status = read_leaves(field, halvings, false, &box, surround->kinds, block->values, err);
    if (status == IW_OK) status = read_parents(field, halvings, &box, surround, err);
    return status == IW_OK ? keep_in_range(field, halvings, block, err) : status;
}

void iw_refined_release(iw_block *block) {
    if (block->surround) IW_FREE(block->surround->kinds, block->surround->parents.values, block->surround);
    iw_free(block->values);
    *block = (iw_block){0};
}

#include "api/encoder/inventory.h"

#include "core/alloc.h"

#include <math.h>
#include <string.h>

/* A rank's list is a heading for each array, followed by its name and its items. All is laid out as in
 * memory. */
typedef struct {
    int32_t rank;
    uint32_t name_bytes; /* 0 for the field */
    uint64_t count;
} heading;

typedef struct {
    iw_box box;
    uint32_t number;
    uint8_t level, size;
    char kind, unused;
} item;

iw_status iw_inventory_begin(iw_inventory *inventory, iw_encoder *encoder, iw_error *err) {
    if (encoder->refusal != IW_OK) return iw_fail(err, encoder->refusal, "%s", encoder->refused.message);
    iw_encoder_tidy_blocks(encoder);
    size_t count = 0;
    for (size_t a = 0; a < encoder->array_count; a++) count += encoder->arrays[a].block_count;
    if (!IW_ARENA_NEW(&inventory->arena, inventory->own, count)) return iw_fail_memory(err);
    iw_strided *own = inventory->own;
    for (const iw_lent_array *array = encoder->arrays; array < encoder->arrays + encoder->array_count;
         array++)
        for (size_t b = 0; b < array->block_count; b++, own++) {
            *own = array->blocks[b].samples;
            for (int axis = 0; axis < 3; axis++) {
                own->box.high[axis] -= own->box.low[axis];
                own->box.low[axis] = 0;
            }
        }
    return IW_OK;
}

static void list_own(const iw_encoder *encoder, int rank, iw_bytes *list) {
    uint32_t number = 0;
    for (const iw_lent_array *array = encoder->arrays; array < encoder->arrays + encoder->array_count;
         array++) {
        const heading start = {rank, array->name ? (uint32_t)strlen(array->name) + 1 : 0, array->block_count};
        iw_bytes_append(list, &start, sizeof start);
        iw_bytes_append(list, array->name, start.name_bytes);
        for (const iw_lent_block *block = array->blocks; block < array->blocks + array->block_count;
             block++) {
            const iw_sample_type type = block->samples.type;
            iw_bytes_append(
                list, &(item){block->samples.box, number++, (uint8_t)block->level, type.size, type.kind, 0},
                sizeof(item));
        }
    }
}

static iw_status receive_list(void *lists, iw_span message, iw_error *err) {
    heading start;
    memcpy(&start, message.data, sizeof start);
    iw_bytes *list = (iw_bytes *)lists + start.rank;
    iw_bytes_append(list, message.data, message.size);
    return list->failed ? iw_fail_memory(err) : IW_OK;
}

/* Replaces this rank's list by those of all, in their order. */
static iw_status exchange_lists(iw_bytes *list, const iw_ranks *ranks, iw_error *err) {
    iw_bytes *lists = NULL;
    const bool room = !list->failed && (ranks->rank > 0 || IW_NEW_ZERO(lists, (size_t)ranks->count));
    iw_status status = ranks->agree(ranks->context, room ? IW_OK : iw_fail_memory(err), err);
    if (status == IW_OK) {
        iw_round round = {0, receive_list, .context = lists};
        ranks->open_round(ranks->context, &round);
        status = ranks->close_round(ranks->context, &round,
                                    round.post.write(round.post.context, iw_bytes_span(list), err), err);
    }
    list->size = 0;
    for (int rank = 0; lists && rank < ranks->count; rank++) {
        iw_bytes_append(list, lists[rank].data, lists[rank].size);
        iw_bytes_free(&lists[rank]);
    }
    iw_free(lists);
    return status == IW_OK ? ranks->broadcast(ranks->context, list, err) : status;
}

/* Goes through the items of all lists. Start it zeroed but for `rest`. */
typedef struct {
    iw_span rest;
    heading heading;
    size_t array;
    item item;
} walk;

static void take_bytes(walk *at, void *to, size_t size) {
    if (to) memcpy(to, at->rest.data, size);
    at->rest = (iw_span){at->rest.data + size, at->rest.size - size};
}

/* Adds the names that are new. An array that is one too many gets the number IW_MOST_ARRAYS. */
static bool next_item(iw_inventory *self, walk *at) {
    while (at->heading.count == 0) {
        if (at->rest.size == 0) return false;
        take_bytes(at, &at->heading, sizeof at->heading);
        const char *name = (const char *)at->rest.data;
        take_bytes(at, NULL, at->heading.name_bytes);
        size_t *count = &self->supplies.count;
        at->array = at->heading.name_bytes > 0;
        while (at->array > 0 && at->array < *count && strcmp(self->names[at->array], name) != 0) at->array++;
        if (at->array == *count && *count < IW_MOST_ARRAYS)
            self->names[(*count)++] = iw_arena_text(&self->arena, "%s", name);
        if (at->array == IW_MOST_ARRAYS) return true;
    }
    at->heading.count--;
    take_bytes(at, &at->item, sizeof at->item);
    return true;
}

/* Whether some rank lent another of the arrays from `first` on ahead of this one. */
static bool must_wait(bool ahead[][IW_MOST_ARRAYS], const size_t *order, size_t first, size_t count,
                      size_t array) {
    bool waits = false;
    for (size_t i = first; i < count; i++) waits |= ahead[order[i]][array];
    return waits;
}

/* Finds the names. A rank may lack some, so their order is one that suits all lists, and else alphabetical.
 * If the lists contradict each other, the first counts. */
static iw_status order_names(iw_inventory *self, iw_span lists, iw_error *err) {
    bool ahead[IW_MOST_ARRAYS][IW_MOST_ARRAYS] = {{false}};
    size_t previous = 0;
    int rank = 0;
    for (walk at = {.rest = lists}; next_item(self, &at); previous = at.array, rank = at.heading.rank) {
        if (at.array == IW_MOST_ARRAYS)
            return iw_misuse(err, "the ranks' blocks have more than %d names", IW_MOST_ATTRIBUTES);
        if (at.heading.rank == rank && at.array != previous) ahead[previous][at.array] = true;
    }
    if (self->arena.failed) return iw_fail_memory(err);
    if (self->rank_count == 1) return IW_OK; /* its whole arrays, which have no items, keep their places */
    const size_t count = self->supplies.count;
    const char *names[IW_MOST_ARRAYS];
    size_t order[IW_MOST_ARRAYS];
    memcpy(names, self->names, sizeof names);
    for (size_t a = 0; a < count; a++) order[a] = a;
    for (size_t place = 1; place < count; place++) {
        size_t best = 0;
        for (size_t i = place; i < count; i++)
            if (!must_wait(ahead, order, place, count, order[i]) &&
                (!best || strcmp(names[order[i]], names[order[best]]) < 0))
                best = i;
        if (!best) best = place;
        self->names[place] = names[order[best]];
        memmove(order + place + 1, order + place, (best - place) * sizeof *order);
    }
    return IW_OK;
}

/* For messages. */
static const char *title_of(iw_inventory *self, size_t array) {
    return array == 0 ? "the field" : iw_arena_text(&self->arena, "the attribute %s", self->names[array]);
}

/* The cells of level 0 that a block reaches into, or the nodes of those. */
static iw_box coarsened(iw_box box, int level, int64_t nodes) {
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] >>= level;
        box.high[axis] = ((box.high[axis] - 1 - nodes) >> level) + 1 + nodes;
    }
    return box;
}

/* Finds the types, the levels and the grid. */
static iw_status survey(iw_inventory *self, iw_span lists, iw_box *grid, iw_error *err) {
    for (walk at = {.rest = lists}; next_item(self, &at);) {
        iw_supply *supply = &self->arrays[at.array];
        if (supply->kind && (supply->kind != at.item.kind || supply->size != at.item.size))
            return iw_misuse(err, "%s has blocks of two types, %c%d and %c%d", title_of(self, at.array),
                             supply->kind, 8 * supply->size, at.item.kind, 8 * at.item.size);
        *supply = (iw_supply){.kind = at.item.kind, .size = at.item.size};
        const iw_box reach = coarsened(at.item.box, at.item.level, self->at_nodes);
        if (self->level_count == 0) *grid = reach;
        iw_box_take_in(grid, &reach);
        if (at.item.level >= self->level_count) self->level_count = at.item.level + 1;
    }
    return self->arena.failed ? iw_fail_memory(err) : IW_OK;
}

static bool sort_blocks(iw_inventory *self, iw_span lists, const iw_box *grid, const iw_ranks *ranks) {
    for (size_t a = 0; a < self->supplies.count; a++)
        if (self->arrays[a].kind && !IW_ARENA_NEW(&self->arena, self->levels[a], self->level_count))
            return false;
    for (walk at = {.rest = lists}; next_item(self, &at);) self->levels[at.array][at.item.level].count++;
    for (size_t a = 0; a < self->supplies.count; a++)
        for (int level = 0; self->levels[a] && level < self->level_count; level++) {
            iw_patchwork *one = &self->levels[a][level];
            const size_t count = one->count;
            *one = (iw_patchwork){
                .rank = ranks->rank, .own = self->own, .courier = ranks->count > 1 ? &self->courier : NULL};
            if (!IW_ARENA_NEW(&self->arena, one->blocks, count)) return false;
        }
    for (walk at = {.rest = lists}; next_item(self, &at);) {
        iw_patchwork *one = &self->levels[at.array][at.item.level];
        for (int axis = 0; axis < 3; axis++) {
            const int64_t start = grid->low[axis] * ((int64_t)1 << at.item.level);
            at.item.box.low[axis] -= start;
            at.item.box.high[axis] -= start;
        }
        one->blocks[one->count++] = (iw_held_block){at.item.box, at.heading.rank, at.item.number};
    }
    for (size_t a = 0; a < self->supplies.count; a++)
        for (int level = 0; self->levels[a] && level < self->level_count; level++)
            if (!iw_patchwork_index(&self->levels[a][level], &self->arena)) return false;
    return true;
}

static iw_status check_size(const iw_box *grid, int levels, iw_error *err) {
    double samples = 1;
    bool flat = false;
    for (int axis = 0; axis < 3; axis++) {
        const double along = ldexp((double)iw_box_size(grid, axis), levels - 1);
        samples *= along > INT32_MAX ? INFINITY : along;
        flat |= iw_box_size(grid, axis) < 2;
    }
    if (!flat && samples <= 0x1p56) return IW_OK;
    return iw_misuse(err, "the blocks make a grid of %zu x %zu x %zu samples, which %s", iw_box_size(grid, 0),
                     iw_box_size(grid, 1), iw_box_size(grid, 2),
                     flat ? "has no cells: each axis needs at least 2" : "is too large");
}

static iw_status check_cover(iw_inventory *self, size_t array, const iw_box *grid, iw_error *err) {
    const iw_box whole = iw_box_of(self->arrays[array].samples);
    bool found = false;
    int64_t at[3];
    const iw_amr_levels *mesh = self->meshes[array];
    if (mesh ? !iw_lent_levels_find_hole(mesh, &found, at)
             : !iw_patchwork_find_hole(self->levels[array], &whole, &found, at))
        return iw_fail_memory(err);
    if (!found) return IW_OK;
    for (int axis = 0; axis < 3; axis++) at[axis] = (at[axis] >> (self->level_count - 1)) + grid->low[axis];
    return iw_misuse(err,
                     "no block of %s %s %lld, %lld, %lld, though the blocks reach from %lld, "
                     "%lld, %lld to %lld, %lld, %lld; "
                     "if holes are meant, set the key 'unwritten' to 'fill'",
                     title_of(self, array), mesh ? "covers all of level 0's cell" : "holds the sample",
                     (long long)at[0], (long long)at[1], (long long)at[2], (long long)grid->low[0],
                     (long long)grid->low[1], (long long)grid->low[2], (long long)grid->high[0] - 1,
                     (long long)grid->high[1] - 1, (long long)grid->high[2] - 1);
}

static iw_status check_refined(const iw_encoder *encoder, iw_error *err) {
    if (encoder->settings.field.centering == IW_CENTERING_AUTO)
        return iw_misuse(err, "refined blocks need the key 'centering', to tell where a level's samples lie "
                              "among the coarser ones");
    if (encoder->axes[0].count || encoder->axes[1].count || encoder->axes[2].count)
        return iw_misuse(
            err, "refined blocks are placed by 'origin' and 'spacing', and not by lists of coordinates");
    for (size_t a = 0; a < encoder->array_count; a++)
        if (encoder->arrays[a].supply.samples[0] > 0)
            return iw_misuse(err, "beside refined blocks, every array must be in blocks");
    return IW_OK;
}

static bool join_levels(iw_inventory *self, size_t array) {
    iw_supply *supply = &self->arrays[array];
    supply->levels = self->meshes[array] =
        iw_levels_of_patchworks(&self->arena, self->levels[array], self->level_count, supply->samples,
                                self->at_nodes ? IW_AT_NODES : IW_AT_CENTRES,
                                iw_sample_type_is_wide((iw_sample_type){supply->kind, supply->size, false}));
    return supply->levels != NULL;
}

static iw_status join_blocks(iw_inventory *self, const iw_encoder *encoder, iw_span lists,
                             const iw_ranks *ranks, iw_error *err) {
    iw_box grid = {0};
    self->at_nodes = encoder->settings.field.centering == IW_CENTERING_NODE;
    iw_status status = order_names(self, lists, err);
    if (status == IW_OK) status = survey(self, lists, &grid, err);
    if (status != IW_OK || self->level_count == 0) return status;
    status = check_size(&grid, self->level_count, err);
    if (status == IW_OK && self->level_count > 1) status = check_refined(encoder, err);
    if (status == IW_OK && !sort_blocks(self, lists, &grid, ranks)) status = iw_fail_memory(err);
    const bool has_holes = encoder->settings.field.unwritten == IW_UNWRITTEN_FILL;
    for (size_t a = 0; a < self->supplies.count && status == IW_OK; a++) {
        if (!self->levels[a]) continue;
        self->arrays[a].blocks = self->levels[a];
        self->levels[a]->has_holes = has_holes;
        for (int axis = 0; axis < 3; axis++)
            self->arrays[a].samples[axis] = (int64_t)iw_box_size(&grid, axis);
        if (self->level_count > 1 && !join_levels(self, a)) return iw_fail_memory(err);
        if (!has_holes && ranks->rank == 0) status = check_cover(self, a, &grid, err);
    }
    return status;
}

/* Only one rank can have whole arrays, and then the names are in its encoder's order. */
static iw_status add_whole_arrays(iw_inventory *self, const iw_encoder *encoder, const iw_ranks *ranks,
                                  iw_error *err) {
    for (size_t a = 0; a < encoder->array_count; a++) {
        if (encoder->arrays[a].supply.samples[0] == 0) continue;
        if (ranks->count > 1)
            return iw_misuse(err,
                             "%s was set as a whole array, but among ranks each must be added as blocks, "
                             "with their places",
                             a ? encoder->arrays[a].name : "the field");
        self->arrays[a] = encoder->arrays[a].supply;
    }
    return IW_OK;
}

/* Arrays that are named as formulas name the coordinates are those, and no attributes. */
static iw_status take_coordinates(iw_inventory *self, const iw_encoder *encoder, iw_error *err) {
    if (iw_has_points(encoder->axes) && self->rank_count > 1)
        return iw_misuse(err, "among ranks, a curved grid's points must be added as blocks with the names "
                              "x(), y() and z()");
    memcpy(self->axes, encoder->axes, sizeof self->axes);
    size_t kept = 1;
    for (size_t a = 1; a < self->supplies.count; a++) {
        const char *name = self->names[a];
        if (name[0] >= 'x' && name[0] <= 'z' && strcmp(name + 1, "()") == 0) {
            self->axes[name[0] - 'x'] = (iw_axis_coordinates){.points = self->arrays[a]};
            continue;
        }
        self->arrays[kept] = self->arrays[a];
        self->names[kept++] = name;
    }
    self->supplies.count = kept;
    return iw_has_points(self->axes) && self->level_count > 1
               ? iw_misuse(err, "refined blocks are placed by 'origin' and 'spacing', and not by points")
               : IW_OK;
}

static iw_status check_sizes(iw_inventory *self, iw_error *err) {
    const size_t first = !self->has_field;
    if (first == self->supplies.count)
        return iw_misuse(err, "there is no field: set an array or a callback, or add blocks");
    const int64_t *size = self->arrays[first].samples;
    for (size_t a = first; a < self->supplies.count; a++) {
        const int64_t *own = self->arrays[a].samples;
        if (memcmp(own, size, sizeof self->arrays->samples) != 0)
            return iw_misuse(err, "%s has %lld x %lld x %lld samples, but %s %lld x %lld x %lld",
                             title_of(self, a), (long long)own[0], (long long)own[1], (long long)own[2],
                             title_of(self, first), (long long)size[0], (long long)size[1],
                             (long long)size[2]);
    }
    return IW_OK;
}

iw_status iw_inventory_take(iw_inventory *inventory, const iw_encoder *encoder, const iw_ranks *ranks,
                            iw_error *err) {
    const iw_settings *settings = &encoder->settings;
    iw_supplies *all = &inventory->supplies;
    *all = (iw_supplies){1,
                         inventory->arrays,
                         inventory->names,
                         inventory->axes,
                         {.number = settings->step,
                          .time = settings->time,
                          .has_number = settings->has_step,
                          .has_time = settings->has_time},
                         &settings->field};
    inventory->names[0] = settings->datasets ? settings->datasets : "field";
    inventory->rank_count = ranks->count;
    iw_bytes lists = {0};
    list_own(encoder, ranks->rank, &lists);
    iw_status status = exchange_lists(&lists, ranks, err);
    if (status == IW_OK) status = join_blocks(inventory, encoder, iw_bytes_span(&lists), ranks, err);
    iw_bytes_free(&lists);
    if (status == IW_OK) status = add_whole_arrays(inventory, encoder, ranks, err);
    if (status == IW_OK) status = take_coordinates(inventory, encoder, err);
    inventory->has_field = inventory->arrays->samples[0] > 0;
    if (status == IW_OK) status = check_sizes(inventory, err);
    if (inventory->has_field) return status;
    all->count--;
    all->arrays++;
    all->names++;
    return status;
}

int iw_inventory_holder(const iw_inventory *inventory, const iw_brick *brick) {
    int own = inventory->level_count - 1 - brick->halvings;
    /* An ordinary grid may be a coarser level, with a periodic layer. */
    while (own > 0 && !brick->grid.refinement && inventory->meshes[0] &&
           inventory->meshes[0]->at[own].samples[0] > brick->grid.samples[0])
        own--;
    const iw_patchwork *levels = inventory->supplies.arrays->blocks;
    iw_box box;
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] = brick->origin[axis] >> brick->halvings;
        box.high[axis] = box.low[axis] + brick->cells[axis];
    }
    for (int level = own; level >= 0; level--, box = coarsened(box, 1, 0)) {
        const int holder = iw_patchwork_holder(&levels[level], &box);
        if (holder >= 0) return holder;
    }
    return (int)(brick->index % inventory->rank_count);
}

void iw_inventory_free(iw_inventory *inventory) {
    iw_arena_free(&inventory->arena);
}

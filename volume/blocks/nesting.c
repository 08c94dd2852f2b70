#include "volume/blocks/nesting.h"

#include "core/alloc.h"
#include "core/order.h"

#include <stdlib.h>
#include <string.h>

/* A brick has three more samples than dual cells. */
enum { MARGIN = 3 };

/* A brick of more cells than this is cut further while its level fills less than one part in so many. */
enum { SMALL_BRICK = 32 * 32 * 32, SPARSE_PARTS = 8 };

/* A longer ring round an axis is left as it is, since it could have far more cells than the file. */
enum { LONGEST_RING = 1 << 16 };

static iw_box cells_of(const iw_nesting *nesting, int halvings) {
    const int64_t *cells = nesting->cells;
    return (iw_box){{0}, {cells[0] >> halvings, cells[1] >> halvings, cells[2] >> halvings}};
}

static bool is_empty(const iw_box *box) {
    return !iw_box_size(box, 0) || !iw_box_size(box, 1) || !iw_box_size(box, 2);
}

static int by_corners(const void *a, const void *b) {
    const iw_box *one = a, *other = b;
    for (int axis = 0; axis < 3; axis++) {
        if (one->low[axis] != other->low[axis]) return IW_COMPARE(one->low[axis], other->low[axis]);
        if (one->high[axis] != other->high[axis]) return IW_COMPARE(one->high[axis], other->high[axis]);
    }
    return 0;
}

static void drop_repeats(iw_boxes *boxes) {
    size_t kept = 0;
    if (boxes->count) qsort(boxes->at, boxes->count, sizeof *boxes->at, by_corners);
    for (size_t b = 0; b < boxes->count; b++)
        if (kept == 0 || by_corners(&boxes->at[kept - 1], &boxes->at[b]) != 0)
            boxes->at[kept++] = boxes->at[b];
    boxes->count = kept;
}

typedef struct {
    iw_boxes boxes;
    size_t capacity;
    bool failed;
} box_list;

static void add_box(box_list *list, iw_box box) {
    list->failed |= !IW_RESERVE(list->boxes.at, list->capacity, list->boxes.count + 1);
    if (!list->failed) list->boxes.at[list->boxes.count++] = box;
}

/* Adds the parents of a box of cells and of those within `reach` of it. */
static void add_parents(box_list *list, iw_box box, int reach, const iw_box *level) {
    for (int axis = 0; axis < 3; axis++) box.low[axis] -= reach, box.high[axis] += reach;
    box = iw_box_meet(&box, level);
    if (is_empty(&box)) return;
    for (int axis = 0; axis < 3; axis++) box.low[axis] /= 2, box.high[axis] = (box.high[axis] + 1) / 2;
    add_box(list, box);
}

static void match_walls(box_list *list, int axis, int64_t cells) {
    for (size_t b = 0, count = list->boxes.count; b < count; b++) {
        iw_box image = list->boxes.at[b];
        if ((image.low[axis] == 0) == (image.high[axis] == cells)) continue;
        image.low[axis] = image.low[axis] == 0 ? cells - 1 : 0;
        image.high[axis] = image.low[axis] + 1;
        add_box(list, image);
    }
}

/* Cells that touch an axis or a pole touch all others round it. */
static void close_rings(box_list *list, int wall, int phi, const iw_box *cells) {
    const int axis = wall / 2;
    for (size_t b = 0, count = list->boxes.count; b < count && cells->high[phi] <= LONGEST_RING; b++) {
        iw_box ring = list->boxes.at[b];
        if (wall % 2 ? ring.high[axis] < cells->high[axis] : ring.low[axis] > 0) continue;
        ring.low[axis] = wall % 2 ? cells->high[axis] - 1 : 0;
        ring.high[axis] = ring.low[axis] + 1;
        ring.low[phi] = 0;
        ring.high[phi] = cells->high[phi];
        add_box(list, ring);
    }
}

static bool find_split(iw_arena *arena, iw_nesting *nesting, int halvings, const iw_refinement *mesh,
                       bool spherical) {
    const iw_amr_level *finer = nesting->finest - (halvings - 1);
    const iw_boxes *deeper = &nesting->split[halvings - 1];
    const iw_box level = cells_of(nesting, halvings - 1);
    box_list list = {0};
    for (size_t i = 0; i < finer->count; i++) add_parents(&list, finer->pieces[i].box, 0, &level);
    for (size_t b = 0; b < deeper->count; b++) add_parents(&list, deeper->at[b], 1, &level);
    const iw_box own = cells_of(nesting, halvings);
    for (int wall = 2 * spherical; wall < 2 * spherical + 2; wall++)
        if (mesh->axis_walls >> wall & 1) close_rings(&list, wall, 1 + spherical, &own);
    for (int axis = 0; axis < 3; axis++)
        if (mesh->periodic >> axis & 1) match_walls(&list, axis, level.high[axis] / 2);
    drop_repeats(&list.boxes);
    iw_boxes *split = &nesting->split[halvings];
    const bool room = !list.failed && IW_ARENA_NEW(arena, split->at, list.boxes.count);
    for (; room && split->count < list.boxes.count; split->count++)
        split->at[split->count] = list.boxes.at[split->count];
    iw_free(list.boxes.at);
    return room &&
           iw_box_index_make(arena, split->at, split->count, sizeof *split->at, &nesting->indexes[halvings]);
}

iw_nesting iw_nesting_of(const iw_amr_levels *levels) {
    iw_nesting nesting = {.halvings = levels->count - 1, .finest = &levels->at[levels->count - 1]};
    while ((nesting.finest - nesting.halvings)->count == 0) nesting.halvings--;
    for (int axis = 0; axis < 3; axis++)
        nesting.cells[axis] = nesting.finest->samples[axis] - (levels->site[axis] == IW_AT_NODES);
    return nesting;
}

bool iw_nesting_split(iw_arena *arena, iw_nesting *nesting, const iw_refinement *mesh, bool spherical) {
    bool room = true;
    for (int halvings = 1; halvings <= nesting->halvings && room; halvings++)
        room = find_split(arena, nesting, halvings, mesh, spherical);
    return room;
}

iw_box iw_nesting_extent(const iw_nesting *nesting, const iw_refinement *mesh, int halvings) {
    iw_box extent = cells_of(nesting, halvings);
    for (int axis = 0; axis < 3; axis++) {
        extent.low[axis] -= (mesh->centred >> axis & 1) + (mesh->capped >> axis & 1);
        extent.high[axis] += 1 + (mesh->capped >> axis & 1);
    }
    return extent;
}

/* The cells of a level that lie in a box of that level, or at a ratio of 2 in one of the level above. What
 * lies beyond a wall goes with the cell at the wall. */
static iw_box with_walls(iw_box box, int ratio, const iw_box *cells, const iw_box *extent) {
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] = box.low[axis] == 0 ? extent->low[axis] : box.low[axis] * ratio;
        box.high[axis] =
            box.high[axis] * ratio == cells->high[axis] ? extent->high[axis] : box.high[axis] * ratio;
    }
    return box;
}

static void paint(const iw_box *box, uint8_t *kinds, iw_box part, uint8_t kind) {
    part = iw_box_meet(&part, box);
    if (is_empty(&part)) return;
    for (int64_t z = part.low[2]; z < part.high[2]; z++)
        for (int64_t y = part.low[1]; y < part.high[1]; y++) {
            const size_t row = (size_t)(z - box->low[2]) * iw_box_size(box, 1) + (size_t)(y - box->low[1]);
            memset(kinds + row * iw_box_size(box, 0) + (part.low[0] - box->low[0]), kind,
                   iw_box_size(&part, 0));
        }
}

void iw_nesting_kinds(const iw_nesting *nesting, const iw_refinement *mesh, int halvings, const iw_box *box,
                      uint8_t *kinds) {
    const iw_box cells = cells_of(nesting, halvings), extent = iw_nesting_extent(nesting, mesh, halvings);
    memset(kinds, 0, iw_box_count(box));
    paint(box, kinds, extent, halvings == nesting->halvings ? IW_CELL_LEAF : IW_CELL_COARSER);
    const iw_boxes *own = &nesting->split[halvings], *above = own + 1;
    iw_box near = *box, parents;
    for (int axis = 0; axis < 3; axis++) {
        near.low[axis] = iw_clamp(near.low[axis], 0, cells.high[axis] - 1);
        near.high[axis] = iw_clamp(near.high[axis], 1, cells.high[axis]);
        parents.low[axis] = near.low[axis] / 2;
        parents.high[axis] = (near.high[axis] + 1) / 2;
    }
    IW_FOR_BOXES (b, &nesting->indexes[halvings + 1], &parents)
        paint(box, kinds, with_walls(above->at[b], 2, &cells, &extent), IW_CELL_LEAF);
    IW_FOR_BOXES (b, &nesting->indexes[halvings], &near)
        paint(box, kinds, with_walls(own->at[b], 1, &cells, &extent), IW_CELL_FINER);
}

void iw_nesting_stored_kinds(const iw_nesting *nesting, int halvings, const iw_box *box, uint8_t *kinds) {
    memset(kinds, IW_CELL_COARSER, iw_box_count(box));
    for (int finer = 0; finer <= halvings; finer++) {
        const iw_amr_level *level = nesting->finest - (halvings - finer);
        const int64_t ratio = (int64_t)1 << finer;
        iw_box wanted = *box;
        for (int axis = 0; axis < 3; axis++) wanted.low[axis] *= ratio, wanted.high[axis] *= ratio;
        IW_FOR_BOXES (i, &level->index, &wanted) {
            iw_box under = level->pieces[i].box;
            for (int axis = 0; axis < 3; axis++) {
                under.low[axis] = (under.low[axis] + ratio - 1) / ratio;
                under.high[axis] = (under.high[axis] + ratio - 1) / ratio;
            }
            paint(box, kinds, under, finer ? IW_CELL_FINER : IW_CELL_LEAF);
        }
    }
}

typedef struct {
    box_list bricks; /* their dual cells */
    int64_t most;
} cutting;

/* Moves the boxes that meet the region to the front, and shrinks the region round them. Gives their count. */
static size_t gather(iw_boxes boxes, iw_box *region, double *filled) {
    iw_box hull = {{INT64_MAX, INT64_MAX, INT64_MAX}, {INT64_MIN, INT64_MIN, INT64_MIN}};
    size_t count = 0;
    for (size_t b = 0; b < boxes.count; b++) {
        const iw_box box = boxes.at[b], part = iw_box_meet(&box, region);
        if (is_empty(&part)) continue;
        boxes.at[b] = boxes.at[count];
        boxes.at[count++] = box;
        *filled +=
            (double)iw_box_size(&part, 0) * (double)iw_box_size(&part, 1) * (double)iw_box_size(&part, 2);
        hull = iw_box_hull(&hull, &part);
    }
    *region = hull;
    return count;
}

static void cut(cutting *self, iw_boxes boxes, iw_box region) {
    double filled = 0;
    boxes.count = gather(boxes, &region, &filled);
    if (boxes.count == 0 || self->bricks.failed) return;
    int axis = 0;
    for (int other = 1; other < 3; other++)
        if (iw_box_size(&region, other) >= iw_box_size(&region, axis)) axis = other;
    const int64_t length = (int64_t)iw_box_size(&region, axis);
    if (length <= self->most &&
        (iw_box_count(&region) <= SMALL_BRICK || SPARSE_PARTS * filled >= (double)iw_box_count(&region))) {
        add_box(&self->bricks, region);
        return;
    }
    const int64_t parts = iw_max((length - 1) / self->most + 1, 2);
    iw_box upper = region;
    region.high[axis] = upper.low[axis] = region.low[axis] + length * (parts / 2) / parts;
    cut(self, boxes, region);
    cut(self, boxes, upper);
}

static void cut_level(cutting *self, const iw_nesting *nesting, const iw_refinement *mesh, int halvings) {
    const iw_box cells = cells_of(nesting, halvings), extent = iw_nesting_extent(nesting, mesh, halvings);
    const iw_boxes *above = &nesting->split[halvings + 1];
    box_list level = {0};
    if (halvings == nesting->halvings) add_box(&level, extent);
    for (size_t b = 0; b < above->count; b++) add_box(&level, with_walls(above->at[b], 2, &cells, &extent));
    /* A dual cell is named by its lowest corner. */
    iw_box dual = extent;
    for (int axis = 0; axis < 3; axis++) {
        dual.high[axis]--;
        for (size_t b = 0; b < level.boxes.count; b++) level.boxes.at[b].low[axis]--;
    }
    self->bricks.failed |= level.failed;
    cut(self, level.boxes, dual);
    iw_free(level.boxes.at);
}

iw_refinement *iw_nesting_bricks(iw_arena *arena, const iw_nesting *nesting, const iw_refinement *mesh,
                                 int brick_cells) {
    cutting self = {.most = iw_min(brick_cells, IW_BRICK_CELLS - MARGIN)};
    size_t ends[IW_MOST_LEVELS];
    for (int halvings = nesting->halvings; halvings >= 0; halvings--) {
        cut_level(&self, nesting, mesh, halvings);
        ends[halvings] = self.bricks.boxes.count;
    }
    iw_refinement *listed = self.bricks.failed || !self.bricks.boxes.at
                                ? NULL
                                : iw_arena_alloc(arena, 1, iw_refinement_bytes(self.bricks.boxes.count));
    if (listed)
        *listed = (iw_refinement){nesting->halvings, mesh->centred,    mesh->capped,
                                  mesh->periodic,    mesh->axis_walls, .count = 0};
    for (int halvings = nesting->halvings; listed && halvings >= 0; halvings--)
        for (; listed->count < ends[halvings]; listed->count++) {
            const iw_box *dual = &self.bricks.boxes.at[listed->count];
            iw_level_box *box = &listed->boxes[listed->count];
            box->halvings = halvings;
            for (int axis = 0; axis < 3; axis++) {
                box->low[axis] = dual->low[axis] - 1;
                box->cells[axis] = (int32_t)iw_box_size(dual, axis) + MARGIN;
            }
        }
    iw_free(self.bricks.boxes.at);
    return listed;
}

#include "volume/source/sweep.h"

#include "core/alloc.h"

#include <string.h>

bool iw_progress_follows(const iw_progress *progress, const iw_sweep *sweep) {
    return progress->finished && sweep->grid.brick_cells == progress->grid.brick_cells &&
           memcmp(sweep->grid.samples, progress->grid.samples, sizeof progress->grid.samples) == 0;
}

static bool is_finished(const iw_progress *progress, int64_t brick) {
    return progress->finished[brick / 8] >> brick % 8 & 1;
}

bool iw_progress_is_over(const iw_progress *progress, const iw_sweep *sweep) {
    return sweep->grid.brick_cells &&
           (!iw_progress_follows(progress, sweep) || is_finished(progress, sweep->brick));
}

bool iw_progress_restart(iw_progress *progress, const iw_grid *grid) {
    iw_free(progress->finished);
    progress->grid = *grid;
    return IW_NEW_ZERO(progress->finished, (size_t)iw_grid_brick_count(grid) / 8 + 1);
}

void iw_progress_finish(iw_progress *progress, int64_t brick) {
    progress->finished[brick / 8] |= (uint8_t)(1 << brick % 8);
}

/* The place along an axis of the brick that holds a cell, or of the nearest one. */
static int64_t place_of_cell(const iw_grid *grid, int axis, int64_t cell) {
    const int64_t count = iw_grid_bricks_along(grid, axis), cells = grid->samples[axis] - 1;
    const int64_t size = cells / count, larger = cells % count;
    cell = iw_min(iw_max(cell, 0), cells - 1);
    return cell < larger * (size + 1) ? cell / (size + 1) : (cell - larger) / size;
}

iw_sharers iw_sharers_of(const iw_progress *progress, const iw_sweep *sweep, const iw_box *box) {
    iw_sharers sharers = {.progress = progress, .sweep = sweep, .box = *box};
    for (int axis = 0; axis < 3 && iw_progress_follows(progress, sweep); axis++) {
        sharers.places.low[axis] =
            place_of_cell(&sweep->grid, axis, box->low[axis] - sweep->shift[axis] - sweep->margin - 1);
        sharers.places.high[axis] =
            place_of_cell(&sweep->grid, axis, box->high[axis] - sweep->shift[axis] + sweep->margin - 1) + 1;
    }
    return sharers;
}

bool iw_sharers_next(iw_sharers *sharers) {
    const iw_sweep *sweep = sharers->sweep;
    while (sharers->next < iw_box_count(&sharers->places)) {
        int64_t place[3], index = 0;
        iw_box_nth(&sharers->places, sharers->next++, place);
        for (int axis = 3; axis-- > 0;)
            index = index * iw_grid_bricks_along(&sweep->grid, axis) + place[axis];
        if (index == sweep->brick || is_finished(sharers->progress, index)) continue;
        const iw_brick brick = iw_grid_brick(&sweep->grid, index);
        iw_box read;
        for (int axis = 0; axis < 3; axis++) {
            read.low[axis] = brick.origin[axis] + sweep->shift[axis] - sweep->margin;
            read.high[axis] = brick.origin[axis] + sweep->shift[axis] + brick.cells[axis] + 1 + sweep->margin;
        }
        sharers->brick = index;
        sharers->share = iw_box_meet(&read, &sharers->box);
        if (iw_box_count(&sharers->share) > 0) return true;
    }
    return false;
}

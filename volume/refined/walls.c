#include "volume/refined/walls.h"

#include "core/alloc.h"
#include "volume/blocks/extremes.h"
#include "volume/source/boundaries.h"

#include <string.h>

/* All but the caps. */
static iw_box up_to_walls(const iw_walled_view *view) {
    iw_box box;
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] = view->centred >> axis & 1 ? -1 : 0;
        box.high[axis] = view->cells[axis] + 1;
    }
    return box;
}

iw_box iw_wall_samples(const iw_walled_view *view, int wall) {
    iw_box box = up_to_walls(view);
    if (wall % 2)
        box.low[wall / 2] = box.high[wall / 2] - 1;
    else
        box.high[wall / 2] = box.low[wall / 2] + 1;
    return box;
}

iw_box iw_extrapolated_at(const iw_walled_view *view, int wall) {
    iw_box box = up_to_walls(view);
    const int axis = wall / 2;
    if (wall % 2)
        box.low[axis] = view->held.high[axis];
    else
        box.high[axis] = view->held.low[axis];
    return view->wraps >> axis & 1 ? (iw_box){0} : box;
}

static double place_of(const iw_walled_view *view, int axis, int64_t cell) {
    return view->centred >> axis & 1 ? fmin(fmax((double)cell + 0.5, 0), (double)view->cells[axis])
                                     : (double)cell;
}

static void fill_wall(const iw_walled_view *view, const iw_request *all, int wall) {
    const int axis = wall / 2;
    const bool wraps = view->wraps >> axis & 1;
    if (wraps && !(view->centred >> axis & 1)) return;
    const int64_t last = wall % 2 ? view->held.high[axis] - 1 : view->held.low[axis];
    const ptrdiff_t stride = (ptrdiff_t)(axis == 0 ? 1 : axis == 1 ? all->row : all->plane);
    iw_box beyond = all->box;
    if (wall % 2)
        beyond.low[axis] = last + 1;
    else
        beyond.high[axis] = last;
    for (size_t n = 0, count = iw_box_count(&beyond); n < count; n++) {
        int64_t at[3];
        iw_box_nth(&beyond, n, at);
        double *value = iw_request_at(all, at[0], at[1], at[2]);
        const double *from = value + (last - at[axis]) * stride;
        const double way = fabs(place_of(view, axis, at[axis]) - place_of(view, axis, last));
        *value = wraps ? *value / 2 + *from / 2
                       : *from + way * iw_slope_at_wall(from, wall % 2 ? -stride : stride,
                                                        iw_box_size(&view->held, axis));
    }
}

static iw_status read_held(const iw_walled_view *view, iw_request request, iw_error *err) {
    for (int axis = 0; axis < 3; axis++) {
        request.box.low[axis] -= view->held.low[axis];
        request.box.high[axis] -= view->held.low[axis];
    }
    return iw_read_wrapped(view->source, view->wraps, &request, err);
}

/* The box, and the three samples at each wall that it reaches. */
static iw_box with_stencils(const iw_walled_view *view, iw_box box) {
    for (int axis = 0; axis < 3; axis++) {
        const int64_t low = view->held.low[axis], high = view->held.high[axis];
        if (box.low[axis] < low) box.high[axis] = iw_max(box.high[axis], iw_min(low + 3, high));
        if (box.high[axis] > high) box.low[axis] = iw_min(box.low[axis], iw_max(high - 3, low));
    }
    return box;
}

iw_status iw_read_walled(const iw_walled_view *view, const iw_request *request, iw_error *err) {
    const iw_box walled = up_to_walls(view), wanted = iw_box_meet(&request->box, &walled);
    if (iw_box_count(&wanted) < iw_box_count(&request->box))
        iw_request_fill(request, &request->box, view->high_caps ? IW_CAP_VALUE : -IW_CAP_VALUE);
    if (iw_box_count(&wanted) == 0) return IW_OK;
    const iw_box needed = with_stencils(view, wanted);
    double *room = NULL;
    if (iw_box_count(&needed) > iw_box_count(&wanted) && !IW_NEW(room, iw_box_count(&needed)))
        return iw_fail_memory(err);
    const iw_request all = room ? iw_request_packed(&needed, true, room) : iw_request_part(request, &wanted);
    for (int wall = 0; wall < 6; wall++) {
        const iw_box unread = iw_extrapolated_at(view, wall);
        iw_request_fill(&all, &unread, NAN);
    }
    const iw_status status = read_held(view, all, err);
    for (int wall = 0; wall < 6 && status == IW_OK; wall++) fill_wall(view, &all, wall);
    for (int64_t z = wanted.low[2]; room && status == IW_OK && z < wanted.high[2]; z++)
        for (int64_t y = wanted.low[1]; y < wanted.high[1]; y++)
            memcpy(iw_request_at(request, wanted.low[0], y, z), iw_request_at(&all, wanted.low[0], y, z),
                   iw_box_size(&wanted, 0) * sizeof *room);
    iw_free(room);
    return status;
}

typedef struct {
    iw_box_source source;
    iw_box_source *inner;
    int axis;
    bool wraps, before;
} halfway;

static iw_status read_halfway(iw_box_source *source, const iw_request *request, iw_error *err) {
    const halfway *self = (const halfway *)source;
    const iw_box *box = &request->box;
    iw_box wider = *box;
    wider.low[self->axis] -= self->before;
    wider.high[self->axis] += !self->before;
    double *values = NULL;
    if (!IW_NEW(values, iw_box_count(&wider))) return iw_fail_memory(err);
    const iw_request inner = iw_request_packed(&wider, true, values);
    const size_t next = self->axis == 0 ? 1 : self->axis == 1 ? inner.row : inner.plane;
    const iw_status status = iw_read_wrapped(self->inner, (unsigned)self->wraps << self->axis, &inner, err);
    for (size_t z = 0; z < iw_box_size(box, 2) && status == IW_OK; z++)
        for (size_t y = 0; y < iw_box_size(box, 1); y++) {
            const double *from = values + z * inner.plane + y * inner.row;
            double *to = (double *)request->values + z * request->plane + y * request->row;
            for (size_t x = 0; x < iw_box_size(box, 0); x++) to[x] = from[x] / 2 + from[x + next] / 2;
        }
    iw_free(values);
    return status;
}

iw_box_source *iw_box_source_halfway(iw_arena *arena, iw_box_source *source, int axis, bool wraps,
                                     bool before) {
    halfway *self = NULL;
    if (!source || !IW_ARENA_NEW(arena, self, 1)) return NULL;
    *self = (halfway){iw_box_source_of(read_halfway, source->samples, true,
                                       source->read_bytes + sizeof(double) * IW_BRICK_SAMPLES),
                      source, axis, wraps, wraps && before};
    self->source.samples[axis] -= !wraps;
    return &self->source;
}

/* Coordinates from a list or a map, and at other points than their own. */
#include "volume/source/points.h"

#include "core/alloc.h"
#include "volume/source/tile.h"

#include <math.h>
#include <string.h>

typedef struct {
    iw_box_source source;
    iw_strided values;
} in_memory;

static iw_status read_values(iw_box_source *source, const iw_request *request, iw_error *err) {
    (void)err;
    iw_strided_copy(&((const in_memory *)source)->values, request);
    return IW_OK;
}

iw_box_source *iw_box_source_values(iw_arena *arena, const double *values, const int64_t samples[3],
                                    const int64_t strides[3]) {
    in_memory *self = NULL;
    if (!values || !IW_ARENA_NEW(arena, self, 1)) return NULL;
    self->source = iw_box_source_of(read_values, samples, true, 0);
    self->values =
        (iw_strided){(const uint8_t *)values, {'f', sizeof *values, false}, .box = iw_box_of(samples)};
    for (int axis = 0; axis < 3; axis++)
        self->values.stride[axis] = (ptrdiff_t)(strides[axis] * (int64_t)sizeof *values);
    return &self->source;
}

/* Sample i along `axis` lies at the inner index i + shift. */
typedef struct {
    iw_box_source source;
    iw_box_source *inner;
    int axis;
    double shift;
} spread;

/* The inner sample from which sample i is interpolated, or the only one. */
static int64_t lower_of(const spread *self, int64_t i) {
    return iw_max(iw_min((int64_t)floor((double)i + self->shift), self->inner->samples[self->axis] - 2), 0);
}

static void blend(const double *from, size_t next, double share, size_t count, double *to) {
    if (share == 0 || share == 1)
        memcpy(to, share == 0 ? from : from + next, count * sizeof *to);
    else
        for (size_t i = 0; i < count; i++) to[i] = from[i] + share * (from[i + next] - from[i]);
}

static void blend_rows(const spread *self, const iw_request *inner, const iw_request *request) {
    const int axis = self->axis;
    const bool constant = self->inner->samples[axis] == 1;
    const size_t next = axis == 0 ? 1 : axis == 1 ? inner->row : inner->plane;
    const iw_box *box = &request->box;
    for (int64_t z = box->low[2]; z < box->high[2]; z++)
        for (int64_t y = box->low[1]; y < box->high[1]; y++)
            for (int64_t x = box->low[0], count = 0; x < box->high[0]; x += count) {
                int64_t at[3] = {x, y, z};
                const double index = (double)at[axis] + self->shift;
                at[axis] = lower_of(self, at[axis]);
                const double share = constant ? 0 : index - (double)at[axis];
                count = box->high[0] - x;
                if (axis == 0)
                    count = constant || share < 0 ? 1 : iw_min(count, self->inner->samples[0] - 1 - at[0]);
                blend(iw_request_at(inner, at[0], at[1], at[2]), next, share, (size_t)count,
                      iw_request_at(request, x, y, z));
            }
}

static iw_status read_spread(iw_box_source *source, const iw_request *request, iw_error *err) {
    const spread *self = (const spread *)source;
    const int axis = self->axis;
    iw_box box = request->box;
    box.low[axis] = lower_of(self, box.low[axis]);
    box.high[axis] = iw_min(lower_of(self, box.high[axis] - 1) + 2, self->inner->samples[axis]);
    iw_request inner = iw_request_packed(&box, true, iw_alloc_pages(iw_box_count(&box) * sizeof(double)));
    if (!inner.values) return iw_fail_memory(err);
    if (self->inner->samples[axis] > 1) inner.sweep = request->sweep;
    inner.sweep.margin++;
    const iw_status status = self->inner->read(self->inner, &inner, err);
    if (status == IW_OK) blend_rows(self, &inner, request);
    iw_free(inner.values);
    return status;
}

static iw_box_source *spread_along(iw_arena *arena, iw_box_source *inner, int axis, double shift,
                                   int64_t samples) {
    if (inner->samples[axis] == samples && (shift == 0 || samples == 1)) return inner;
    spread *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1)) return NULL;
    size_t held = sizeof(double);
    for (int k = 0; k < 3; k++) held *= (size_t)iw_min(inner->samples[k], IW_BRICK_CELLS + 5);
    *self = (spread){iw_box_source_of(read_spread, inner->samples, true, inner->read_bytes + held), inner,
                     axis, shift};
    self->source.samples[axis] = samples;
    return &self->source;
}

/* Spreading comes last, so that the rest is done on few samples. */
iw_box_source *iw_box_source_spread(iw_arena *arena, const iw_given_coordinate *given, const double origin[3],
                                    const int64_t samples[3]) {
    iw_box_source *source = given->source;
    for (int n = 0; n < 6 && source; n++) {
        const int axis = n % 3;
        if ((given->source->samples[axis] == 1) == (n >= 3))
            source = spread_along(arena, source, axis, origin[axis] - given->first[axis], samples[axis]);
    }
    return source;
}

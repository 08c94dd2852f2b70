/* Brings the components of a staggered vector to common points, by linear interpolation along each axis. */
#include "volume/source/stagger.h"

#include "core/alloc.h"
#include "volume/source/boundaries.h"
#include "volume/source/points.h"

#include <math.h>
#include <string.h>

/* Positions that differ by less than this share of a cell are the same. */
#define SAME_PLACE 1e-3

/* Sample i along `axis` lies `share[i]` of the way from the inner sample i to the next. */
typedef struct {
    iw_box_source source;
    iw_box_source *inner;
    int axis;
    unsigned wraps;
    double *share;
} shifted;

static iw_status read_shifted(iw_box_source *source, const iw_request *request, iw_error *err) {
    const shifted *self = (const shifted *)source;
    const int axis = self->axis;
    iw_box box = request->box;
    box.high[axis]++;
    double *values = NULL;
    if (!IW_NEW(values, iw_box_count(&box))) return iw_fail_memory(err);
    iw_request inner = iw_request_packed(&box, true, values);
    inner.limiting = request->limiting;
    inner.sweep = request->sweep;
    inner.sweep.margin++;
    const iw_status status = iw_read_wrapped(self->inner, self->wraps, &inner, err);
    const size_t stride = axis == 0 ? 1 : axis == 1 ? inner.row : inner.plane;
    const int64_t *low = request->box.low, *high = request->box.high;
    for (int64_t z = low[2]; z < high[2] && status == IW_OK; z++)
        for (int64_t y = low[1]; y < high[1]; y++) {
            const double *from = iw_request_at(&inner, low[0], y, z);
            double *to = iw_request_at(request, low[0], y, z);
            for (int64_t x = low[0]; x < high[0]; x++, from++)
                *to++ = from[0] + self->share[axis == 0 ? x : axis == 1 ? y : z] * (from[stride] - from[0]);
        }
    iw_free(values);
    return status;
}

/* Sample i's coordinate on an axis, which goes on for one sample at each end of a periodic one. */
static double position(const iw_lattice *lattice, int axis, int64_t i) {
    const iw_geometry *geometry = &lattice->geometry;
    const double *ticks = geometry->ticks[axis];
    if (!ticks) return geometry->origin[axis] + (double)i * geometry->basis[axis][axis];
    if (i < 0) return ticks[0] - lattice->wrap_spacing[axis];
    return i < geometry->samples[axis] ? ticks[i] : ticks[i - 1] + lattice->wrap_spacing[axis];
}

/* Where the common sample i lies among a field's own, in cells from its sample j. */
static double share_of(const iw_lattice *own, int64_t j, const iw_lattice *common, int64_t i, int axis) {
    const int64_t cell = own->wraps >> axis & 1 ? j : iw_min(j, own->geometry.samples[axis] - 2);
    return (position(common, axis, i) - position(own, axis, j)) /
           (position(own, axis, cell + 1) - position(own, axis, cell));
}

/* Copies one axis of a lattice. */
static void take_axis(iw_lattice *common, const iw_lattice *own, int axis) {
    common->geometry.samples[axis] = own->geometry.samples[axis];
    common->geometry.origin[axis] = own->geometry.origin[axis];
    common->geometry.basis[axis][axis] = own->geometry.basis[axis][axis];
    common->geometry.ticks[axis] = own->geometry.ticks[axis];
    common->wrap_spacing[axis] = own->wrap_spacing[axis];
    const unsigned bit = 1u << axis;
    common->wraps = (common->wraps & ~bit) | (own->wraps & bit);
    common->geometry.periodic = (common->geometry.periodic & ~bit) | (own->geometry.periodic & bit);
}

static bool coincides(const iw_lattice *own, const iw_lattice *common, int axis) {
    if (own->geometry.samples[axis] < common->geometry.samples[axis]) return false;
    for (int64_t i = 0; i < common->geometry.samples[axis]; i++)
        if (!(fabs(share_of(own, i, common, i, axis)) < SAME_PLACE)) return false;
    return true;
}

static bool shift_source(iw_arena *arena, iw_box_source **source, const iw_lattice *own,
                         const iw_lattice *common, int axis) {
    const int64_t count = common->geometry.samples[axis];
    shifted *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1) || !IW_ARENA_NEW(arena, self->share, count)) return false;
    for (int64_t i = 0; i < count; i++) {
        self->share[i] = share_of(own, i, common, i, axis);
        if (!(self->share[i] > 0 && self->share[i] < 1 - SAME_PLACE)) return false;
    }
    self->source = iw_box_source_of(read_shifted, (*source)->samples, true,
                                    (*source)->read_bytes + sizeof(double) * IW_BRICK_SAMPLES);
    self->source.samples[axis] = count;
    self->inner = *source;
    self->axis = axis;
    self->wraps = own->wraps & 1u << axis;
    *source = &self->source;
    return true;
}

/* The common samples are those that start last, as far as all the fields reach. */
static bool align_axis(iw_arena *arena, size_t count, iw_box_source **sources, const iw_lattice *lattices,
                       iw_lattice *common, int axis) {
    for (size_t c = 1; c < count; c++)
        if (share_of(lattices + c, 0, common, 0, axis) < -SAME_PLACE) take_axis(common, lattices + c, axis);
    bool moves[IW_MOST_STAGGERED];
    for (size_t c = 0; c < count; c++) {
        const int64_t own = lattices[c].geometry.samples[axis], wanted = common->geometry.samples[axis];
        moves[c] = !coincides(lattices + c, common, axis);
        if (moves[c] ? own != wanted && own != wanted + 1 : own != wanted) return false;
    }
    for (size_t c = 0; c < count; c++)
        if (moves[c] && !(lattices[c].wraps >> axis & 1))
            common->geometry.samples[axis] =
                iw_min(common->geometry.samples[axis], lattices[c].geometry.samples[axis] - 1);
    for (size_t c = 0; c < count; c++)
        if (moves[c] && !shift_source(arena, sources + c, lattices + c, common, axis)) return false;
    return common->geometry.samples[axis] >= 2;
}

static bool is_same_affine(const iw_geometry *a, const iw_geometry *b) {
    for (int i = 0; i < 9; i++)
        if (a->basis[i / 3][i % 3] != b->basis[i / 3][i % 3] || a->origin[i / 3] != b->origin[i / 3] ||
            a->samples[i / 3] != b->samples[i / 3])
            return false;
    return true;
}

bool iw_bring_together(iw_arena *arena, size_t count, iw_box_source **sources, const iw_lattice *lattices,
                       iw_lattice *common) {
    *common = lattices[0];
    bool skewed = false, same = true;
    for (size_t c = 0; c < count; c++) {
        if (lattices[c].geometry.coordinates != common->geometry.coordinates) return false;
        if (common->points && strcmp(lattices[c].points->name, common->points->name) != 0) return false;
        skewed |= iw_lattice_is_skewed(lattices + c);
        same &= is_same_affine(&lattices[c].geometry, &common->geometry);
    }
    if (skewed) return same;
    for (int axis = 0; axis < 3; axis++)
        if (!align_axis(arena, count, sources, lattices, common, axis)) return false;
    return true;
}

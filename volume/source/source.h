/* Anything that can give the samples of a box: a stored array, or a computation on other sources. */
#ifndef IW_VOLUME_SOURCE_SOURCE_H
#define IW_VOLUME_SOURCE_SOURCE_H

#include "core/arena.h"
#include "core/array.h"
#include "core/brick.h"
#include "core/fixed.h"
#include "core/status.h"

/* From `low` up to but without `high`; axes run x, y, z. */
typedef struct {
    int64_t low[3], high[3];
} iw_box;

static inline size_t iw_box_size(const iw_box *box, int axis) {
    return (size_t)iw_max(box->high[axis] - box->low[axis], 0);
}
static inline size_t iw_box_count(const iw_box *box) {
    return iw_box_size(box, 0) * iw_box_size(box, 1) * iw_box_size(box, 2);
}
static inline iw_box iw_box_of(const int64_t samples[3]) {
    return (iw_box){{0, 0, 0}, {samples[0], samples[1], samples[2]}};
}
static inline iw_box iw_box_meet(const iw_box *a, const iw_box *b) {
    iw_box both;
    for (int axis = 0; axis < 3; axis++) {
        both.low[axis] = iw_max(a->low[axis], b->low[axis]);
        both.high[axis] = iw_min(a->high[axis], b->high[axis]);
    }
    return both;
}

/* The n-th index in a box, with x fastest. */
static inline void iw_box_nth(const iw_box *box, size_t n, int64_t index[3]) {
    for (int axis = 0; axis < 3; axis++) {
        const size_t size = (size_t)(box->high[axis] - box->low[axis]);
        index[axis] = box->low[axis] + (int64_t)(n % size);
        n /= size;
    }
}

/* The chunks of that size that a box overlaps, counted in chunks. */
static inline iw_box iw_box_in_chunks(const iw_box *box, const int64_t size[3]) {
    iw_box chunks;
    for (int axis = 0; axis < 3; axis++) {
        chunks.low[axis] = box->low[axis] / size[axis];
        chunks.high[axis] = (box->high[axis] - 1) / size[axis] + 1;
    }
    return chunks;
}

/* A grid as it is stored, before periodic axes and caps add their layers. */
typedef struct {
    iw_geometry geometry;   /* its ticks belong to an arena; `periodic` only where the file repeats a layer */
    unsigned wraps;         /* bit a: after the last sample on axis a comes the first */
    double wrap_spacing[3]; /* the spacing to it, on an axis with ticks */
    const struct iw_given_points *points; /* of a curvilinear one, whose geometry only counts indices */
} iw_lattice;

/* The most samples that a brick's read asks of any source: a halo of two layers all round. */
enum { IW_BRICK_SAMPLES = (IW_BRICK_CELLS + 5) * (IW_BRICK_CELLS + 5) * (IW_BRICK_CELLS + 5) };

/* Says that a read is one of a pass over all bricks, so that a cache knows what will be wanted again. */
typedef struct {
    iw_grid grid; /* with brick_cells 0 for a read that is part of no pass */
    int64_t brick;
    int64_t shift[3]; /* the source's index of the grid's sample 0 */
    int margin;       /* each brick reads this many more layers all round */
} iw_sweep;

/* About cutting extrapolated samples back to the stored ones' range, and giving derived NaNs one pattern. */
typedef struct {
    bool skipped; /* by the reader's wish */
    bool applied; /* set if it changed a sample */
} iw_limiting;

static inline size_t iw_sample_bytes(bool wide) {
    return wide ? sizeof(double) : sizeof(float);
}

/* A box to fill, and where its samples go. */
typedef struct {
    iw_box box;
    bool wide; /* doubles; always so for a wide source */
    void *values;
    size_t row, plane; /* the strides of y and z, in samples */
    iw_sweep sweep;
    iw_limiting *limiting; /* may be null */
} iw_request;

typedef struct iw_box_source iw_box_source;
typedef iw_status iw_box_reader(iw_box_source *source, const iw_request *request, iw_error *err);
struct iw_box_source {
    /* The box is not empty and lies within the source. Called from many threads at once. */
    iw_box_reader *read;
    /* Optional. True if it is known at little cost that all the box's samples lie from range[0] to range[1],
     * or, with both NaN, that all are missing. */
    bool (*bound)(iw_box_source *source, const iw_box *box, double range[2]);
    /* Needed if `bound` can give a range of more than one value. For a box that has a bound, hashes all that
     * its samples are made from. */
    iw_status (*digest)(iw_box_source *source, const iw_box *box, uint64_t *digest, iw_error *err);
    int64_t samples[3];
    bool wide;         /* floats cannot hold its values */
    size_t read_bytes; /* the most that one thread takes to read a brick */
};

static inline iw_box_source iw_box_source_of(iw_box_reader *read, const int64_t samples[3], bool wide,
                                             size_t read_bytes) {
    return (iw_box_source){read, NULL, NULL, {samples[0], samples[1], samples[2]}, wide, read_bytes};
}

static inline bool iw_box_source_bound(iw_box_source *source, const iw_box *box, double range[2]) {
    return source->bound && source->bound(source, box, range);
}

/* A request for `box` into an array of just that size. */
iw_request iw_request_packed(const iw_box *box, bool wide, void *values);

/* The address of a sample of the request's box. */
static inline void *iw_request_at(const iw_request *request, int64_t x, int64_t y, int64_t z) {
    const int64_t *low = request->box.low;
    const size_t at =
        (size_t)(x - low[0]) + (size_t)(y - low[1]) * request->row + (size_t)(z - low[2]) * request->plane;
    return (char *)request->values + at * iw_sample_bytes(request->wide);
}

/* The same request for a part of its box, which must not be empty. */
iw_request iw_request_part(const iw_request *request, const iw_box *part);

/* Sets the samples of `box` that the request holds. */
void iw_request_fill(const iw_request *request, const iw_box *box, double value);

/* Each constructor returns null when out of memory. Sources live as long as their arena. */

iw_box_source *iw_box_source_constant(iw_arena *arena, const int64_t samples[3], double value);

/* Applies the rules. `wrap` is first added to negative numbers, for unsigned ones that were stored as signed.
 * Returns `stored` itself if nothing changes, and passes null on. */
iw_box_source *iw_box_source_unpacked(iw_arena *arena, iw_box_source *stored, const iw_value_rules *rules,
                                      double wrap);

/* Makes a sample missing where `hides` holds for its flag. Flags may also lie on the corners of the samples'
 * cells, one more on each axis, and then any of a cell's hides it; or on the cells between the samples, one
 * fewer, and then all round a sample must. Passes null on. */
iw_box_source *iw_box_source_masked(iw_arena *arena, iw_box_source *values, iw_box_source *flags,
                                    bool (*hides)(double flag));

/* Whether the flags lie in one of those ways. */
bool iw_mask_fits(const iw_box_source *values, const iw_box_source *flags);

#endif

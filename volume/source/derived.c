#include "volume/source/derived.h"

#include "core/alloc.h"
#include "core/cpu.h"
#include "core/elementary.h"
#include "core/parallel.h"
#include "volume/source/boundaries.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { PLANES_A_TASK = 8, RUN = 136 };

/* A derivative as a weighted sum of three samples. */
typedef struct {
    int8_t at[3]; /* relative to the sample */
    double weight[3];
} stencil;

typedef struct {
    iw_box_source source;
    iw_function function;
    size_t count;
    iw_box_source *operands[IW_MOST_OPERANDS];
    bool wide_operands;
    iw_lattice lattice;
    stencil *stencils[3]; /* for each sample on each axis; null without derivatives */
    bool skewed;
    double inverse[3][3]; /* of the basis */
} derived;

typedef struct {
    const derived *self;
    const iw_request *request;
    iw_request operands[IW_MOST_OPERANDS];
} deriving;

/* The slope at sample i of the parabola through three samples. */
static stencil stencil_at(const iw_lattice *lattice, int axis, int64_t i) {
    const double *ticks = lattice->geometry.ticks[axis];
    const int64_t count = lattice->geometry.samples[axis];
    const bool wraps = lattice->wraps >> axis & 1;
    if (count == 2 && !wraps) {
        const double slope = ticks ? 1 / (ticks[1] - ticks[0]) : 1;
        return (stencil){{(int8_t)-i, (int8_t)(1 - i), 0}, {-slope, slope, 0}};
    }
    const int64_t first = wraps ? i - 1 : iw_min(iw_max(i - 1, 0), count - 3);
    stencil result;
    double at[3];
    for (int k = 0; k < 3; k++) {
        const int64_t j = first + k;
        result.at[k] = (int8_t)(j - i);
        at[k] = !ticks       ? (double)(j - i)
                : j < 0      ? -lattice->wrap_spacing[axis]
                : j == count ? lattice->wrap_spacing[axis]
                             : ticks[j] - ticks[i];
    }
    for (int k = 0; k < 3; k++) {
        const double a = at[(k + 1) % 3], b = at[(k + 2) % 3];
        result.weight[k] = (-a - b) / ((at[k] - a) * (at[k] - b));
    }
    return result;
}

/* `count` samples of an operand from x, y, z on: where they lie if they are doubles, else in `room`. */
IW_INLINE const double *load(const iw_request *operand, int64_t x, int64_t y, int64_t z, size_t count,
                             double *room) {
    const void *values = iw_request_at(operand, x, y, z);
    if (operand->wide) return values;
    for (size_t i = 0; i < count; i++) room[i] = ((const float *)values)[i];
    return room;
}

IW_INLINE double sample_at(const void *values, bool wide, ptrdiff_t i) {
    return wide ? ((const double *)values)[i] : ((const float *)values)[i];
}

IW_INLINE double apply(const stencil *s, const void *values, bool wide, ptrdiff_t i, ptrdiff_t stride) {
    return s->weight[0] * sample_at(values, wide, i + s->at[0] * stride) +
           s->weight[1] * sample_at(values, wide, i + s->at[1] * stride) +
           s->weight[2] * sample_at(values, wide, i + s->at[2] * stride);
}

/* The derivatives of one operand along the grid's three axes, for a run of samples. */
IW_INLINE void differentiate(const derived *self, const iw_request *operand, bool wide, const int64_t at[3],
                             ptrdiff_t count, double slope[3][RUN]) {
    const void *values = iw_request_at(operand, at[0], at[1], at[2]);
    const stencil *along = self->stencils[0] + at[0];
    const bool even = !self->lattice.geometry.ticks[0] && count > 2; /* then only the ends can differ */
    const stencil inner = along[even], across = self->stencils[1][at[1]], up = self->stencils[2][at[2]];
    ptrdiff_t x = 0;
    if (even) {
        slope[0][x++] = apply(along, values, wide, 0, 1);
        for (; x < count - 1; x++) slope[0][x] = apply(&inner, values, wide, x, 1);
    }
    for (; x < count; x++) slope[0][x] = apply(along + x, values, wide, x, 1);
    for (ptrdiff_t i = 0; i < count; i++)
        slope[1][i] = apply(&across, values, wide, i, (ptrdiff_t)operand->row);
    for (ptrdiff_t i = 0; i < count; i++)
        slope[2][i] = apply(&up, values, wide, i, (ptrdiff_t)operand->plane);
}

/* From derivatives along the grid's axes to those along its coordinates. */
static void change_basis(const derived *self, ptrdiff_t count, double slope[3][RUN]) {
    for (ptrdiff_t i = 0; i < count; i++) {
        const double along[3] = {slope[0][i], slope[1][i], slope[2][i]};
        for (int k = 0; k < 3; k++)
            slope[k][i] = self->inverse[k][0] * along[0] + self->inverse[k][1] * along[1] +
                          self->inverse[k][2] * along[2];
    }
}

/* Divides by the scale factors, and adds the terms that come from the turning of the unit vectors. On the
 * axis and at the poles, where these are singular, the result is no number and so counts as missing. */
static void add_curvature(const deriving *work, const int64_t at[3], size_t count,
                          double gradient[3][3][RUN]) {
    const iw_geometry *geometry = &work->self->lattice.geometry;
    double room[3][RUN], own[3], sine = 1, cosine = 0;
    const double *v[3];
    for (int c = 0; c < 3; c++) v[c] = load(work->operands + c, at[0], at[1], at[2], count, room[c]);
    for (size_t i = 0; i < count; i++) {
        iw_geometry_locate(geometry,
                           (const double[3]){(double)at[0] + (double)i, (double)at[1], (double)at[2]}, own);
        const double r = own[0];
        gradient[0][1][i] = (gradient[0][1][i] - v[1][i]) / r;
        gradient[1][1][i] = (gradient[1][1][i] + v[0][i]) / r;
        gradient[2][1][i] /= r;
        if (geometry->coordinates != IW_SPHERICAL) continue;
        if (i == 0) iw_sine_cosine(own[1], &sine, &cosine);
        const double across = sine > 1e-6 ? r * sine : NAN;
        gradient[0][2][i] = (gradient[0][2][i] - sine * v[2][i]) / across;
        gradient[1][2][i] = (gradient[1][2][i] - cosine * v[2][i]) / across;
        gradient[2][2][i] = (gradient[2][2][i] + sine * v[0][i] + cosine * v[1][i]) / across;
    }
}

IW_INLINE void derive_from_gradient(const deriving *work, const int64_t at[3], size_t count, double *result) {
    const derived *self = work->self;
    double g[3][3][RUN]; /* of component c along coordinate k */
    for (int c = 0; c < 3; c++) {
        if (self->wide_operands)
            differentiate(self, work->operands + c, true, at, (ptrdiff_t)count, g[c]);
        else
            differentiate(self, work->operands + c, false, at, (ptrdiff_t)count, g[c]);
        if (self->skewed) change_basis(self, (ptrdiff_t)count, g[c]);
    }
    if (self->lattice.geometry.coordinates != IW_CARTESIAN) add_curvature(work, at, count, g);
    if (self->function == IW_VORTICITY)
        for (size_t i = 0; i < count; i++) {
            const double x = g[2][1][i] - g[1][2][i], y = g[0][2][i] - g[2][0][i],
                         z = g[1][0][i] - g[0][1][i];
            result[i] = sqrt(x * x + y * y + z * z);
        }
    else
        for (size_t i = 0; i < count; i++)
            result[i] = -0.5 * (g[0][0][i] * g[0][0][i] + g[1][1][i] * g[1][1][i] + g[2][2][i] * g[2][2][i]) -
                        (g[0][1][i] * g[1][0][i] + g[0][2][i] * g[2][0][i] + g[1][2][i] * g[2][1][i]);
}

IW_INLINE void derive_run(const deriving *work, const int64_t at[3], size_t count, double *result) {
    const derived *self = work->self;
    double room[RUN];
    if (self->stencils[0]) {
        derive_from_gradient(work, at, count, result);
    } else if (self->function == IW_LOG10) {
        /* Zero and less lie below every isovalue, so that a surface still closes round a vacuum. */
        const double *values = load(work->operands, at[0], at[1], at[2], count, room);
        for (size_t i = 0; i < count; i++) {
            const double logarithm = iw_log10(values[i] > DBL_MIN ? values[i] : DBL_MIN);
            result[i] = fabs(values[i]) <= DBL_MAX ? logarithm : NAN;
        }
    } else {
        memset(result, 0, count * sizeof *result);
        for (size_t c = 0; c < self->count; c++) {
            const double *values = load(work->operands + c, at[0], at[1], at[2], count, room);
            for (size_t i = 0; i < count; i++) result[i] += values[i] * values[i];
        }
        for (size_t i = 0; i < count; i++) result[i] = sqrt(result[i]);
    }
}

IW_INLINE void derive_rows(const deriving *work, size_t first, size_t end) {
    const iw_box *box = &work->request->box;
    for (int64_t z = box->low[2] + (int64_t)first; z < box->low[2] + (int64_t)end; z++)
        for (int64_t y = box->low[1]; y < box->high[1]; y++)
            for (int64_t x = box->low[0]; x < box->high[0]; x += RUN)
                derive_run(work, (const int64_t[3]){x, y, z}, (size_t)iw_min(RUN, box->high[0] - x),
                           iw_request_at(work->request, x, y, z));
}

#if IW_X86
IW_AVX2 static void derive_rows_avx2(const deriving *work, size_t first, size_t end) {
    derive_rows(work, first, end);
}
#endif

static void derive_planes(void *work, uint32_t first, uint32_t end) {
#if IW_X86
    if (iw_cpu_vectors() >= IW_VECTORS_AVX2) {
        derive_rows_avx2(work, first, end);
        return;
    }
#endif
    derive_rows(work, first, end);
}

static iw_status read_derived(iw_box_source *source, const iw_request *request, iw_error *err) {
    const derived *self = (const derived *)source;
    deriving work = {.self = self, .request = request};
    iw_box box = request->box;
    for (int axis = 0; axis < 3 && self->stencils[0]; axis++) {
        const int8_t *first = self->stencils[axis][box.low[axis]].at,
                     *last = self->stencils[axis][box.high[axis] - 1].at;
        box.low[axis] += first[0];
        box.high[axis] += iw_max(last[1], last[2]);
    }
    iw_status status = IW_OK;
    for (size_t c = 0; c < self->count && status == IW_OK; c++) {
        iw_request *operand = work.operands + c;
        void *values = iw_alloc_pages(iw_box_count(&box) * iw_sample_bytes(self->wide_operands));
        *operand = iw_request_packed(&box, self->wide_operands, values);
        operand->limiting = request->limiting;
        operand->sweep = request->sweep;
        operand->sweep.margin += self->stencils[0] != NULL;
        status = values ? iw_read_wrapped(self->operands[c], self->lattice.wraps, operand, err)
                        : iw_fail_memory(err);
    }
    if (status == IW_OK)
        iw_parallel_for((uint32_t)iw_box_size(&request->box, 2), PLANES_A_TASK, derive_planes, &work);
    for (size_t c = 0; c < self->count; c++) iw_free(work.operands[c].values);
    return status;
}

static bool prepare_derivatives(iw_arena *arena, derived *self) {
    const iw_geometry *geometry = &self->lattice.geometry;
    const double(*b)[3] = geometry->basis, determinant = iw_geometry_determinant(geometry);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            const int i1 = (i + 1) % 3, i2 = (i + 2) % 3, j1 = (j + 1) % 3, j2 = (j + 2) % 3;
            self->inverse[j][i] = (b[i1][j1] * b[i2][j2] - b[i1][j2] * b[i2][j1]) / determinant;
            self->skewed |= i != j && b[i][j] != 0;
        }
    for (int axis = 0; axis < 3; axis++) {
        if (!IW_ARENA_NEW(arena, self->stencils[axis], geometry->samples[axis])) return false;
        for (int64_t i = 0; i < geometry->samples[axis]; i++) {
            stencil *s = self->stencils[axis] + i;
            *s = stencil_at(&self->lattice, axis, i);
            for (int k = 0; k < 3 && !self->skewed; k++) s->weight[k] /= b[axis][axis];
        }
    }
    return true;
}

iw_box_source *iw_box_source_derived(iw_arena *arena, iw_function function, size_t count,
                                     iw_box_source *const *operands, const iw_lattice *lattice) {
    derived *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1)) return NULL;
    *self = (derived){.function = function, .count = count, .lattice = *lattice};
    self->source = iw_box_source_of(read_derived, lattice->geometry.samples, true, 0);
    for (size_t c = 0; c < count; c++) {
        self->operands[c] = operands[c];
        self->wide_operands |= operands[c]->wide;
        self->source.read_bytes += operands[c]->read_bytes;
    }
    self->source.read_bytes += count * IW_BRICK_SAMPLES * iw_sample_bytes(self->wide_operands);
    const bool differentiates = function == IW_VORTICITY || function == IW_Q;
    return !differentiates || prepare_derivatives(arena, self) ? &self->source : NULL;
}

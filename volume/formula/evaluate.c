/* Runs a program on a box. Instructions work on short runs of samples, which stay in the cache. Only inputs
 * are stored for the whole box, and what else is differentiated for a slab of it. Pass d makes what lies
 * under d derivatives, on a box that has grown d times by the stencils' reach. */
#include "volume/formula/program.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "volume/formula/pointwise.h"
#include "volume/formula/stencil.h"
#include "volume/source/boundaries.h"
#include "volume/source/points.h"

#include <float.h>
#include <math.h>
#include <stdatomic.h>
#include <string.h>

enum { PLANES_A_TASK = 4, PLANES_A_SLAB = 24, RUN = 160 };

typedef struct {
    iw_instruction instruction;
    iw_box_source *input;
    int stored_by;    /* the pass on whose box it is stored, or -1 */
    unsigned passes;  /* bit d: pass d needs its runs */
    bool in_gradient; /* one of three isotropic slopes in a row, which the first makes together */
} step;

typedef struct {
    iw_box_source source;
    size_t count; /* the last step gives the result */
    step *steps;
    int depth;
    iw_lattice lattice;
    iw_stencils stencils[3];
    iw_stencils short_slopes[3], means[3]; /* for isotropic slopes */
} evaluator;

typedef struct {
    const evaluator *self;
    iw_request *stores; /* for each step */
    int pass;
    iw_box box;
    iw_vectors vectors;
    bool unlimited;       /* missing samples keep the bits that they come with; see iw_limiting */
    atomic_bool *unified; /* set if a NaN's bits were changed */
} evaluation;

IW_INLINE double sample_at(const void *values, bool wide, ptrdiff_t i) {
    return wide ? ((const double *)values)[i] : ((const float *)values)[i];
}

IW_INLINE void weigh(const iw_stencil *stencil, int taps, const void *values, bool wide, ptrdiff_t stride,
                     ptrdiff_t from, ptrdiff_t to, double *restrict result) {
    const iw_stencil s = *stencil;
    for (ptrdiff_t i = from; i < to; i++) {
        double sum = s.weight[0] * sample_at(values, wide, i + s.first * stride);
        for (int k = 1; k < taps; k++)
            sum += s.weight[k] * sample_at(values, wide, i + (s.first + k) * stride);
        result[i] = sum;
    }
}

IW_INLINE void differentiate(const iw_stencils *stencils, int taps, int axis, const iw_request *operand,
                             bool wide, const int64_t at[3], ptrdiff_t count, double *result) {
    const void *values = iw_request_at(operand, at[0], at[1], at[2]);
    ptrdiff_t from = 0, to = count;
    if (axis == 0) { /* here each sample near a wall, or of an uneven axis, has its own stencil */
        const int64_t own = stencils->wraps ? 0 : taps / 2;
        from = stencils->even ? iw_min(iw_max(own - at[0], 0), count) : count;
        to = stencils->wraps ? count : iw_max(iw_min(stencils->samples - own - at[0], count), from);
    }
    for (ptrdiff_t i = 0; i < from; i++)
        weigh(iw_stencil_at(stencils, at[0] + i), taps, values, wide, 1, i, i + 1, result);
    for (ptrdiff_t i = to; i < count; i++)
        weigh(iw_stencil_at(stencils, at[0] + i), taps, values, wide, 1, i, i + 1, result);
    const size_t stride = axis == 0 ? 1 : axis == 1 ? operand->row : operand->plane;
    if (from < to)
        weigh(iw_stencil_at(stencils, at[axis] + from), taps, values, wide, (ptrdiff_t)stride, from, to,
              result);
}

/* The usual numbers of taps are compiled apart, so that their sums unroll. */
IW_INLINE void slope(const iw_stencils *stencils, int axis, const iw_request *operand, bool wide,
                     const int64_t at[3], ptrdiff_t count, double *result) {
    switch (stencils->taps) {
    case 3:
        differentiate(stencils, 3, axis, operand, wide, at, count, result);
        break;
    case 5:
        differentiate(stencils, 5, axis, operand, wide, at, count, result);
        break;
    case 7:
        differentiate(stencils, 7, axis, operand, wide, at, count, result);
        break;
    default:
        differentiate(stencils, stencils->taps, axis, operand, wide, at, count, result);
    }
}

IW_INLINE void weigh_rows(const void *values, bool wide, const ptrdiff_t starts[9], int slopes,
                          double weights[][9], ptrdiff_t count, double (*restrict sums)[RUN + 2]) {
    for (ptrdiff_t i = 0; i < count; i++) {
        double sum[3] = {0};
#pragma GCC unroll 9
        for (int k = 0; k < 9; k++)
#pragma GCC unroll 3
            for (int s = 0; s < slopes; s++) sum[s] += weights[s][k] * sample_at(values, wide, starts[k] + i);
#pragma GCC unroll 3
        for (int s = 0; s < slopes; s++) sums[s][i] = sum[s];
    }
}

/* Sums the rows round a run into one, and then takes that along x: for so many axes from `axis` on. Slopes
 * and means have the same taps, so all axes share the loads. */
IW_INLINE void isotropic_slopes(const evaluator *self, int axis, int slopes, const iw_request *operand,
                                const int64_t at[3], ptrdiff_t count, double *const *results) {
    const iw_stencils *means = self->means;
    const int64_t from = at[0] + iw_stencil_at(means, at[0])->first,
                  to = at[0] + count - 1 + iw_stencil_at(means, at[0] + count - 1)->first + means->taps;
    double weights[3][9], sums[3][RUN + 2];
    ptrdiff_t starts[9];
    for (int s = 0; s < slopes; s++) {
        const iw_stencil *across = iw_stencil_at((axis + s == 1 ? self->short_slopes : means) + 1, at[1]),
                         *up = iw_stencil_at((axis + s == 2 ? self->short_slopes : means) + 2, at[2]);
        for (int k = 0; k < 9; k++) weights[s][k] = across->weight[k % 3] * up->weight[k / 3];
    }
    for (int k = 0; k < 9; k++) /* an axis of two samples has no third, and no weight for it */
        starts[k] = k % 3 % means[1].taps * (ptrdiff_t)operand->row +
                    k / 3 % means[2].taps * (ptrdiff_t)operand->plane;
    const void *values = iw_request_at(operand, from, at[1] + iw_stencil_at(means + 1, at[1])->first,
                                       at[2] + iw_stencil_at(means + 2, at[2])->first);
    operand->wide ? weigh_rows(values, true, starts, slopes, weights, to - from, sums)
                  : weigh_rows(values, false, starts, slopes, weights, to - from, sums);
    for (int s = 0; s < slopes; s++) {
        const iw_request row = {.box.low = {from, at[1], at[2]}, .wide = true, .values = sums[s]};
        slope(axis + s == 0 ? self->short_slopes : means, 0, &row, true, at, count, results[s]);
    }
}

/* An infinite sample is missing, and must not turn into a number again. The sign tells unify_nans. */
IW_INLINE void load(const void *values, bool wide, bool unlimited, ptrdiff_t count, double *restrict result) {
    for (ptrdiff_t i = 0; i < count; i++) {
        const double value = sample_at(values, wide, i);
        result[i] = !unlimited && fabs(value) > DBL_MAX ? -NAN : value;
    }
}

IW_INLINE void place(const iw_geometry *geometry, int k, const int64_t at[3], ptrdiff_t count,
                     double *result) {
    double start = geometry->origin[k];
    for (int axis = 1; axis < 3; axis++) {
        const int64_t i = iw_wrapped(at[axis], geometry->samples[axis]);
        start += (geometry->ticks[axis] ? geometry->ticks[axis][i] : (double)i) * geometry->basis[axis][k];
    }
    const double *ticks = geometry->ticks[0], step = geometry->basis[0][k];
    for (ptrdiff_t x = 0, length = 0; x < count; x += length) {
        const int64_t first = iw_wrapped(at[0] + x, geometry->samples[0]);
        length = iw_min(count - x, geometry->samples[0] - first);
        for (int i = 0; i < (int)length; i++)
            result[x + i] = start + (ticks ? ticks[first + i] : (double)first + i) * step;
    }
}

/* Fingerprints hash the bits, and the sign of a computed NaN depends on the processor. Returns whether it
 * changed any. */
IW_INLINE bool unify_nans(ptrdiff_t count, double *values) {
    uint64_t changed = 0;
    for (ptrdiff_t i = 0; i < count; i++) {
        const union {
            double value;
            uint64_t bits;
        } before = {values[i]}, after = {isnan(values[i]) ? NAN : values[i]};
        changed |= before.bits ^ after.bits;
        values[i] = after.value;
    }
    return changed != 0;
}

static bool is_loaded(const step *s, int pass) {
    return s->input || s->stored_by > pass;
}

/* `runs` has where each step's values are. */
IW_INLINE void run_step(const evaluation *work, size_t v, const int64_t at[3], ptrdiff_t count,
                        double **runs) {
    const step *s = work->self->steps + v;
    const iw_instruction *instruction = &s->instruction;
    const iw_request *store = work->stores + v;
    if (is_loaded(s, work->pass)) {
        const void *values = iw_request_at(store, at[0], at[1], at[2]);
        store->wide ? load(values, true, work->unlimited, count, runs[v])
                    : load(values, false, work->unlimited, count, runs[v]);
        return;
    }
    if (s->stored_by == work->pass) runs[v] = iw_request_at(store, at[0], at[1], at[2]);
    if (instruction->operation == IW_OP_NUMBER) {
        for (ptrdiff_t i = 0; i < count; i++) runs[v][i] = instruction->number;
    } else if (instruction->operation == IW_OP_PLACE) {
        place(&work->self->lattice.geometry, instruction->index, at, count, runs[v]);
    } else if (instruction->operation == IW_OP_ISOTROPIC_SLOPE) {
        const iw_request *operand = work->stores + instruction->operands[0];
        if (!s->in_gradient)
            isotropic_slopes(work->self, instruction->index, 1, operand, at, count, runs + v);
        else if (instruction->index == 0)
            isotropic_slopes(work->self, 0, 3, operand, at, count, runs + v);
    } else if (instruction->operation == IW_OP_SLOPE) {
        const iw_request *operand = work->stores + instruction->operands[0];
        const iw_stencils *stencils = work->self->stencils + instruction->index;
        operand->wide ? slope(stencils, instruction->index, operand, true, at, count, runs[v])
                      : slope(stencils, instruction->index, operand, false, at, count, runs[v]);
    } else {
        const double *operands[9];
        for (int k = 0; k < instruction->count; k++) operands[k] = runs[instruction->operands[k]];
        iw_pointwise_for(work->vectors)(instruction->operation, operands, (size_t)count, runs[v]);
    }
    if (v + 1 == work->self->count && !work->unlimited && unify_nans(count, runs[v]) && !*work->unified)
        *work->unified = true;
}

IW_INLINE void run_planes(const evaluation *work, size_t first, size_t end, double **runs) {
    const iw_box *box = &work->box;
    for (int64_t z = box->low[2] + (int64_t)first; z < box->low[2] + (int64_t)end; z++)
        for (int64_t y = box->low[1]; y < box->high[1]; y++)
            for (int64_t x = box->low[0]; x < box->high[0]; x += RUN)
                for (size_t v = 0; v < work->self->count; v++)
                    if (work->self->steps[v].passes >> work->pass & 1)
                        run_step(work, v, (const int64_t[3]){x, y, z}, iw_min(RUN, box->high[0] - x), runs);
}

#if IW_X86
IW_AVX2 static void run_planes_avx2(const evaluation *work, size_t first, size_t end, double **runs) {
    run_planes(work, first, end, runs);
}

IW_AVX512 static void run_planes_avx512(const evaluation *work, size_t first, size_t end, double **runs) {
    run_planes(work, first, end, runs);
}
#endif

static iw_status evaluate_planes(void *context, size_t first, size_t end, iw_error *err) {
    const evaluation *work = context;
    enum { LINE = 64 };
    double *room = NULL, *runs[IW_MOST_INSTRUCTIONS];
    if (!IW_NEW(room, work->self->count * RUN + LINE / sizeof *room)) return iw_fail_memory(err);
    for (size_t v = 0; v < work->self->count; v++)
        runs[v] = room + -(uintptr_t)room % LINE / sizeof *room + v * RUN;
#if IW_X86
    if (work->vectors >= IW_VECTORS_AVX2)
        (work->vectors == IW_VECTORS_AVX2 ? run_planes_avx2 : run_planes_avx512)(work, first, end, runs);
    else
#endif
        run_planes(work, first, end, runs);
    iw_free(room);
    return IW_OK;
}

static iw_box box_of_pass(const evaluator *self, iw_box box, int pass) {
    for (; pass > 0; pass--)
        for (int axis = 0; axis < 3; axis++) {
            const iw_stencils *stencils = self->stencils + axis;
            box.low[axis] += iw_stencil_at(stencils, box.low[axis])->first;
            box.high[axis] += iw_stencil_at(stencils, box.high[axis] - 1)->first + stencils->taps - 1;
        }
    return box;
}

static int most_taps(const evaluator *self) {
    return (int)iw_max(iw_max(self->stencils[0].taps, self->stencils[1].taps), self->stencils[2].taps);
}

static bool is_wide(const step *s) {
    return !s->input || s->input->wide;
}

static iw_status make_store(const evaluator *self, const step *s, const iw_request *request,
                            iw_request *store, iw_error *err) {
    iw_box box = box_of_pass(self, request->box, s->stored_by);
    if (!s->input)
        box.high[2] =
            iw_min(box.high[2], box.low[2] + PLANES_A_SLAB + (int64_t)s->stored_by * (most_taps(self) - 1));
    *store =
        iw_request_packed(&box, is_wide(s), iw_alloc_pages(iw_box_count(&box) * iw_sample_bytes(is_wide(s))));
    if (!store->values) return iw_fail_memory(err);
    store->limiting = request->limiting;
    store->sweep = request->sweep;
    store->sweep.margin += s->stored_by * (most_taps(self) / 2);
    if (s->input && s->instruction.operation == IW_OP_PLACE) return s->input->read(s->input, store, err);
    return s->input ? iw_read_wrapped(s->input, self->lattice.wraps, store, err) : IW_OK;
}

static iw_status evaluate_slab(evaluation *work, iw_box slab, iw_error *err) {
    const evaluator *self = work->self;
    iw_status status = IW_OK;
    for (work->pass = self->depth; work->pass >= 0 && status == IW_OK; work->pass--) {
        work->box = box_of_pass(self, slab, work->pass);
        for (size_t v = 0; v + 1 < self->count; v++)
            if (self->steps[v].stored_by == work->pass && !self->steps[v].input)
                work->stores[v].box = work->box;
        status = iw_parallel_try(iw_box_size(&work->box, 2), PLANES_A_TASK, evaluate_planes, work, err);
    }
    return status;
}

static iw_status read_evaluated(iw_box_source *source, const iw_request *request, iw_error *err) {
    const evaluator *self = (const evaluator *)source;
    iw_limiting *limiting = request->limiting;
    atomic_bool unified = false;
    evaluation work = {.self = self,
                       .vectors = iw_cpu_vectors(),
                       .unlimited = limiting && limiting->skipped,
                       .unified = &unified};
    if (!IW_NEW_ZERO(work.stores, self->count)) return iw_fail_memory(err);
    iw_status status = IW_OK;
    for (size_t v = 0; v + 1 < self->count && status == IW_OK; v++)
        if (self->steps[v].stored_by >= 0)
            status = make_store(self, self->steps + v, request, work.stores + v, err);
    work.stores[self->count - 1] = *request;
    const int64_t top = request->box.high[2];
    for (iw_box slab = request->box; slab.low[2] < top && status == IW_OK; slab.low[2] = slab.high[2]) {
        slab.high[2] = self->depth > 0 ? iw_min(slab.low[2] + PLANES_A_SLAB, top) : top;
        status = evaluate_slab(&work, slab, err);
    }
    for (size_t v = 0; v + 1 < self->count; v++) iw_free(work.stores[v].values);
    iw_free(work.stores);
    if (limiting && unified) limiting->applied = true;
    return status;
}

/* Goes from the result back, so that all users of a step have spoken before its turn. */
static void plan_passes(evaluator *self) {
    self->steps[self->count - 1].stored_by = 0;
    for (size_t v = self->count; v-- > 0;) {
        step *s = self->steps + v;
        int deepest = s->stored_by;
        while (s->passes >> (deepest + 1)) deepest++;
        if (s->input || s->stored_by >= 0) s->stored_by = deepest;
        if (s->input || deepest < 0) continue;
        if (s->stored_by >= 0) s->passes |= 1u << deepest;
        const unsigned computing = s->stored_by >= 0 ? 1u << deepest : s->passes;
        self->depth = (int)iw_max(self->depth, deepest);
        for (int k = 0; k < s->instruction.count; k++) {
            step *operand = self->steps + s->instruction.operands[k];
            if (iw_is_slope(s->instruction.operation))
                operand->stored_by = (int)iw_max(operand->stored_by, deepest + 1);
            else
                operand->passes |= computing;
        }
    }
}

static void find_gradients(evaluator *self) {
    for (step *s = self->steps; s + 2 < self->steps + self->count; s++) {
        bool whole = true;
        for (int k = 0; k < 3; k++)
            whole &= s[k].instruction.operation == IW_OP_ISOTROPIC_SLOPE && s[k].instruction.index == k &&
                     s[k].instruction.operands[0] == s->instruction.operands[0] && s[k].passes == s->passes &&
                     s[k].stored_by < 0;
        for (int k = 0; k < 3; k++) s[k].in_gradient |= whole;
    }
}

iw_box_source *iw_box_source_program(iw_arena *arena, const iw_program *program, iw_value result,
                                     iw_box_source *const *inputs, const iw_lattice *lattice, int order,
                                     int *reach) {
    *reach = 0;
    if (program->at[result].operation == IW_OP_INPUT) return inputs[program->at[result].index];
    evaluator *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1) || !IW_ARENA_NEW(arena, self->steps, result + 1)) return NULL;
    self->source = iw_box_source_of(read_evaluated, lattice->geometry.samples, true, 0);
    self->lattice = *lattice;
    iw_lattice_points *points = lattice->points ? iw_lattice_points_new(arena, lattice) : NULL;
    if (lattice->points && !points) return NULL;
    for (; self->count <= result; self->count++) {
        const iw_instruction *instruction = program->at + self->count;
        self->steps[self->count] =
            (step){*instruction, instruction->operation == IW_OP_INPUT ? inputs[instruction->index] : NULL,
                   .stored_by = -1};
        if (instruction->operation == IW_OP_PLACE)
            self->steps[self->count].input = iw_lattice_coordinate(points, instruction->index);
    }
    if (self->steps[result].input) return self->steps[result].input;
    plan_passes(self);
    find_gradients(self);
    for (int axis = 0; axis < 3 && iw_program_depth(program, result) > 0; axis++) {
        const double unit = iw_lattice_is_skewed(lattice) ? 1 : lattice->geometry.basis[axis][axis];
        if (!iw_stencils_make(arena, lattice, axis, order, unit, self->stencils + axis) ||
            !iw_stencils_make(arena, lattice, axis, 2, unit, self->short_slopes + axis) ||
            !iw_means_make(arena, lattice, axis, self->means + axis))
            return NULL;
    }
    for (const step *s = self->steps; s < self->steps + result; s++) {
        if (s->stored_by < 0) continue;
        const int layers = s->stored_by * (most_taps(self) - 1);
        const size_t side = (size_t)(IW_BRICK_CELLS + 3 + layers), samples = side * side * side;
        self->source.read_bytes += samples * iw_sample_bytes(is_wide(s));
        if (s->input)
            self->source.read_bytes += s->input->read_bytes * (samples / (IW_BRICK_SAMPLES / 8) + 1) / 8;
        *reach = (int)iw_max(*reach, layers);
    }
    return &self->source;
}

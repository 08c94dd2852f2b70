#include "coding/lattice/encoder/rounding.h"

#include "coding/lattice/encoder/traits.h"
#include "core/alloc.h"

#include <stdlib.h>

/* The Lagrange multiplier over the squared quantum. High-rate theory would give ln 2 / 6. */
static const double lambda_per_quantum2 = 0.14;
/* Later crossings offset this one's error in turn, so it pays to overdo the offsetting. Found by trial. */
static const float feedback = 1.3f;
static const float correction_bits = 14; /* about what one costs: its place, size and sign */
/* With this quantum a triangle with two shared vertices still meets the RMS once its third is exact. */
static const double seam_quantum_per_rms = 2.6;
/* Polishing moves a vertex without regard to the largest error, so it needs this much room. */
static const double polish_room = 5;

/* A little is kept back for the rounding of floats in an exported mesh. */
static int32_t tolerance_of(const iw_goal *goal) {
    return (int32_t)(fmin(fmax(goal->max_error - 1e-4, 0.95 * goal->max_error), 1) * IW_FIXED_ONE);
}

static iw_cell_quantiser quantiser_of(const iw_goal *goal) {
    const double widest = 2.0 * (tolerance_of(goal) - 1) / IW_FIXED_ONE;
    return (iw_cell_quantiser){.widest = iw_qp_within(widest),
                               .seam_qp = iw_qp_within(fmin(widest, seam_quantum_per_rms * goal->rms)),
                               .polish = goal->max_error >= fmin(polish_room * goal->rms, 0.75)};
}

static bool is_twin(const iw_contour *contour, uint32_t v) {
    return v > 0 && contour->edges[v] / 2 == contour->edges[v - 1] / 2;
}

/* The two vertices on an edge lie in one place, and are coded as one. */
static bool merge_twins(const iw_contour *given, iw_rounding *r) {
    uint32_t count = 0, *numbers = NULL;
    for (uint32_t v = 0; v < given->mesh.vertex_count; v++) count += !is_twin(given, v);
    if (count == given->mesh.vertex_count) return true;
    iw_contour *merged = &r->contour;
    r->owns_mesh = true;
    merged->edges = NULL;
    merged->seams = NULL;
    if (!iw_mesh_create(&merged->mesh, count, given->mesh.triangle_count) || !IW_NEW(merged->edges, count) ||
        !IW_NEW(merged->seams, given->seam_count) || !IW_NEW(numbers, given->mesh.vertex_count))
        return false;
    for (uint32_t v = 0; v < given->mesh.vertex_count; v++) {
        numbers[v] = v ? numbers[v - 1] + !is_twin(given, v) : 0;
        merged->mesh.points[numbers[v]] = given->mesh.points[v];
        merged->edges[numbers[v]] = given->edges[v] & ~1u;
    }
    for (size_t c = 0; c < 3 * (size_t)given->mesh.triangle_count; c++)
        merged->mesh.corners[c] = numbers[given->mesh.corners[c]];
    for (uint32_t k = 0; k < given->seam_count; k++)
        merged->seams[k] = (iw_seam_segment){numbers[given->seams[k].from], numbers[given->seams[k].to],
                                             given->seams[k].face};
    iw_free(numbers);
    return true;
}

bool iw_rounding_prepare(iw_rounding *r, const iw_contour *contour, const iw_goal *goal) {
    *r = (iw_rounding){.contour = *contour,
                       .quantiser = quantiser_of(goal),
                       .periodic = goal->periodic,
                       .tolerance = tolerance_of(goal)};
    if (!merge_twins(contour, r) || !iw_metric_start(&r->metric, &r->contour)) return false;
    const iw_mesh *mesh = &r->contour.mesh;
    if (!IW_NEW(r->exact, mesh->vertex_count) || !IW_NEW(r->residuals, mesh->vertex_count)) return false;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        const float place = ((const float *)&mesh->points[v])[iw_edge_axis(r->contour.edges[v])];
        const int32_t along = (int32_t)(place * IW_FIXED_ONE) % IW_FIXED_ONE;
        r->exact[v] = r->metric.backwards[v] ? IW_FIXED_ONE - along : along;
    }
    return true;
}

bool iw_rounding_start(iw_rounding *r, const iw_written_signs *signs, iw_coder *coder) {
    const iw_refiner *refiner = signs->refiner;
    const iw_brick *brick = &r->contour.brick;
    const uint32_t count = signs->shape.crossing_count;
    int32_t traits[IW_TRAITS] = {0};
    const unsigned seam_faces = iw_code_seam_faces(coder, brick, r->periodic);
    iw_measure_profile(r->exact, count, traits);
    iw_code_traits(coder, count, IW_TRAIT_SKEW, traits);
    if (!iw_crossings_start(&r->crossings, refiner->model, brick, seam_faces, refiner->lattices,
                            &refiner->texture, &signs->shape, traits))
        return false;
    iw_measure_misses(&r->crossings, r->exact);
    iw_code_traits(coder, count, IW_TRAIT_SCATTER, r->crossings.traits);
    return true;
}

IW_INLINE int32_t nearest_residual(const iw_prediction *p, int32_t target) {
    const int32_t ahead = target - p->mean + p->quantum / 2;
    return (ahead < 0 ? ahead - p->quantum + 1 : ahead) / p->quantum;
}

/* What a slide is likely to cost in corrections, once polishing has moved the vertex again. */
IW_INLINE float risk_in_bits(const iw_rounding *r, int32_t slide) {
    const float over = (float)(abs(slide) - r->tolerance) / (float)r->tolerance;
    return r->crossings.quantiser.polish ? iw_clampf(correction_bits * (0.5f + over * 3), 0, correction_bits)
           : over > 0                    ? correction_bits
                                         : 0;
}

/* Within 0.01, from the float's exponent and a parabola through its mantissa. */
IW_INLINE float bits_for(uint32_t one, bool bit) {
    const float probability = (float)(bit ? one : 65536 - one);
    uint32_t pattern;
    memcpy(&pattern, &probability, sizeof pattern);
    const float mantissa = (float)(pattern & 0x7fffff) * 0x1p-23f;
    return (float)(143 - (int32_t)(pattern >> 23)) - mantissa * (1.3466f - 0.3466f * mantissa);
}

IW_INLINE uint32_t odds(const iw_rounding *r, const iw_prediction *p, int head) {
    return iw_logit_probability(iw_head_value(&r->crossings.heads[head], &p->last));
}

/* How many more bits a residual takes than the next one towards zero. */
IW_INLINE float further_bits(const iw_rounding *r, const iw_prediction *p, int32_t residual) {
    const uint32_t size = (uint32_t)abs(residual);
    const int size_class = iw_size_class(size);
    if (iw_size_class(size - 1) == size_class) return 0;
    const uint32_t reaches = odds(r, p, iw_size_head(size_class - 1));
    return bits_for(reaches, true) - bits_for(reaches, false) +
           bits_for(odds(r, p, iw_size_head(size_class)), false) +
           (size == 1  ? bits_for(odds(r, p, IW_PREDICT_NEGATIVE), residual < 0)
            : size > 2 ? 1.0f
                       : 0.0f);
}

/* Where a crossing would best offset the errors of those before it. */
IW_INLINE int32_t target_of(const iw_rounding *r, uint32_t v) {
    return r->exact[v] +
           (int32_t)(iw_clampf(feedback * iw_metric_best_slide(&r->metric, v), -1, 1) * IW_FIXED_ONE);
}

IW_INLINE int32_t cheapest_residual(const iw_rounding *r, uint32_t v, const iw_prediction *p) {
    const int32_t exact = r->exact[v];
    if (r->crossings.seams[v]) return nearest_residual(p, exact);
    const int32_t target = target_of(r, v);
    const int32_t nearest = nearest_residual(p, target);
    const int32_t safe =
        risk_in_bits(r, iw_prediction_value(p, nearest) - exact) > 0 ? nearest_residual(p, exact) : nearest;
    if (safe == 0) return 0;
    const int32_t less = safe - (safe > 0 ? 1 : -1),
                  values[2] = {iw_prediction_value(p, safe), iw_prediction_value(p, less)};
    const float weight = r->metric.weights[v] * 0x1p-32f;
    float costs[2];
    for (int k = 0; k < 2; k++) {
        const float miss = (float)(values[k] - target);
        costs[k] = weight * miss * miss + r->lambda * risk_in_bits(r, values[k] - exact);
    }
    return costs[1] < costs[0] + r->lambda * further_bits(r, p, safe) ? less : safe;
}

typedef struct {
    iw_rounding *rounding;
    const uint32_t *crossings;
    const iw_prediction *predictions;
} stage;

/* For the crossings that follow one in their order: each step needs what the one before has fetched. */
IW_INLINE void prefetch(const iw_rounding *r, const uint32_t *crossing) {
    const iw_metric *metric = &r->metric;
    const uint32_t far = crossing[IW_LOOK_AHEAD], nearer = crossing[IW_LOOK_AHEAD * 2 / 3],
                   next = crossing[IW_LOOK_AHEAD / 3];
    __builtin_prefetch(metric->starts + far);
    __builtin_prefetch(metric->weights + far);
    __builtin_prefetch(metric->slides + far);
    __builtin_prefetch(r->exact + far);
    __builtin_prefetch(metric->corners + metric->starts[nearer]);
    __builtin_prefetch(metric->corners + metric->starts[nearer + 1] - 1);
    __builtin_prefetch(metric->sums + metric->corners[metric->starts[next + 1] - 1].triangle);
}

IW_INLINE void choose_range(const stage *s, uint32_t begin, uint32_t end) {
    for (uint32_t i = begin; i < end; i++) {
        prefetch(s->rounding, s->crossings + i);
        s->rounding->residuals[i] = cheapest_residual(s->rounding, s->crossings[i], &s->predictions[i]);
    }
}
IW_VECTOR_WORK(choosers, choose_range);

static const int32_t *choose(void *chooser, const uint32_t *crossings, const iw_prediction *predictions,
                             uint32_t count) {
    enum { TASK_CROSSINGS = 512 };
    iw_rounding *r = chooser;
    iw_parallel_sweep(count, TASK_CROSSINGS, choosers[r->crossings.model->vectors],
                      &(stage){r, crossings, predictions});
    for (uint32_t i = 0; i < count; i++) {
        const int32_t value = iw_prediction_value(&predictions[i], r->residuals[i]);
        if (r->choices)
            r->choices[crossings[i]] =
                (iw_residual_choice){target_of(r, crossings[i]), value, r->residuals[i]};
        iw_rounding_note(r, crossings[i], value);
    }
    return r->residuals;
}

void iw_rounding_note(iw_rounding *r, uint32_t v, int32_t value) {
    iw_metric_slide(&r->metric, v, (float)(value - r->exact[v]) / IW_FIXED_ONE);
}

double iw_rounding_quantum(double qp) {
    const int32_t whole = (int32_t)qp;
    return (iw_qp_quantum(whole) + (qp - whole) * (iw_qp_quantum(whole + 1) - iw_qp_quantum(whole))) /
           IW_FIXED_ONE;
}

void iw_rounding_begin(iw_rounding *r, iw_coder *coder) {
    iw_metric_clear(&r->metric);
    r->polished_count = 0;
    iw_crossings_begin(&r->crossings, coder, r->quantiser);
}

static void polish(iw_rounding *r, uint32_t begin, uint32_t end) {
    iw_crossings *c = &r->crossings;
    iw_crossings_polish(c, c->order + begin, end - begin);
    for (uint32_t k = begin; c->quantiser.polish && k < end; k++) {
        prefetch(r, c->order + k);
        iw_rounding_note(r, c->order[k], c->values[c->order[k]]);
    }
    r->polished_count += end - begin;
}

double iw_rounding_part(iw_rounding *r, iw_coder *coder, uint32_t part, double qp) {
    const int32_t whole = (int32_t)(qp + 0.5);
    const double quantum = iw_rounding_quantum(qp), stretch = quantum / iw_rounding_quantum(whole);
    r->lambda = (float)(lambda_per_quantum2 * IW_USUAL_WEIGHT * quantum * quantum * stretch * stretch);
    iw_crossings *c = &r->crossings;
    iw_crossings_code_part(c, coder, part, whole, &(iw_residual_source){choose, r});
    const double before = r->metric.total;
    /* The first stages have neighbours among the last. */
    const uint32_t first = c->stage_starts[IW_STAGE_REACH], coded = iw_crossings_part_stage(c, part + 1);
    const bool last = coded == IW_CROSSING_STAGES;
    polish(r, first + r->polished_count,
           c->stage_starts[last                         ? coded
                           : coded < 2 * IW_STAGE_REACH ? IW_STAGE_REACH
                                                        : coded - IW_STAGE_REACH]);
    if (last) polish(r, 0, first);
    return r->metric.total - before;
}

void iw_rounding_free(iw_rounding *r) {
    iw_crossings_free(&r->crossings);
    iw_metric_free(&r->metric);
    if (r->owns_mesh) {
        iw_mesh_free(&r->contour.mesh);
        IW_FREE(r->contour.edges, r->contour.seams);
    }
    IW_FREE(r->exact, r->residuals);
    *r = (iw_rounding){0};
}

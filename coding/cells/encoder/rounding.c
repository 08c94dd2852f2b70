#include "coding/cells/encoder/rounding.h"

#include "core/alloc.h"

#include <stdlib.h>

/* The Lagrange multiplier over the squared quantum. High-rate theory would give ln 2 / 6. */
static const double lambda_per_quantum2 = 0.18;
static const float correction_bits = 14;  /* about what one costs: its place, size and sign */
static const double usual_scatter = 0.17; /* in cells; the trait counts hundredths from it */

static int32_t as_trait(double value) {
    return (int32_t)floor(fmax(fmin(value, IW_TRAIT_LIMIT), -IW_TRAIT_LIMIT) + 0.5);
}

/* By least squares in the metric's weights. One shift is even about an edge's middle and the other odd, so
 * each can be fitted alone. */
static void write_traits(iw_rounding *r, iw_coder *coder) {
    double products[2] = {0}, squares[2] = {1, 1}, misses = 0, weights = 0;
    for (uint32_t v = 0; v < r->crossings.count; v++) {
        const double weight = r->metric.weights[v], miss = r->exact[v] - r->crossings.guesses[v];
        for (int k = 0; k < 2; k++) {
            const double shift = iw_trait_shift(k, r->crossings.guesses[v]);
            products[k] += weight * shift * miss;
            squares[k] += weight * shift * shift;
        }
        misses += weight * miss * miss;
        weights += weight;
    }
    const double left =
        misses - products[0] * products[0] / squares[0] - products[1] * products[1] / squares[1];
    const double scatter = sqrt(fmax(left, 0) / weights) / IW_FIXED_ONE;
    const int32_t traits[IW_TRAITS] = {as_trait(products[0] / squares[0]), as_trait(products[1] / squares[1]),
                                       as_trait(100 * (scatter - usual_scatter))};
    iw_crossings_code_traits(&r->crossings, coder, traits);
}

iw_status iw_rounding_start(iw_rounding *r, const iw_cell_model *model, const iw_contour *contour,
                            int32_t tolerance, unsigned periodic, iw_coder *coder, iw_error *err) {
    const uint32_t count = contour->mesh.vertex_count;
    *r = (iw_rounding){.contour = contour, .tolerance = tolerance};
    iw_walk walk;
    iw_status status = iw_code_walk(&walk, model, &contour->brick, contour, coder, err);
    if (status == IW_OK &&
        (!iw_crossings_start(&r->crossings, model, &contour->brick,
                             iw_code_seam_faces(coder, &contour->brick, periodic), &walk, count,
                             contour->edges) ||
         !iw_metric_start(&r->metric, contour, r->crossings.frames) || !IW_NEW(r->exact, count)))
        status = iw_fail_memory(err);
    iw_walk_free(&walk);
    for (uint32_t v = 0; status == IW_OK && v < count; v++) {
        const int axis = iw_edge_axis(contour->edges[v]);
        const int32_t along =
            (int32_t)((contour->mesh.points[v][axis] - (float)iw_edge_sample(contour->edges[v], axis)) *
                      IW_FIXED_ONE);
        r->exact[v] = iw_frame_backwards(r->crossings.frames[v]) ? IW_FIXED_ONE - along : along;
    }
    if (status == IW_OK) write_traits(r, coder);
    return status;
}

static int32_t nearest_residual(const iw_prediction *p, int32_t target) {
    const int32_t ahead = target - p->mean + p->quantum / 2;
    return (ahead < 0 ? ahead - p->quantum + 1 : ahead) / p->quantum;
}

/* What a slide is likely to cost in corrections, once polishing has moved the vertex again. */
static float risk_in_bits(const iw_rounding *r, int32_t slide) {
    const float over = (float)(abs(slide) - r->tolerance) / (float)r->tolerance;
    return r->crossings.quantiser.polish ? iw_clampf(correction_bits * (0.5f + over * 3), 0, correction_bits)
           : over > 0                    ? correction_bits
                                         : 0;
}

static float cost(const iw_rounding *r, iw_prediction *p, int32_t target, int32_t residual) {
    const int32_t value = iw_prediction_value(p, residual);
    const float miss = (float)(value - target) / IW_FIXED_ONE;
    const float bits = iw_prediction_bits(p, residual) + risk_in_bits(r, value - r->exact[p->vertex]);
    return r->metric.weights[p->vertex] * miss * miss + r->lambda * bits;
}

static int32_t cheapest_residual(const iw_rounding *r, iw_prediction *p, int32_t target) {
    const int32_t exact = r->exact[p->vertex], nearest = nearest_residual(p, target);
    const int32_t safe =
        risk_in_bits(r, iw_prediction_value(p, nearest) - exact) > 0 ? nearest_residual(p, exact) : nearest;
    if (safe == 0) return 0;
    const int32_t less = safe - (safe > 0 ? 1 : -1);
    return cost(r, p, target, less) < cost(r, p, target, safe) ? less : safe;
}

static int32_t choose(void *chooser, iw_prediction *p) {
    iw_rounding *r = chooser;
    const uint32_t v = p->vertex;
    const int32_t exact = r->exact[v];
    const int32_t target =
        p->shared ? exact
                  : exact + (int32_t)(iw_clampf(iw_metric_best_slide(&r->metric, v), -1, 1) * IW_FIXED_ONE);
    const int32_t residual = p->shared ? nearest_residual(p, exact) : cheapest_residual(r, p, target);
    iw_rounding_note(r, v, iw_prediction_value(p, residual));
    if (r->choices)
        r->choices[v] = (iw_residual_choice){iw_prediction_value(p, residual), p->quantum, residual};
    return residual;
}

void iw_rounding_note(iw_rounding *r, uint32_t v, int32_t value) {
    iw_metric_slide(&r->metric, v, (float)(value - r->exact[v]) / IW_FIXED_ONE);
}

double iw_rounding_quantum(double qp) {
    const int32_t whole = (int32_t)qp;
    return (iw_qp_quantum(whole) + (qp - whole) * (iw_qp_quantum(whole + 1) - iw_qp_quantum(whole))) /
           IW_FIXED_ONE;
}

void iw_rounding_begin(iw_rounding *r, iw_coder *coder, iw_cell_quantiser quantiser) {
    iw_metric_clear(&r->metric);
    iw_crossings_begin(&r->crossings, coder, quantiser, &(iw_residual_source){choose, r});
}

double iw_rounding_part(iw_rounding *r, iw_coder *coder, uint32_t part, double qp) {
    const int32_t whole = (int32_t)(qp + 0.5);
    const double quantum = iw_rounding_quantum(qp), stretch = quantum / iw_rounding_quantum(whole);
    r->lambda = (float)(lambda_per_quantum2 * IW_USUAL_WEIGHT * quantum * quantum * stretch * stretch);
    const uint32_t first = r->crossings.polished_count;
    iw_crossings_code_part(&r->crossings, coder, part, whole, &(iw_residual_source){choose, r});
    const double before = r->metric.total;
    for (uint32_t v = first; v < r->crossings.polished_count; v++)
        iw_rounding_note(r, v, r->crossings.values[v]);
    return r->metric.total - before;
}

void iw_rounding_free(iw_rounding *r) {
    iw_crossings_free(&r->crossings);
    iw_metric_free(&r->metric);
    iw_free(r->exact);
    *r = (iw_rounding){0};
}

#include "coding/lattice/encoder/correct.h"

#include "core/alloc.h"
#include "core/order.h"

#include <stdlib.h>

/* A correction's quantum is finer than the pass's, since it must mend what that left. Found by trial. */
static const double quantum_share = 0.7;
/* A neighbour's correction may have done the work already, so one must keep this share of its gain. */
static const float least_gain_left = 0.7f;

typedef struct {
    float gain;
    iw_correction correction;
} candidate;

static int by_vertex(const void *a, const void *b) {
    const iw_correction *p = a, *q = b;
    return IW_COMPARE(p->vertex, q->vertex);
}

static int by_gain(const void *a, const void *b) {
    const candidate *p = a, *q = b;
    if (p->gain != q->gain) return p->gain > q->gain ? -1 : 1;
    return by_vertex(&p->correction, &q->correction);
}

static int32_t corrected(const iw_corrector *c, iw_correction correction) {
    return iw_corrected(c->rounding->crossings.values[correction.vertex], c->qp, correction.quanta);
}

static bool take(iw_corrector *c, iw_correction correction) {
    if (!IW_RESERVE(c->chosen, c->capacity, c->count + 1)) return false;
    c->chosen[c->count++] = correction;
    iw_rounding_note(c->rounding, correction.vertex, corrected(c, correction));
    return true;
}

bool iw_corrector_start(iw_corrector *c, iw_rounding *r, double qp) {
    const double wanted_quantum =
        fmin(quantum_share * iw_rounding_quantum(qp), (double)r->tolerance / IW_FIXED_ONE);
    *c = (iw_corrector){.rounding = r, .qp = iw_qp_within(wanted_quantum)};
    const int32_t quantum = iw_qp_quantum(c->qp);
    for (uint32_t v = 0; v < r->crossings.count; v++) {
        const int32_t slide = r->crossings.values[v] - r->exact[v], over = abs(slide) - r->tolerance;
        if (over > 0 && !take(c, (iw_correction){v, (over + quantum - 1) / quantum * (slide > 0 ? -1 : 1)}))
            return false;
    }
    return true;
}

/* One quantum towards the vertex's best place, and what it would take off the metric as things stand. */
static candidate nudge_of(const iw_corrector *c, uint32_t v) {
    const iw_rounding *r = c->rounding;
    const float best_slide = iw_metric_best_slide(&r->metric, v), before = r->metric.slides[v] - best_slide;
    const iw_correction correction = {v, before > 0 ? -1 : 1};
    const int32_t slide = corrected(c, correction) - r->exact[v];
    const float after = (float)slide / IW_FIXED_ONE - best_slide;
    return (candidate){
        abs(slide) > r->tolerance ? 0 : r->metric.weights[v] * (before * before - after * after), correction};
}

bool iw_corrector_improve(iw_corrector *c, double wanted) {
    const iw_rounding *r = c->rounding;
    const int32_t quantum = iw_qp_quantum(c->qp);
    candidate *candidates = NULL;
    size_t count = 0;
    bool done = IW_NEW(candidates, r->crossings.count);
    for (uint32_t v = 0; done && v < r->crossings.count; v++) {
        const int32_t slide = r->crossings.values[v] - r->exact[v];
        const bool moved = r->metric.slides[v] * IW_FIXED_ONE != (float)slide;
        if (r->crossings.seams[v] || moved || 2 * abs(slide) < quantum) continue;
        candidates[count] = nudge_of(c, v);
        count += candidates[count].gain > 0;
    }
    if (done) qsort(candidates, count, sizeof *candidates, by_gain);
    for (size_t k = 0; done && k < count && r->metric.total > wanted; k++) {
        const candidate now = nudge_of(c, candidates[k].correction.vertex);
        if (now.gain > least_gain_left * candidates[k].gain) done = take(c, now.correction);
    }
    iw_free(candidates);
    return done;
}

bool iw_corrector_write(iw_corrector *c, iw_coder *coder) {
    if (c->count) qsort(c->chosen, c->count, sizeof *c->chosen, by_vertex);
    const iw_crossings *crossings = &c->rounding->crossings;
    return iw_code_corrections(coder, (iw_corrections){c->qp, c->count, c->chosen}, crossings->count,
                               crossings->seams, crossings->values);
}

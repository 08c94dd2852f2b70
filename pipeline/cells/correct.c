#include "pipeline/cells/correct.h"

#include "core/alloc.h"

#include <stdlib.h>

typedef struct {
    float gain;
    iw_correction correction;
} candidate;

typedef struct {
    iw_rounding *rounding;
    int32_t level;
    candidate *candidates;
    size_t count, capacity;
} plan;

static int by_vertex(const void *a, const void *b) {
    const iw_correction *p = a, *q = b;
    return (p->vertex > q->vertex) - (p->vertex < q->vertex);
}

static int by_gain(const void *a, const void *b) {
    const candidate *p = a, *q = b;
    if (p->gain != q->gain) return p->gain > q->gain ? -1 : 1;
    return by_vertex(&p->correction, &q->correction);
}

static int32_t corrected(const plan *p, iw_correction correction) {
    return iw_corrected(p->rounding->crossings.values[correction.vertex], p->level, correction.steps);
}

/* What a correction would take off the metric, as things stand. */
static float gain_of(const plan *p, iw_correction correction, float best_slide) {
    const iw_rounding *r = p->rounding;
    const uint32_t v = correction.vertex;
    const int32_t slide = corrected(p, correction) - r->exact[v];
    const float before = r->metric.slides[v] - best_slide, after = (float)slide / IW_FIXED_ONE - best_slide;
    return abs(slide) > r->tolerance ? 0 : r->metric.weights[v] * (before * before - after * after);
}

/* Those that the tolerance demands have an infinite gain. */
static bool list_candidates(plan *p, bool optional) {
    const iw_rounding *r = p->rounding;
    const int32_t step = iw_level_step(p->level);
    for (uint32_t v = 0; v < r->crossings.count; v++) {
        const int32_t slide = r->crossings.values[v] - r->exact[v];
        candidate found = {0, {v, 0}};
        if (abs(slide) > r->tolerance) {
            found = (candidate){INFINITY, {v, (abs(slide) + step / 2) / step * (slide > 0 ? -1 : 1)}};
        } else if (optional && 4 * abs(slide) > step) {
            const float best_slide = iw_metric_best_slide(&r->metric, v);
            found.correction.steps = best_slide < r->metric.slides[v] ? -1 : 1;
            found.gain = gain_of(p, found.correction, best_slide);
        }
        if (found.gain <= 0 || r->crossings.seams[v]) continue;
        if (!IW_RESERVE(p->candidates, p->capacity, p->count + 1)) return false;
        p->candidates[p->count++] = found;
    }
    return true;
}

bool iw_correct(iw_rounding *r, iw_coder *coder, double level, double wanted) {
    plan p = {.rounding = r,
              .level =
                  iw_level_within(fmin(0.6 * iw_rounding_step(level), 0.5 * r->tolerance / IW_FIXED_ONE))};
    iw_correction *chosen = NULL;
    const bool done = list_candidates(&p, r->metric.total > wanted) && IW_NEW(chosen, p.count);
    if (done) {
        uint32_t count = 0;
        if (p.count) qsort(p.candidates, p.count, sizeof *p.candidates, by_gain);
        for (size_t k = 0; k < p.count && (isinf(p.candidates[k].gain) || r->metric.total > wanted); k++) {
            const candidate next = p.candidates[k];
            /* A neighbour's correction may have done the work already. */
            if (!isinf(next.gain) &&
                gain_of(&p, next.correction, iw_metric_best_slide(&r->metric, next.correction.vertex)) <
                    0.7f * next.gain)
                continue;
            iw_rounding_note(r, next.correction.vertex, corrected(&p, next.correction));
            chosen[count++] = next.correction;
        }
        qsort(chosen, count, sizeof *chosen, by_vertex);
        iw_crossings_correct(&r->crossings, coder, p.level, count, chosen);
    }
    iw_free(chosen);
    iw_free(p.candidates);
    return done;
}

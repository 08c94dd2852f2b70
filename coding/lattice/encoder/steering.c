#include "coding/lattice/encoder/steering.h"

/* A vertex's error is this times its squared quantum, while the quantum is fine. */
static const double error_per_quantum2 = 0.028;
static const double usual_polish = 0.79; /* the share of the error that it leaves, found by trial */
static const double least_polish = 0.25; /* an estimate below this is not believed */
static const double memory = 0.7;        /* of how the forecast fared, from one part to the next */
/* How many vertices' worth of evidence the expectations above count for. */
static const double prior_vertices = 600;
/* No part's QP is further than this from the last one's, so that the error stays evenly spread. */
static const double widest_change = 8;

void iw_steering_start(iw_steering *steering, const iw_rounding *rounding) {
    const iw_crossings *c = &rounding->crossings;
    *steering = (iw_steering){.parts = iw_crossings_parts(c), .polish = usual_polish};
    for (uint32_t part = 0; part < steering->parts; part++) {
        steering->scales[part] = 1;
        for (uint32_t k = c->stage_starts[iw_crossings_part_stage(c, part)],
                      end = c->stage_starts[iw_crossings_part_stage(c, part + 1)];
             k < end; k++) {
            const uint32_t v = c->order[k];
            const double miss = (double)(c->guesses.each[v].place - rounding->exact[v]) / IW_FIXED_ONE;
            steering->guess_errors[part] += c->seams[v] ? 0 : rounding->metric.weights[v] * miss * miss;
            steering->counts[part] += !c->seams[v];
        }
    }
}

/* A part's error before polishing grows with the squared quantum up to what the guesses alone leave. */
static double forecast(const iw_steering *steering, uint32_t part, double qp) {
    const double quantum = iw_rounding_quantum(qp),
                 fine = steering->counts[part] * error_per_quantum2 * quantum * quantum;
    const double coarse = 2 * steering->guess_errors[part];
    return steering->scales[part] * fine * coarse / (fine + coarse + 1e-30) + 1e-30;
}

static double qp_for(const iw_steering *steering, uint32_t first, double wanted, double low, double high) {
    for (int halving = 0; halving < 14; halving++) {
        const double qp = (low + high) / 2;
        double error = 0;
        for (uint32_t part = first; part < steering->parts; part++) error += forecast(steering, part, qp);
        *(error > wanted ? &high : &low) = qp;
    }
    return low;
}

void iw_steering_begin(iw_steering *s, iw_rounding *rounding, iw_coder *coder, double ceiling) {
    iw_rounding_begin(rounding, coder);
    s->next_part = 0;
    s->ceiling = ceiling;
    s->mean_qp = s->polished = s->expected = s->found = 0;
}

/* The share of the error that polishing will leave, by what it has done so far. */
static double polish_share(const iw_steering *s, const iw_rounding *rounding) {
    const iw_crossings *c = &rounding->crossings;
    const double done = rounding->polished_count, unpolished = rounding->metric.total - s->polished;
    if (!c->quantiser.polish) return 1;
    if (done * unpolished <= 0) return s->polish;
    const double share = done / c->stage_starts[iw_crossings_part_stage(c, s->next_part)];
    return fmax(s->polish +
                    done / (done + prior_vertices) * (1 + s->polished / (share * unpolished) - s->polish),
                least_polish);
}

void iw_steering_run(iw_steering *s, iw_rounding *rounding, iw_coder *coder, double wanted, uint32_t end) {
    if (s->next_part == 0) s->expected = s->found = wanted * prior_vertices / rounding->crossings.count;
    for (; s->next_part < end; s->next_part++) {
        const uint32_t part = s->next_part;
        const double spent = rounding->metric.total - s->polished;
        const double low = part ? fmax(s->qp - widest_change, 0) : 0,
                     high = part ? fmin(s->qp + widest_change, s->ceiling) : s->ceiling;
        s->qp =
            qp_for(s, part, (wanted / polish_share(s, rounding) - spent) * s->expected / s->found, low, high);
        s->mean_qp += s->qp / s->parts;
        s->polished += iw_rounding_part(rounding, coder, part, s->qp);
        const double foreseen = forecast(s, part, s->qp),
                     error = fmax(rounding->metric.total - s->polished - spent, foreseen / 16);
        s->expected = memory * s->expected + foreseen;
        s->found = memory * s->found + error;
        s->scales[part] *= error / foreseen;
    }
    if (end == s->parts && rounding->metric.total > s->polished)
        s->polish = fmax(rounding->metric.total / (rounding->metric.total - s->polished), least_polish);
}

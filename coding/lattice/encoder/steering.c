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

double iw_steering_pass(iw_steering *steering, iw_rounding *rounding, iw_coder *coder, double wanted,
                        double ceiling) {
    const iw_crossings *c = &rounding->crossings;
    const double prior_share = prior_vertices / c->count;
    double qp = 0, qp_sum = 0, polish = 1, polished = 0;
    double expected = wanted * prior_share, found = expected; /* sums that forget the parts long past */
    iw_rounding_begin(rounding, coder);
    if (c->quantiser.polish) polish = steering->polish;
    for (uint32_t part = 0; part < steering->parts; part++) {
        const double spent = rounding->metric.total - polished;
        const double low = part ? fmax(qp - widest_change, 0) : 0,
                     high = part ? fmin(qp + widest_change, ceiling) : ceiling;
        qp = qp_for(steering, part, (wanted / polish - spent) * expected / found, low, high);
        qp_sum += qp;
        polished += iw_rounding_part(rounding, coder, part, qp);
        const double unpolished = rounding->metric.total - polished, foreseen = forecast(steering, part, qp);
        const double error = fmax(unpolished - spent, foreseen / 16);
        expected = memory * expected + foreseen;
        found = memory * found + error;
        steering->scales[part] *= error / foreseen;
        const double share = (double)rounding->polished_count /
                             (c->stage_starts[iw_crossings_part_stage(c, part + 1)] + 1e-9),
                     trust = rounding->polished_count / (rounding->polished_count + prior_vertices);
        if (c->quantiser.polish && share * unpolished > 0)
            polish = steering->polish + trust * (1 + polished / (share * unpolished) - steering->polish);
        polish = fmax(polish, least_polish);
    }
    if (rounding->metric.total > polished)
        steering->polish = fmax(rounding->metric.total / (rounding->metric.total - polished), least_polish);
    return qp_sum / steering->parts;
}

/* Rate control: solves the wavelet parts of a brick together, at one Lagrange multiplier, so that the brick
 * lands just under its RMS and within its largest error. */
#include "coding/wavelet/encoder/coefficients.h"
#include "coding/wavelet/encoder/stages.h"
#include "fit/quantise.h"

enum { MOST_ROUNDINGS = 4, MOST_LANDINGS = 8 };

/* Shares of the mean square that the goal allows; the rest is a margin for the error of sampling. */
static const double aim = 0.972, ceiling = 0.986;

/* Units as multiples of the RMS. Below the finest, a finer base is the better buy. */
static const float finest_unit = 0.8f, coarsest_unit = 64;

/* How the error answers, as found by trial. */
static const float smooth_excess = 1.15f,
                   rough_excess = 1.05f; /* of the true loss over iw_quantisation_error */
static const float gain_per_round =
    0.12f; /* the share of the error that each later round takes off, at first */
static const float first_round_share = 0.4f; /* of a smooth part's error, which a better pairing will leave */
static const float least_smooth_unit = 2.8f, unit_per_spacing = 0.9f; /* times the RMS */
static const float floor_share = 0.9f;                                /* of the error before rounding */
static const float first_epsilon = 0.3f;                              /* halved in each round */
static const float lambda_leverage = 4; /* the relative change of lambda for one of the error */

/* Shares of the target. Above the first, lambda alone cannot land; each further try aims lower. */
static const float lambda_reach = 1.03f, requantising_aim = 0.97f, most_overshoot = 0.008f;
static const double aim_after_repair = 0.993, refining_aim = 0.94;

/* For lifted coefficients, as shares of the target: a first guess of the floor, and one step of the unit. */
static const double lifted_floor = 0.5, lifted_slack = 0.05;

/* One move of the unit is limited to these factors, since the model of the error holds only nearby. */
static const float least_factor = 0.4f, most_factor = 2.5f;

/* All errors here are mean squares over the brick. */
typedef struct {
    iw_wavelet_encoder *encoder;
    iw_status status;
    double target, limit;
    double now;
    bool smooth;  /* mostly of parts with several levels */
    double floor; /* the part of the error that no quantum would remove */
} control;

static void run(control *c, iw_part_work *work) {
    iw_for_wavelet_parts(c->encoder, work, &c->status);
}

static void sum_distances(control *c) {
    c->now = iw_brick_mean_square(c->encoder);
}

static void measure(control *c, iw_part_work *work) {
    run(c, work);
    sum_distances(c);
}

static double rounding_loss(const iw_wavelet_encoder *encoder) {
    double sum = 0, area = encoder->islands.area[1] + 1e-20;
    for (const iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++) {
        if (part->kind == IW_PART_WAVELET)
            sum +=
                (part->level_count > 1 ? smooth_excess : rough_excess) * iw_quantisation_error(&part->solver);
        area += part->distances.area[1];
    }
    return sum / area;
}

static bool can_refine(const iw_wavelet_encoder *encoder) {
    return iw_unit_of(encoder) > 1.05f * finest_unit * encoder->rms &&
           encoder->quantiser.unit > IW_FINEST_QUANTUM_LOG;
}

/* Sets the unit that should take the error from `from` to `to`. Above the floor it grows about as the unit
 * to the power of 4/3. */
static void aim_unit(control *c, double from, double to) {
    const double floor = fmin(c->floor, 0.75f * to),
                 root = sqrt((to - floor) / fmax(from - floor, 1e-6 * to));
    const float factor = iw_clampf((float)(root * sqrt(root)), least_factor, most_factor),
                rms = c->encoder->rms;
    iw_set_unit(c->encoder,
                iw_clampf(iw_unit_of(c->encoder) * factor, finest_unit * rms, coarsest_unit * rms));
    run(c, iw_part_requantise);
}

/* Solves real coefficients, and steers the unit to where rounding them will meet the target.
 * Returns false if no sensible unit will. */
static bool solve(control *c) {
    iw_wavelet_encoder *encoder = c->encoder;
    const int rounds = encoder->plan.detail_rounds;
    double expected = 0;
    for (int round = 0; round < rounds && c->status == IW_OK; round++) {
        encoder->epsilon = round + 1 < rounds ? first_epsilon / (float)(1 << round) : 0;
        run(c, iw_part_solve);
        if (round == rounds - 2 && encoder->plan.weighs_outliers) run(c, iw_part_weigh_outliers);
        if (round + 1 < rounds || !encoder->plan.improving_rounds) run(c, iw_part_match);
        measure(c, iw_part_estimate);
        const double settling = 1 - gain_per_round * (double)(rounds - 1 - round) / (round + 1);
        if (round == 0 && c->smooth) c->now *= first_round_share;
        c->floor = floor_share * c->now * settling;
        expected = (c->now + rounding_loss(encoder)) * settling;
        aim_unit(c, expected, c->target);
    }
    return can_refine(encoder) || expected < 1.05 * c->target;
}

static void improve(control *c, bool rematch) {
    if (rematch) run(c, iw_part_match);
    run(c, iw_part_improve);
    measure(c, iw_part_measure);
}

/* Rounds the coefficients, with another unit if need be, until lambda can do the rest. */
static void round_near(control *c) {
    const iw_wavelet_encoder *encoder = c->encoder;
    for (int attempt = 0; c->status == IW_OK; attempt++) {
        run(c, iw_part_quantise);
        improve(c, false);
        const bool high = c->now > lambda_reach * c->target && can_refine(encoder);
        const bool low = c->now < encoder->plan.least_share * c->target &&
                         iw_unit_of(encoder) < 0.9f * coarsest_unit * encoder->rms && attempt < 3;
        if (attempt == MOST_ROUNDINGS || !(high || low)) return;
        aim_unit(c, c->now, requantising_aim * c->target);
        run(c, iw_part_solve);
    }
}

/* Moves lambda, which changes whole coefficients, until the error is at the target. */
static void steer(control *c, int least_rounds) {
    iw_wavelet_encoder *encoder = c->encoder;
    const float natural = iw_natural_lambda(encoder);
    /* The error answers only weakly to lambda, and the less the more of it is floor. */
    const float leverage = lambda_leverage / (float)(1 - fmin(c->floor / c->target, 0.7));
    for (int round = 0; round < least_rounds + encoder->plan.extra_rounds && c->status == IW_OK; round++) {
        const float miss = (float)(c->target / (c->now + 1e-6 * c->target)) - 1;
        if (round >= least_rounds && miss > -most_overshoot && miss < encoder->plan.slack) break;
        const float factor =
            miss > 0 ? iw_minf(1 + leverage * miss, 2) : 1 / iw_minf(1 - 1.3f * leverage * miss, 3);
        encoder->lambda = iw_clampf(encoder->lambda * factor, natural / 16, natural * 8);
        improve(c, round < least_rounds);
    }
}

/* Gives a part a finer base next time, or in the end makes it exact. */
static void retry(iw_wavelet_part *part, bool finer_everywhere) {
    iw_part_reset(part);
    iw_shorten_edges(part);
    part->refinements += finer_everywhere;
    if (++part->attempts > IW_MOST_ATTEMPTS) part->kind = IW_PART_EXACT;
}

/* The parts that are furthest over the target by themselves start again; all do if none is. */
static void retry_worst(control *c) {
    double worst = 0;
    for (int resetting = 0; resetting < 2; resetting++)
        for (iw_wavelet_part *part = c->encoder->parts; part < c->encoder->parts + c->encoder->part_count;
             part++) {
            if (part->kind != IW_PART_WAVELET) continue;
            const iw_distances distances = iw_part_distances(part);
            const double excess = (iw_distances_mean_square(&distances) - 0.8 * c->target) *
                                  (part->distances.area[0] + part->distances.area[1]);
            if (!resetting) worst = fmax(worst, excess);
            if (resetting && (worst == 0 || excess >= worst / 16)) retry(part, true);
        }
}

/* A small part that could not be repaired becomes exact at once. Returns whether a larger one starts again.
 */
static bool retry_uncertified(control *c) {
    iw_wavelet_encoder *encoder = c->encoder;
    bool again = false;
    for (iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++) {
        if (part->kind != IW_PART_WAVELET || part->certified) continue;
        if (part->original.vertex_count < IW_SMALL_PART) part->attempts = IW_MOST_ATTEMPTS;
        retry(part, part->attempts > 0);
        again |= part->kind == IW_PART_WAVELET;
    }
    c->status = iw_for_parts(encoder, IW_PART_EXACT, iw_fit_exactly);
    return again;
}

typedef enum { LANDED, STARTING_AGAIN, TOO_COARSE } outcome;

/* False if a part starts again; else `now` counts the repairs. */
static bool certify(control *c) {
    iw_account(c->encoder, IW_STAGE_FIT);
    run(c, iw_part_certify);
    iw_account(c->encoder, IW_STAGE_CERTIFY);
    if (c->status != IW_OK || retry_uncertified(c)) return false;
    sum_distances(c);
    return true;
}

static outcome land(control *c) {
    iw_wavelet_encoder *encoder = c->encoder;
    round_near(c);
    steer(c, encoder->plan.improving_rounds);
    for (int landing = 0; landing < MOST_LANDINGS && c->status == IW_OK; landing++) {
        if (c->now < c->limit) {
            if (!certify(c)) return STARTING_AGAIN;
            if (c->now <= c->limit) return LANDED;
            c->target *= aim_after_repair;
        }
        if (encoder->lambda < iw_natural_lambda(encoder) / 3) {
            if (!can_refine(encoder)) break;
            aim_unit(c, c->now, refining_aim * c->target);
            run(c, iw_part_solve);
            round_near(c);
        }
        steer(c, 1);
    }
    return TOO_COARSE;
}

/* Lifted coefficients have no multiplier, so the unit alone must land. Each try rounds the same wrap. */
static outcome land_lifted(control *c) {
    iw_wavelet_encoder *encoder = c->encoder;
    for (int round = 0; round < (encoder->plan.detail_rounds + 1) / 2; round++) {
        run(c, iw_part_match);
        run(c, iw_part_solve);
    }
    if (encoder->plan.weighs_outliers) run(c, iw_part_weigh_outliers);
    run(c, iw_part_match);
    c->floor = lifted_floor * c->target;
    double last = 0, last_growth = 0;
    for (int landing = 0; landing < MOST_LANDINGS + MOST_ROUNDINGS && c->status == IW_OK; landing++) {
        run(c, iw_part_quantise);
        measure(c, iw_part_measure);
        const double unit = iw_unit_of(encoder), growth = unit * sqrt(unit);
        const bool late = landing >= MOST_ROUNDINGS;
        const bool low = c->now < (1 - lifted_slack - encoder->plan.slack) * c->target &&
                         unit < 0.9f * coarsest_unit * encoder->rms;
        if (c->now < c->limit && (late || !low) && (late || c->now < 2 * c->target || !can_refine(encoder))) {
            if (!certify(c)) return STARTING_AGAIN;
            if (c->now <= c->limit) return LANDED;
        }
        if (landing > 0 && growth != last_growth)
            c->floor = fmax(c->now - (c->now - last) * growth / (growth - last_growth), 0);
        const bool hopeless = !can_refine(encoder) || (c->floor > c->target && growth < last_growth / 2);
        if (c->now >= c->limit && hopeless) break;
        last = c->now;
        last_growth = growth;
        aim_unit(c, c->now, (late ? refining_aim : requantising_aim) * c->target);
        /* The error of a rounding is not smooth in the unit, so a small miss must still move it. */
        if (last >= c->limit && iw_unit_of(encoder) > 0.97 * unit)
            aim_unit(c, c->target, refining_aim * c->target);
    }
    return TOO_COARSE;
}

/* The smoother the surface, the fewer coefficients share the error, and the coarser they can be. */
static float first_unit_for(const iw_wavelet_encoder *encoder) {
    double sum = 0, triangles = 0;
    for (const iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++) {
        if (part->kind != IW_PART_WAVELET) continue;
        sum += (double)part->original.triangle_count /
               (unit_per_spacing * sqrt((double)part->original.vertex_count / part->piece.counts[0]));
        triangles += part->original.triangle_count;
    }
    return (float)(triangles / sum) * encoder->rms;
}

iw_status iw_fit_details(iw_wavelet_encoder *encoder, bool *done) {
    *done = true;
    if (!iw_has_wavelets(encoder)) return IW_OK;
    control c = {.encoder = encoder,
                 .target = aim * encoder->rms * encoder->rms,
                 .limit = ceiling * encoder->goal.rms * encoder->goal.rms};
    iw_set_unit(encoder, first_unit_for(encoder));
    c.smooth = iw_unit_of(encoder) > least_smooth_unit * encoder->rms;
    run(&c, iw_part_start);
    /* An RMS that was not asked for is only a guide, so missing it is no reason to start again. */
    const bool promising = encoder->goal.lifted || solve(&c) || encoder->goal.rms > 1.5 * encoder->rms;
    const outcome result = !promising ? TOO_COARSE : encoder->goal.lifted ? land_lifted(&c) : land(&c);
    *done = result == LANDED;
    if (result == TOO_COARSE) run(&c, iw_part_measure);
    if (result == TOO_COARSE && c.status == IW_OK) retry_worst(&c);
    return c.status;
}

#include "pipeline/wavelet/rate.h"

#include "fit/repair.h"
#include "fit/round.h"
#include "pipeline/wavelet/exact.h"

enum { MOST_ROUNDINGS = 4, MOST_LANDINGS = 8 };

/* Shares of the mean square that the goal allows. Sampling leaves the RMS uncertain by a quarter of a
 * percent. */
static const double aim = 0.972, ceiling = 0.986;

static float length_of(int log) {
    return (float)iw_exp16(log) / IW_FIXED_ONE;
}
static int log_of(double length) {
    return iw_log16((int64_t)(length * IW_FIXED_ONE));
}

/* At this price a bit buys as much from a finer step as from one more coefficient. */
static float natural_price(const iw_job *job) {
    return 0.2f * length_of(job->quantiser.unit) * length_of(job->quantiser.unit);
}

void iw_start_rate(iw_job *job) {
    job->quantiser = (iw_quantiser){.unit = (int)iw_max(log_of(2.6f * job->rms), IW_FINEST_STEP_LOG),
                                    .largest = log_of(fmin(2.0f * job->goal.max_error, 32)),
                                    .correction = log_of(fmin(0.5f * job->goal.max_error, 4))};
    job->price = natural_price(job);
}

static iw_status match(const iw_job *job, iw_part *part) {
    iw_solver_match(&part->solver, 8.0f * job->rms);
    return IW_OK;
}

static iw_status solve(const iw_job *job, iw_part *part) {
    return iw_solve_coefficients(&part->solver, part->level_count, job->price, job->benefit, job->plan.steps)
               ? IW_OK
               : IW_ERR_MEMORY;
}

static iw_status round_off(const iw_job *job, iw_part *part) {
    return iw_round_coefficients(&part->solver, job->price, 4) ? IW_OK : IW_ERR_MEMORY;
}

static iw_status improve(const iw_job *job, iw_part *part) {
    return iw_improve_coefficients(&part->solver, job->price, job->plan.passes) ? IW_OK : IW_ERR_MEMORY;
}

/* Vertices that come near the bound pull harder from now on, which is cheaper than mending them later. */
static iw_status watch_vertices(const iw_job *job, iw_part *part) {
    iw_certificate certificate;
    const iw_tolerance tolerance = {iw_job_tolerance(job).refuse * 0.9f, INFINITY};
    iw_locator_refit(&part->solver.match.wrapped);
    const bool ok = iw_certify(&part->solver.match.pairing, tolerance, NULL, &certificate) &&
                    iw_match_watch(&part->solver.match, &certificate, 0.1f);
    iw_certificate_free(&certificate);
    return ok ? IW_OK : IW_ERR_MEMORY;
}

static iw_status requantise(const iw_job *job, iw_part *part) {
    iw_wrap_requantise(&part->solver.wrap, job->quantiser);
    return IW_OK;
}

static iw_status unround(const iw_job *job, iw_part *part) {
    (void)job;
    iw_unround_coefficients(&part->solver);
    return IW_OK;
}

static iw_status start(const iw_job *job, iw_part *part) {
    if (part->solver.rounded) iw_unround_coefficients(&part->solver);
    part->certified = false;
    requantise(job, part);
    iw_wrap_place(&part->solver.wrap);
    return match(job, part);
}

static iw_status measure_at(const iw_job *job, iw_part *part, float density) {
    iw_locator_refit(&part->solver.match.wrapped);
    return iw_measure_pairing(&part->solver.match.pairing, density, 3.0f * job->rms, 0, &part->distances)
               ? IW_OK
               : IW_ERR_MEMORY;
}

static iw_status measure(const iw_job *job, iw_part *part) {
    return measure_at(job, part, job->density);
}
static iw_status measure_roughly(const iw_job *job, iw_part *part) {
    return measure_at(job, part, job->density / 8);
}

static iw_status certify(const iw_job *job, iw_part *part) {
    iw_certificate certificate;
    bool ok = iw_repair(&part->solver, iw_job_tolerance(job), &certificate) && measure(job, part) == IW_OK;
    part->certified = certificate.breach_count == 0 &&
                      (job->goal.longest_edge == 0 ||
                       iw_mesh_longest_edge(&part->solver.wrap.mesh) <= job->goal.longest_edge);
    if (certificate.largest > part->distances.largest) part->distances.largest = certificate.largest;
    if (ok && !part->certified) ok = iw_mind_breaches(part, &certificate, 16);
    iw_certificate_free(&certificate);
    return ok ? IW_OK : IW_ERR_MEMORY;
}

/* Runs steps on all wavelet parts until one fails. */
typedef struct {
    iw_job *job;
    iw_status status;
    double floor; /* the part of the mean square that no step would remove */
} control;

static void run(control *c, iw_part_work *work) {
    if (c->status == IW_OK) c->status = iw_for_parts(c->job, IW_PART_WAVELET, work);
}

static double measured_mean_square(const iw_job *job) {
    iw_distances sum = job->islands;
    for (const iw_part *part = job->parts; part < job->parts + job->part_count; part++)
        iw_distances_add(&sum, &part->distances);
    return iw_distances_mean_square(&sum);
}

static double measured(control *c, iw_part_work *how) {
    run(c, how);
    return measured_mean_square(c->job);
}

/* What rounding will add to the brick's mean square. */
static double rounding_loss(const iw_job *job) {
    double sum = 0, area = job->islands.area[1] + 1e-20;
    for (const iw_part *part = job->parts; part < job->parts + job->part_count; part++) {
        if (part->kind == IW_PART_WAVELET) sum += 1.3f * iw_rounding_loss(&part->solver);
        area += part->distances.area[1];
    }
    return sum / area;
}

static int finest_unit(const iw_job *job) {
    return (int)iw_max(log_of(0.7f * job->rms), IW_FINEST_STEP_LOG);
}

static int coarsest_unit(const iw_job *job) {
    return log_of(32 * job->rms);
}

static void scale_unit(control *c, int change) {
    iw_job *job = c->job;
    job->quantiser.unit = (int)iw_clamp(job->quantiser.unit + change, finest_unit(job), coarsest_unit(job));
    job->price = natural_price(job);
    run(c, requantise);
}

/* The change of the unit's logarithm that takes the mean square from `now` to `target`, when `floor` of it
 * does not depend on the step. The rest grows about as the step to the power of 1.3. */
static int unit_change(double now, double floor, double target) {
    const double ratio = fmax(target - floor, 0.05 * target) / fmax(now - floor, 1e-6 * target);
    return (int)iw_clamp((log_of(fmin(ratio, 100)) - 16 * IW_FIXED_BITS) * 12 / 16, -20, 20);
}

/* Solves real coefficients, and steers the step to where rounding them will meet the target.
 * Returns false if no sensible step will. */
static bool solve_for(control *c, double target) {
    iw_job *job = c->job;
    const int rounds = job->plan.detail_rounds;
    double expected = 0;
    for (int round = 0; round < rounds; round++) {
        job->benefit = round + 1 < rounds ? 0.3f / (float)(1 << round) : 0;
        run(c, solve);
        if (round == rounds - 2 && job->plan.watches) run(c, watch_vertices);
        run(c, match);
        const double unrounded = measured(c, measure_roughly);
        if (c->status != IW_OK) return true;
        c->floor = 0.75f * unrounded;
        expected = unrounded + rounding_loss(job);
        /* Later rounds will still take a share off the error. */
        const double settling = 1 - 0.12f * (double)(rounds - 1 - round) / (round + 1);
        scale_unit(c, unit_change(expected * settling, fmin(c->floor, 0.6 * target) * settling, target));
    }
    return job->quantiser.unit > finest_unit(job) || expected < 1.15 * target;
}

static double improve_all(control *c, bool watching) {
    if (watching && c->job->plan.watches) run(c, watch_vertices);
    if (watching || 0) run(c, match);
    run(c, improve);
    const double now = measured(c, measure);
    return now;
}

/* Rounds the coefficients, with another step if need be, until the price of a bit can do the rest. */
static double round_near(control *c, double target) {
    iw_job *job = c->job;
    for (int attempt = 0;; attempt++) {
        run(c, round_off);
        const double now = improve_all(c, false);
        const bool high = now > 1.05f * target && job->quantiser.unit > finest_unit(job);
        const bool low = now < job->plan.least_use * target && job->quantiser.unit < coarsest_unit(job);
        if (c->status != IW_OK || attempt == MOST_ROUNDINGS || !(high || (low && attempt < 2))) return now;
        run(c, unround);
        scale_unit(c, unit_change(now, fmin(c->floor, 0.6 * target), 0.98 * target));
        run(c, solve);
    }
}

/* Moves the price of a bit, which changes whole coefficients, until the mean square is at the target. */
static double steer(control *c, double now, double target, int least_rounds) {
    iw_job *job = c->job;
    const float natural = natural_price(job);
    /* The error answers only weakly to the price, and the less the more of it is floor. */
    const float leverage = 2.2f / (float)(1 - fmin(c->floor / target, 0.7));
    for (int round = 0; round < least_rounds + job->plan.extra_rounds && c->status == IW_OK; round++) {
        const float miss = (float)(target / (now + 1e-12)) - 1;
        if (round >= least_rounds && miss > -0.008f && miss < job->plan.slack) break;
        job->price = iw_clampf(job->price * (miss > 0 ? iw_minf(1 + leverage * miss, 2)
                                                      : 1 / iw_minf(1 - 2 * leverage * miss, 3)),
                               natural / 16, natural * 8);
        now = improve_all(c, round == 0);
    }
    return now;
}

/* Gives a part a finer base next time, or in the end none but its contour. */
static void retry(iw_part *part, bool finer_everywhere) {
    iw_part_reset(part);
    part->refinements += finer_everywhere;
    if (++part->attempts > IW_MOST_ATTEMPTS) part->kind = IW_PART_EXACT;
}

/* When even the finest step is not enough, the parts that are over the goal by themselves start again. */
static void retry_worst(iw_job *job, double target) {
    double worst = 0;
    for (int resetting = 0; resetting < 2; resetting++)
        for (iw_part *part = job->parts; part < job->parts + job->part_count; part++) {
            if (part->kind != IW_PART_WAVELET) continue;
            const double excess = (iw_distances_mean_square(&part->distances) - 0.8 * target) *
                                  (part->distances.area[0] + part->distances.area[1]);
            if (!resetting) worst = fmax(worst, excess);
            if (resetting && (worst == 0 || excess >= worst / 16)) retry(part, true);
        }
}

static bool has_wavelets(const iw_job *job) {
    for (const iw_part *part = job->parts; part < job->parts + job->part_count; part++)
        if (part->kind == IW_PART_WAVELET) return true;
    return false;
}

/* A small part that could not be mended becomes exact at once. Returns whether a larger one starts again. */
static bool retry_uncertified(control *c) {
    iw_job *job = c->job;
    bool again = false;
    for (iw_part *part = job->parts; part < job->parts + job->part_count; part++) {
        if (part->kind != IW_PART_WAVELET || part->certified) continue;
        if (part->contour.vertex_count < IW_SMALL_PART) part->attempts = IW_MOST_ATTEMPTS;
        retry(part, part->attempts > 0);
        again |= part->kind == IW_PART_WAVELET;
    }
    c->status = iw_for_parts(job, IW_PART_EXACT, iw_fit_exactly);
    return again;
}

/* Returns whether the RMS was met, or a part must start again for its largest error. */
static bool land(control *c, double target, bool *done) {
    iw_job *job = c->job;
    const double limit = ceiling * job->goal.rms * job->goal.rms;
    double now = steer(c, round_near(c, target), target, job->plan.improving_rounds);
    for (int landing = 0; landing < MOST_LANDINGS && c->status == IW_OK; landing++) {
        if (now < 1.02 * limit) {
            iw_account(job, IW_STAGE_FIT);
            run(c, certify);
            iw_account(job, IW_STAGE_CERTIFY);
            *done = c->status != IW_OK || !retry_uncertified(c);
            now = measured_mean_square(job);
            if (!*done || now <= limit) return true;
            target *= 0.993;
        }
        if (job->price < natural_price(job) / 3) {
            if (job->quantiser.unit <= finest_unit(job)) return false;
            run(c, unround);
            scale_unit(c, -6);
            run(c, solve);
            now = round_near(c, target);
        }
        now = steer(c, now, target, 1);
    }
    return c->status != IW_OK;
}

iw_status iw_fit_details(iw_job *job, bool *done) {
    *done = true;
    if (!has_wavelets(job)) return IW_OK;
    control c = {.job = job};
    const double target = aim * job->rms * job->rms;
    iw_start_rate(job);
    run(&c, start);
    if (solve_for(&c, target) && land(&c, target, done)) return c.status;
    run(&c, measure);
    if (c.status == IW_OK) retry_worst(job, target);
    *done = false;
    return c.status;
}

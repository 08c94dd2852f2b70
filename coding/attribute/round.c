#include "coding/attribute/round.h"

#include "core/fixed.h"
#include "core/parallel.h"

#include <string.h>

void iw_lane_models_start(iw_lane_models *models) {
    for (int kind = 0; kind < IW_RESIDUAL_KINDS; kind++) iw_miss_model_start(&models->residuals[kind]);
    iw_small_model_start(&models->small);
    for (int k = 0; k < 3; k++) models->escaped[k] = IW_BIT_MODEL_EVEN;
    models->missing = models->zero = IW_BIT_MODEL_EVEN;
    models->last = (iw_datum){.amplitude = 16};
}

iw_kriging iw_kriging_of(const iw_round_job *job, iw_datum fallback) {
    const iw_coded_points *on = job->on;
    const float spacings = (float)iw_exp16(8 * job->kernel.length + 192) * 0x1p-13f,
                roughness = (float)iw_exp16(28 * job->kernel.roughness) * 0x1p-13f;
    /* A site has the value of a vertex that lies some way from it. */
    const float astray = on->joints ? 0 : 0.06f / (spacings * spacings);
    const iw_kernel kernel = {spacings * job->plan->spacing, roughness, roughness * 0.06f + astray + 1e-5f};
    return (iw_kriging){on->points, on->normals, on->data, kernel, fallback, .vectors = on->vectors};
}

double iw_prediction_of(const iw_forecast *forecast, const iw_datum *hint, float *share) {
    *share = 1;
    if (hint->state != IW_HINTED) return forecast->mean;
    *share = forecast->first ? 0 : hint->noise / (forecast->variance * forecast->power + hint->noise);
    const float reach = sqrtf(2 * hint->noise);
    return hint->value + iw_clampf((float)(forecast->mean - hint->value) * *share, -reach, reach);
}

iw_datum iw_datum_of(const iw_forecast *forecast, double value, double step, bool moved) {
    const float width = (float)step, miss = (float)fabs(value - forecast->mean) + (moved ? 0 : 0.25f * width);
    const float amplitude = forecast->first ? sqrtf(forecast->power) : miss / sqrtf(forecast->variance);
    return (iw_datum){.value = value,
                      .amplitude = iw_minf(amplitude, 0x1p36f),
                      .noise = 0.08f * width * width,
                      .state = IW_KNOWN};
}

static const iw_datum *datum_in(const iw_coded_points *on, const iw_group *group, const iw_datum *found,
                                int k) {
    return k < group->neighbours ? &on->data[group->points[k]] : &found[k - group->neighbours];
}

bool iw_nearest_is_escaped(const iw_coded_points *on, const iw_group *group, int count, const iw_datum *found,
                           uint32_t point) {
    float least = INFINITY;
    bool escaped = false;
    for (int k = 0; k < count; k++) {
        const float square = iw_length2(on->points[group->points[k]] - on->points[point]);
        if (square < least) escaped = datum_in(on, group, found, k)->state == IW_ESCAPED;
        least = iw_minf(square, least);
    }
    return escaped;
}

/* A lane at work on one group. */
typedef struct {
    const iw_round_job *job;
    iw_lane *lane;
    const iw_group *group;
    iw_datum found[IW_GROUP_TARGETS];
    bool near_escaped; /* some point of the group so far */
    double low, per_range;
} cursor;

static double code_as_it_is(iw_lane *lane, double value) {
    if (iw_code_adaptive(&lane->coder, &lane->models.missing, isnan(value))) return NAN;
    if (iw_code_adaptive(&lane->coder, &lane->models.zero, value == 0)) return 0;
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    bits = iw_code_low_bits(&lane->coder, 64, bits);
    memcpy(&value, &bits, sizeof bits);
    return isfinite(value) ? value : NAN;
}

/* Only a missing value escapes at a site. */
static bool code_escape(cursor *c, uint32_t point, int target, double truth) {
    const iw_coded_points *on = c->job->on;
    const int context =
        c->near_escaped
            ? 1 + iw_nearest_is_escaped(on, c->group, c->group->neighbours + target, c->found, point)
            : 0;
    if (!iw_code_adaptive(&c->lane->coder, &c->lane->models.escaped[context],
                          on->joints ? !iw_is_countable(on->scale, truth) : isnan(truth)))
        return false;
    c->near_escaped = true;
    const double value = on->joints ? code_as_it_is(c->lane, truth) : NAN;
    if (on->values) on->values[point] = iw_within_range(on->scale, value);
    return true;
}

static int64_t nearest_whole(double x) {
    const int64_t cut = (int64_t)(x + 0.5);
    return cut - ((double)cut > x + 0.5);
}

static void settle(void *context, uint32_t point, const iw_forecast *forecast, iw_datum *datum) {
    cursor *c = context;
    const iw_coded_points *on = c->job->on;
    iw_lane *lane = c->lane;
    const double truth = on->truth ? on->truth[point] : 0;
    if (on->any_escaped && code_escape(c, point, (int)(datum - c->found), truth)) {
        *datum = (iw_datum){.state = IW_ESCAPED};
        return;
    }
    /* A joint is rounded to a whole bin, which is the same in every brick. */
    const bool joint = on->joints && on->joints[point], hinted = on->data[point].state == IW_HINTED;
    const double step = joint ? 1 : c->job->step, bins = on->truth ? iw_bins_of(on->scale, truth) : 0;
    float share = 1;
    const double expected = iw_prediction_of(forecast, &on->data[point], &share),
                 start = joint ? (double)nearest_whole(expected) : expected;
    const float per_step = 1 / (float)step, deviation = sqrtf(forecast->variance * share) * per_step;
    const float clues[IW_CLUES] = {
        deviation * sqrtf(forecast->power) + 0.1f, deviation * forecast->amplitude + 0.05f,
        forecast->miss * sqrtf(share) * per_step + 0.03f,
        joint ? (float)fabs(expected - start) * 4 + 0.25f
              : iw_clampf((float)((expected - c->low) * c->per_range), 0, 1) * 4 + 0.1f};
    const int kind = joint ? IW_JOINT_RESIDUAL : hinted ? IW_HINTED_RESIDUAL : IW_PLAIN_RESIDUAL;
    const int64_t side = expected < start ? -1 : 1,
                  wanted = !on->truth ? 0
                           : joint    ? nearest_whole(bins) - (int64_t)start
                                      : nearest_whole((bins - start) / step),
                  steps = side *
                          iw_code_residual(&lane->coder, &lane->models.residuals[kind], clues, side * wanted);
    double found = start + (double)steps * step;
    found = found < -IW_MOST_BINS ? -IW_MOST_BINS : found > IW_MOST_BINS ? IW_MOST_BINS : found;
    if (on->joints) {
        const double value = iw_code_value(&lane->coder, &lane->models.small, on->scale, found, truth);
        if (on->values) on->values[point] = iw_within_range(on->scale, value);
    }
    lane->models.last = *datum = iw_datum_of(forecast, found, step, steps != 0);
}

typedef struct {
    const iw_round_job *job;
    iw_lane *lanes;
} round_work;

static void code_lane(void *context, uint32_t lane, uint32_t end) {
    const round_work *work = context;
    const iw_round_plan *plan = work->job->plan;
    const iw_coded_points *on = work->job->on;
    cursor c = {.job = work->job, .lane = &work->lanes[lane]};
    /* A field that is bounded below, as densities are, varies less near its least. */
    if (on->scale->relative == 0 && on->scale->low < on->scale->high) {
        c.low = on->scale->low / on->scale->quantum;
        c.per_range = on->scale->quantum / (on->scale->high - on->scale->low);
    }
    iw_kriging kriging = iw_kriging_of(work->job, c.lane->models.last);
    kriging.settle = settle;
    kriging.context = &c;
    kriging.slopes = !work->job->last;
    for (uint32_t g = iw_lane_start(plan, lane); g < iw_lane_start(plan, end); g++) {
        const iw_group *group = c.group = &plan->groups[g];
        c.near_escaped = false;
        for (int k = 0; on->any_escaped && k < group->neighbours; k++)
            c.near_escaped |= on->data[group->points[k]].state == IW_ESCAPED;
        kriging.fallback = c.lane->models.last;
        iw_krige(&kriging, group, c.found);
        for (int k = group->neighbours; k < group->count; k++)
            on->data[group->points[k]] = c.found[k - group->neighbours];
    }
}

void iw_code_round(const iw_round_job *job, iw_lane *lanes) {
    for (uint32_t lane = 1; lane < job->plan->lanes; lane++) lanes[lane].models = lanes[0].models;
    iw_parallel_for(job->plan->lanes, 1, code_lane, &(round_work){job, lanes});
}

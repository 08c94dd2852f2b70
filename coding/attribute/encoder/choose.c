#include "coding/attribute/encoder/choose.h"

#include "core/alloc.h"
#include "core/fixed.h"

/* A kernel is tried on one in so many of a round's groups, within these limits. */
enum { GROUPS_PER_TRIAL = 32, LEAST_TRIED = 12, MOST_TRIED = 64 };

/* A trial is noisy, so a kernel must lower the cost to this share. */
static const float CLEAR_GAIN = 0.985f;

/* The mean that is wanted in a cube. Larger groups are faster and predict worse. */
enum { CUBE_VERTICES = 24 };

/* A layer's step, over the mean distance of a site's value from its group's mean. */
static const double STEP_PER_SPREAD = 0.3;

bool iw_choose_spacing(const int32_t cells[3], const iw_mesh *mesh, int *code) {
    /* It starts where a marching-cubes mesh ends. A surface's count of cubes falls with their squared side.
     */
    for (*code = 8; iw_spacing_of(cells, *code + 1) == iw_spacing_of(cells, *code);) ++*code;
    for (int tries = 0, change = 1; tries < 6 && change != 0 && mesh->vertex_count > 0; tries++) {
        const iw_cubes cubes = iw_cubes_over(cells, IW_GROUP_SIDE * iw_spacing_of(cells, *code));
        bool *held = NULL;
        if (!IW_NEW_ZERO(held, iw_cube_count(&cubes))) return false;
        uint32_t filled = 0;
        for (uint32_t v = 0; v < mesh->vertex_count; v++) {
            bool *cube = &held[iw_cube_of(&cubes, mesh->points[v])];
            filled += !*cube;
            *cube = true;
        }
        iw_free(held);
        change = (iw_log16((int64_t)CUBE_VERTICES * filled) - iw_log16(mesh->vertex_count)) / 7;
        if (filled == 1 && change > 0) break;
        *code = (int)iw_clamp(*code + change, 0, IW_SPACINGS - 1);
    }
    return true;
}

static bool takes_bins(const iw_coded_points *on, uint32_t point) {
    return on->joints ? iw_is_countable(on->scale, on->truth[point]) : !isnan(on->truth[point]);
}

/* A share of how much the values vary within a group, since a site's place is rough too. */
static int choose_step(const iw_round_job *job) {
    double sum = 0, count = 0;
    for (const iw_group *group = job->plan->groups; group < job->plan->groups + job->plan->group_count;
         group++) {
        double bins[IW_GROUP_TARGETS], mean = 0;
        int present = 0;
        for (int k = group->neighbours; k < group->count; k++)
            if (takes_bins(job->on, group->points[k]))
                mean += bins[present++] = iw_bins_of(job->on->scale, job->on->truth[group->points[k]]);
        for (int k = 0; k < present; k++) sum += fabs(bins[k] - mean / present);
        count += present;
    }
    return (int)iw_min((iw_log16((int64_t)(16 * STEP_PER_SPREAD * sum / fmax(count, 1)) + 16) - 64) / 8,
                       IW_LAYER_STEPS - 1);
}

typedef struct {
    const iw_round_job *job;
    float cost;
} trial;

/* The cost grows like the entropy: with the logarithm of a large miss, and the square of a small one. */
static void try_point(void *context, uint32_t point, const iw_forecast *forecast, iw_datum *datum) {
    trial *self = context;
    const iw_coded_points *on = self->job->on;
    *datum = (iw_datum){.state = IW_ESCAPED};
    if (!takes_bins(on, point)) return;
    float share = 1;
    const double step = self->job->step, expected = iw_prediction_of(forecast, &on->data[point], &share),
                 miss = (iw_bins_of(on->scale, on->truth[point]) - expected) / step,
                 steps = floor(miss + 0.5);
    self->cost += iw_rough_log((float)(miss * miss) * 2 + 1);
    *datum = iw_datum_of(forecast, expected + steps * step, step, steps != 0);
}

/* Groups are tried without their neighbours of the same round, which are not coded yet. */
static float cost_of(iw_round_job job, iw_kernel_code kernel, iw_datum fallback) {
    job.kernel = kernel;
    trial self = {&job, 0};
    iw_kriging kriging = iw_kriging_of(&job, fallback);
    kriging.settle = try_point;
    kriging.context = &self;
    const uint64_t groups = job.plan->group_count,
                   tried = (uint64_t)iw_min((int64_t)groups, iw_clamp((int64_t)groups / GROUPS_PER_TRIAL,
                                                                      LEAST_TRIED, MOST_TRIED));
    for (uint64_t k = 0; k < tried; k++) {
        iw_datum found[IW_GROUP_TARGETS];
        iw_krige(&kriging, &job.plan->groups[(2 * k + 1) * groups / (2 * tried)], found);
    }
    return self.cost;
}

/* A descent. The valley runs towards kernels that are both longer and smoother, so that is one of the moves.
 */
static iw_kernel_code choose_kernel(const iw_round_job *job, iw_datum fallback) {
    static const iw_kernel_code MOVES[] = {{1, 0}, {0, -1}, {1, -1}};
    iw_kernel_code best;
    /* What suits most fields: a length that grows more slowly than the spacing. */
    best.length = (int)iw_clampf(6.5f - 1.3f * iw_rough_log(job->plan->spacing), 2, 8);
    best.roughness = job->on->joints ? 2 : 4;
    float least = cost_of(*job, best, fallback);
    for (int m = 0; m < 3; m++) {
        bool moved = false;
        for (int way = 1; way >= -1 && !moved; way -= 2)
            for (;;) {
                const iw_kernel_code next = {best.length + way * MOVES[m].length,
                                             best.roughness + way * MOVES[m].roughness};
                if (next.length < 0 || next.length >= IW_KERNEL_LENGTHS || next.roughness < 0 ||
                    next.roughness >= IW_KERNEL_ROUGHNESSES)
                    break;
                const float cost = cost_of(*job, next, fallback);
                if (!(cost < least * CLEAR_GAIN)) break;
                least = cost;
                best = next;
                moved = true;
            }
    }
    return best;
}

const iw_chooser iw_attribute_chooser = {choose_step, choose_kernel};

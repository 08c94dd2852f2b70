/* One attribute's part of the streams. plan.c has what all share. */
#include "coding/attribute/colouring.h"

#include "core/alloc.h"
#include "core/fixed.h"
#include "core/parallel.h"

/* A round with fewer targets keeps the kernel of the one before. */
enum { TARGETS_FOR_A_KERNEL = 96 };

enum { GROUPS_IN_A_TASK = 64 };

static void code_round(const iw_colouring *self, iw_round_job *job, iw_lane *lanes) {
    if (job->plan->target_count >= TARGETS_FOR_A_KERNEL) {
        const iw_kernel_code wish =
            self->chooser ? self->chooser->choose_kernel(job, lanes->models.last) : job->kernel;
        job->kernel.length = (int)iw_code_uniform(&lanes->coder, IW_KERNEL_LENGTHS, (uint32_t)wish.length);
        job->kernel.roughness =
            (int)iw_code_uniform(&lanes->coder, IW_KERNEL_ROUGHNESSES, (uint32_t)wish.roughness);
    }
    iw_code_round(job, lanes);
}

static bool code_any_escaped(iw_coder *coder, const iw_coded_points *on, uint32_t count) {
    bool any = false;
    for (uint32_t k = 0; on->truth && k < count && !any; k++)
        any = on->joints ? !iw_is_countable(on->scale, on->truth[k]) : isnan(on->truth[k]);
    return iw_code_bit(coder, 8192, any);
}

/* Leaves the last layer's kernel in the job. */
static void code_layers(const iw_colouring *self, iw_coded_points *sites, iw_round_job *job) {
    const iw_lane *before = NULL;
    for (const iw_colour_layer *layer = self->layers; layer < self->layers + IW_MAX_LAYERS; layer++) {
        if (layer->plan.target_count == 0) continue;
        iw_lane *lane = layer->lane;
        if (before)
            lane->models = before->models;
        else
            iw_lane_models_start(&lane->models);
        before = lane;
        job->plan = &layer->plan;
        sites->any_escaped = code_any_escaped(&lane->coder, sites, layer->site_end);
        const uint32_t wish = self->chooser ? (uint32_t)self->chooser->choose_step(job) : 0,
                       half_octaves = iw_code_uniform(&lane->coder, IW_LAYER_STEPS, wish);
        job->step = ldexp(half_octaves % 2 ? 1.5 : 1, (int)half_octaves / 2);
        code_round(self, job, lane);
    }
}

static bool code_residuals(const iw_colouring *self, const iw_round_job *layers, const iw_scale *scale,
                           double *values) {
    const iw_coded_points *sites = layers->on;
    iw_coded_points vertices = {.points = self->mesh->points,
                                .normals = self->normals,
                                .joints = self->joints,
                                .scale = scale,
                                .truth = self->chooser ? values : NULL,
                                .values = self->chooser ? NULL : values,
                                .vectors = sites->vectors};
    if (!IW_NEW_ZERO(vertices.data, self->mesh->vertex_count)) return false;
    for (uint32_t site = 0; site < self->site_count && sites->scale->quantum == scale->quantum; site++) {
        if (sites->data[site].state != IW_KNOWN) continue;
        vertices.data[self->nearest[site]] = sites->data[site];
        vertices.data[self->nearest[site]].state = IW_HINTED;
    }
    iw_lane_models_start(&self->lanes->models);
    vertices.any_escaped = code_any_escaped(&self->lanes->coder, &vertices, self->mesh->vertex_count);
    iw_round_job job = {.on = &vertices, .step = 1, .kernel = layers->kernel};
    for (job.plan = self->rounds; job.plan < self->rounds + self->round_count; job.plan++) {
        job.last = job.plan == self->rounds + self->round_count - 1;
        code_round(self, &job, self->lanes);
    }
    iw_free(vertices.data);
    return true;
}

typedef struct {
    iw_round_job job;
    iw_datum mean;
    double *values; /* by point */
    uint32_t site_count;
} painting;

static void paint_groups(void *context, uint32_t begin, uint32_t end) {
    const painting *self = context;
    const iw_coded_points *on = self->job.on;
    const iw_kriging kriging = iw_kriging_of(&self->job, self->mean);
    for (const iw_group *group = self->job.plan->groups + begin; group < self->job.plan->groups + end;
         group++) {
        iw_datum found[IW_GROUP_TARGETS];
        iw_krige(&kriging, group, found);
        for (int k = group->neighbours; k < group->count; k++) {
            const uint32_t point = group->points[k];
            const bool missing =
                self->mean.state != IW_KNOWN ||
                (on->any_escaped && iw_nearest_is_escaped(on, group, group->neighbours, found, point));
            self->values[point - self->site_count] =
                missing
                    ? NAN
                    : iw_within_range(on->scale, iw_value_at(on->scale, found[k - group->neighbours].value));
        }
    }
}

static void paint(const iw_colouring *self, const iw_round_job *layers, double *values) {
    painting work = {*layers, .values = values, .site_count = self->site_count};
    double count = 0;
    for (const iw_datum *datum = layers->on->data; datum < layers->on->data + self->site_count; datum++) {
        if (datum->state != IW_KNOWN) continue;
        work.mean.state = IW_KNOWN;
        work.mean.value += (datum->value - work.mean.value) / ++count;
    }
    work.job.plan = self->rounds;
    for (uint32_t v = 0; self->site_count == 0 && v < self->mesh->vertex_count; v++) values[v] = NAN;
    iw_parallel_for(self->rounds->group_count, GROUPS_IN_A_TASK, paint_groups, &work);
}

bool iw_colouring_code(iw_colouring *self, const iw_scale *scale, double *values) {
    const iw_scale coarse = iw_scale_of_layers(scale);
    iw_coded_points sites = {.points = self->points, .scale = &coarse, .vectors = iw_cpu_vectors()};
    double *truth = NULL;
    bool room =
        IW_NEW_ZERO(sites.data, self->site_count) && (!self->chooser || IW_NEW(truth, self->site_count));
    for (uint32_t site = 0; truth && site < self->site_count; site++)
        truth[site] = values[self->nearest[site]];
    sites.truth = truth;
    iw_round_job job = {.on = &sites, .kernel = {3, 3}};
    if (room) code_layers(self, &sites, &job);
    if (room && self->lanes)
        room = code_residuals(self, &job, scale, values);
    else if (room && !self->chooser)
        paint(self, &job, values);
    IW_FREE(sites.data, truth);
    return room;
}

#include "pipeline/batch/task.h"

#include "coding/distortion.h"
#include "core/alloc.h"
#include "io/file/output.h"
#include "pipeline/attribute/open.h"
#include "pipeline/batch/audit.h"
#include "pipeline/batch/stamp.h"
#include "pipeline/encode/joint.h"
#include "pipeline/pass.h"
#include "pipeline/replace.h"
#include "volume/statistics.h"

#include <string.h>

/* It is opened by the first write, so that its temporary file is there for moments only. */
typedef struct {
    const char *path;
    iw_output output;
} late_output;

typedef struct {
    const iw_job *job;
    const iw_task *task;
    const iw_ranks *ranks;
    iw_source source, resampled; /* the latter once source_behind has needed it */
    uint64_t state;              /* of its files, when they were opened */
    bool busy;
    iw_outcome *outcomes; /* one for each isovalue */
    iw_bytes wanted;      /* the positions, as size_t, of those that are to be made */
    iw_product *products; /* one for each of these */
    late_output *outputs;
    uint64_t *sizes; /* of each in a joint file */
} attempt;

void iw_explain_empty(iw_field *field, double isovalue, const iw_resources *resources, iw_error *warning) {
    const char *path =
        iw_field_describe(field)->file_count ? iw_field_describe(field)->files[0] : "the field";
    iw_range range;
    if (iw_field_range(field, resources->memory ? 1 : resources->threads, NULL, &range, NULL) != IW_OK)
        iw_error_set(warning, "%s: the surface at %.9g is empty", path, isovalue);
    else if (range.valid == 0)
        iw_error_set(warning, "%s: the surface at %.9g is empty: every sample is missing", path, isovalue);
    else
        iw_error_set(warning, "%s: the surface at %.9g is empty: the data range from %.7g to %.7g", path,
                     isovalue, range.low, range.high);
}

iw_status iw_protect_field(const iw_field *field, const char *path, iw_error *err) {
    const iw_field_info *info = iw_field_describe(field);
    return iw_protect_inputs(path, info->files, info->file_count, err);
}

static size_t wanted_count(const attempt *self) {
    return self->wanted.size / sizeof(size_t);
}

static size_t wanted_at(const attempt *self, size_t n) {
    return ((const size_t *)(const void *)self->wanted.data)[n];
}

static void add_notice(attempt *self, const char *line) {
    const iw_error before = self->outcomes->notice;
    iw_error_set(&self->outcomes->notice, "%s%s\n", before.message, line);
}

/* As iw_plan_open, with the attributes. The caller closes the source, also after a failure. */
static iw_status open_source(const iw_plan *plan, const iw_task *task, const iw_settings *settings,
                             iw_source *source, bool *busy, iw_error *err) {
    const iw_status status = iw_plan_open(plan, task, settings, source, busy, err);
    return status == IW_OK ? iw_source_open_attributes(source, iw_plan_text(plan, task->path), settings, err)
                           : status;
}

/* Version 0.1.0 resampled every refined mesh, and what it made still counts. So its outputs are compared with
 * the source as it read that. Others are compared with the level that they lie on, if any. */
static const iw_source *source_behind(attempt *self, const char *path) {
    if (!iw_field_describe(self->source.field)->of_leaves) return &self->source;
    iw_older older;
    iw_error ignored;
    bool released = iw_older_open(path, &older, &ignored) == IW_OK && older.archive.count == 1 &&
                    older.archive.surfaces->header.fingerprint.brief;
    iw_source_use_level(&self->source, IW_LEAVES);
    if (older.archive.count == 1) iw_source_follow(&self->source, &older.archive.surfaces->header);
    iw_older_close(&older);
    iw_settings then = *self->job->settings;
    then.field.level_brick_cells = -1;
    if (released && !self->resampled.field &&
        open_source(self->job->plan, self->task, &then, &self->resampled, NULL, &ignored) != IW_OK) {
        iw_source_close(&self->resampled);
        released = false;
    }
    return released ? &self->resampled : &self->source;
}

static iw_status find_wanted(attempt *self, iw_error *err) {
    const iw_job *job = self->job;
    iw_resume resume = {.source = &self->source,
                        .settings = job->settings,
                        .resources = job->resources,
                        .state = self->state};
    iw_status status = IW_OK;
    for (size_t i = 0; i < job->plan->isovalue_count && status == IW_OK; i++) {
        iw_outcome *outcome = &self->outcomes[i];
        const char *path = iw_plan_output(job->plan, self->task, i);
        bool current = false;
        const iw_source *source = source_behind(self, path);
        if (source != resume.source || iw_field_describe(source->field)->of_leaves) resume.summed_cells = 0;
        resume.source = source;
        for (size_t n = 0; n <= self->source.attribute_count && status == IW_OK; n++)
            status = iw_protect_field(iw_source_field(&self->source, n), path, err);
        if (status == IW_OK && job->series && !job->settings->force)
            status = iw_resume_check(&resume, path, iw_plan_isovalue(job->plan, self->task, i), &current,
                                     &outcome->summary, err);
        if (status == IW_OK && !current && !job->settings->force && !job->settings->append)
            status = iw_check_room(path, job->plan->is_joint ? job->plan->isovalue_count : 1, err);
        if (current)
            outcome->fate = IW_KEPT;
        else if (status == IW_OK && job->settings->dry_run)
            outcome->fate = IW_WANTED;
        else
            iw_bytes_append(&self->wanted, &i, sizeof i);
    }
    return status;
}

static iw_status write_late(void *context, iw_span bytes, iw_error *err) {
    late_output *late = context;
    const iw_status status = late->output.target ? IW_OK : iw_output_open(late->path, &late->output, err);
    const iw_writer out = iw_file_writer(&late->output.file);
    return status == IW_OK ? out.write(out.context, bytes, err) : status;
}

/* Finds out before the work whether they can be written. */
static iw_status prepare_outputs(attempt *self, iw_error *err) {
    const iw_plan *plan = self->job->plan;
    if (!IW_NEW_ZERO(self->products, wanted_count(self)) || !IW_NEW_ZERO(self->outputs, wanted_count(self)) ||
        !IW_NEW_ZERO(self->sizes, wanted_count(self)))
        return iw_fail_memory(err);
    iw_status status = IW_OK;
    for (size_t n = 0; n < wanted_count(self) && status == IW_OK; n++) {
        const char *path = iw_plan_output(plan, self->task, wanted_at(self, n));
        self->products[n] = (iw_product){.isovalue = iw_plan_isovalue(plan, self->task, wanted_at(self, n)),
                                         .out = {write_late, &self->outputs[n]},
                                         .beside = path};
        self->outputs[n].path = path;
        if (self->ranks->rank > 0) continue;
        if (self->job->series) status = iw_output_make_folders(path, err);
        if (status == IW_OK) status = iw_output_open(path, &self->outputs[n].output, err);
        iw_output_close(&self->outputs[n].output);
    }
    return status;
}

/* Reads the source as an older surface's own settings did, since bricks, walls and attributes shape a
 * fingerprint. */
static bool can_make(void *context, const iw_header *older) {
    const attempt *self = context;
    const iw_job *job = self->job;
    iw_settings settings;
    iw_settings_init(&settings);
    iw_source source = {0};
    iw_resume resume = {.source = &source, .settings = &settings, .resources = job->resources};
    iw_error ignored;
    bool same = false;
    const bool open = !older->of_mesh && iw_settings_of_surface(older, &settings, &ignored) == IW_OK &&
                      open_source(job->plan, self->task, &settings, &source, NULL, &ignored) == IW_OK;
    if (open) iw_source_follow(&source, older);
    if (open && iw_check_source(older, &source, &ignored) == IW_OK)
        (void)iw_resume_compare(&resume, older, &same, &ignored);
    for (size_t n = 0; n <= older->attribute_count && same; n++)
        same =
            iw_same_samples(iw_header_fingerprint(older, n), &(iw_fingerprint){.hash = resume.sums[n].hash});
    iw_source_close(&source);
    iw_settings_free(&settings);
    return same;
}

/* Whether any product is not in the basis that was asked for. */
static bool lacks_basis(const attempt *self) {
    const int basis = self->job->settings->basis;
    for (size_t n = 0; n < wanted_count(self) && basis < IW_BASIS_AUTO; n++)
        if ((int)self->products[n].coding != basis) return true;
    return false;
}

static iw_status commit_output(attempt *self, size_t n, const iw_timing *timing, iw_error *err) {
    const iw_product *product = &self->products[n];
    iw_outcome *outcome = &self->outcomes[wanted_at(self, n)];
    iw_output *output = &self->outputs[n].output;
    const bool is_joint = self->job->plan->is_joint;
    if (n == 0 || !is_joint) {
        iw_stamp_write(&output->file, self->source.field, self->state, product->fingerprint);
        const iw_field_info *info = iw_field_describe(self->source.field);
        const iw_replacing how = {.force = self->job->settings->force,
                                  .append = self->job->settings->append,
                                  .untimed = !info->step.has_time || info->step.time_is_named,
                                  .can_make = can_make,
                                  .context = self};
        const iw_status status = iw_commit_surfaces(output, &how, &outcome->aside, err);
        if (status != IW_OK) return status;
    }
    outcome->fate = IW_MADE;
    outcome->summary = (iw_summary){product->totals, is_joint ? self->sizes[n] : output->file.size,
                                    product->fingerprint.missing};
    const iw_geometry *geometry = &iw_field_describe(self->source.field)->geometry;
    if (self->job->settings->units == IW_UNITS_WORLD)
        outcome->world_cell = ldexp(iw_widest_cell(geometry), product->halvings);
    outcome->dropped = product->dropped;
    outcome->timing = *timing;
    if (n == 0 && lacks_basis(self))
        add_notice(self, geometry->refinement
                             ? "on a refined mesh, wavelets need a surface within one level of an even grid, "
                               "clear of the walls, and no missing samples, so it is coded by cells; "
                               "--amr-level resamples it"
                         : geometry->capped
                             ? "caps of wavelets would cross themselves, so the surface is coded by cells"
                             : "the grid is too uneven for wavelets to keep their promises, or the surface "
                               "too thin, so it is "
                               "coded by cells");
    if (product->crosses)
        iw_error_set(
            &outcome->warning,
            "%s: flat triangles cross each other in this grid's bent cells, by more than --max-error "
            "lets them move apart",
            self->outputs[n].path);
    if (product->totals.triangles == 0 && product->dropped == 0)
        iw_explain_empty(self->source.field, product->isovalue.value, self->job->resources,
                         &outcome->warning);
    return IW_OK;
}

static iw_status refuse_change(const attempt *self, iw_error *err) {
    return iw_fail(err, IW_ERR_INPUT, "%s: it changed while it was being read",
                   iw_plan_text(self->job->plan, self->task->path));
}

static iw_status make_wanted(attempt *self, iw_error *err) {
    const iw_ranks *ranks = self->ranks;
    iw_timing timing;
    iw_status status = ranks->agree(ranks->context, prepare_outputs(self, err), err);
    if (status == IW_OK && self->job->plan->is_joint)
        status = iw_compress_jointly(&self->source, self->job->settings, self->products, wanted_count(self),
                                     ranks, self->job->resources, &timing, self->sizes, err);
    else if (status == IW_OK)
        status = iw_compress(&self->source, self->job->settings, self->products, wanted_count(self), ranks,
                             self->job->resources, &timing, err);
    if (ranks->rank > 0 || status == IW_ERR_CANCELLED) return status;
    const char *path = iw_plan_text(self->job->plan, self->task->path);
    self->busy = iw_state_of(&self->source) != self->state;
    if (self->busy) return refuse_change(self, err);
    if (status != IW_OK && status != IW_ERR_OUTPUT && !strstr(err->message, path))
        iw_error_prefix(err, "%s", path);
    for (size_t n = 0; n < wanted_count(self) && status == IW_OK; n++)
        status = commit_output(self, n, &timing, err);
    return status;
}

static iw_status bring_up_to_date(attempt *self, iw_error *err) {
    const iw_ranks *ranks = self->ranks;
    iw_status status =
        open_source(self->job->plan, self->task, self->job->settings, &self->source, &self->busy, err);
    if (status == IW_OK) {
        self->state = iw_state_of(&self->source);
        iw_error_set(&self->outcomes->placed, "%s", iw_field_describe(self->source.field)->placed);
        iw_error_set(&self->outcomes->notice, "%s", iw_field_describe(self->source.field)->notice);
        iw_announce(&self->job->resources->monitor, self->outcomes->notice.message);
        if (ranks->rank == 0) status = find_wanted(self, err);
    }
    status = ranks->agree(ranks->context, status, err);
    if (status == IW_OK) status = ranks->broadcast(ranks->context, &self->wanted, err);
    return status == IW_OK && wanted_count(self) > 0 ? make_wanted(self, err) : status;
}

/* An output that does not pass becomes a failure of its own. Fails only when cancelled. */
static iw_status audit_outputs(attempt *self, iw_error *err) {
    const iw_job *job = self->job;
    iw_status cancelled = IW_OK;
    for (size_t i = 0; i < job->plan->isovalue_count; i++) {
        iw_outcome *outcome = &self->outcomes[i];
        if (outcome->fate != IW_MADE && outcome->fate != IW_KEPT) continue;
        const char *path = iw_plan_output(job->plan, self->task, i);
        outcome->status = cancelled != IW_OK ? cancelled
                                             : iw_audit_output(path, source_behind(self, path), job->settings,
                                                               job->resources, &outcome->error);
        if (outcome->status == IW_OK && iw_state_of(&self->source) != self->state)
            outcome->status = refuse_change(self, &outcome->error);
        outcome->verified = outcome->status == IW_OK;
        if (!outcome->verified) outcome->fate = IW_FAILED;
        if (outcome->status == IW_ERR_CANCELLED)
            cancelled = iw_fail(err, IW_ERR_CANCELLED, "stopped on request");
    }
    return cancelled;
}

static iw_status post_outcomes(const attempt *self, size_t index, iw_status status, const iw_error *cause,
                               double seconds, const iw_writer *post, iw_error *err) {
    iw_status posted = IW_OK;
    for (size_t i = 0; i < self->job->plan->isovalue_count && posted == IW_OK; i++) {
        iw_outcome *outcome = &self->outcomes[i];
        outcome->task = index;
        outcome->isovalue = i;
        outcome->seconds = seconds;
        if (outcome->fate == IW_FAILED && outcome->status == IW_OK) {
            /* After a verified run that ends well, every source may be deleted. */
            if (self->busy && self->job->series &&
                (!self->job->settings->verify || self->job->settings->watch))
                outcome->fate = IW_WAITING;
            outcome->status = status;
            outcome->error = *cause;
        }
        if (outcome->status == IW_ERR_CANCELLED) continue;
        posted = post->write(post->context, (iw_span){(const uint8_t *)outcome, sizeof *outcome}, err);
    }
    return posted;
}

iw_task_size iw_task_measure(const iw_job *job, size_t index) {
    const iw_task *task = iw_plan_task(job->plan, index);
    iw_source source;
    iw_task_size size = {0};
    iw_error ignored;
    if (open_source(job->plan, task, job->settings, &source, NULL, &ignored) == IW_OK) {
        const iw_grid grid = iw_grid_of_field(source.field, (int)job->settings->brick_cells);
        size = (iw_task_size){iw_grid_brick_count(&grid),
                              iw_compress_most_bytes(&source, job->settings, job->plan->isovalue_count,
                                                     job->resources->threads)};
    }
    iw_source_close(&source);
    return size;
}

iw_status iw_task_run(const iw_job *job, size_t index, const iw_ranks *ranks, const iw_writer *post,
                      iw_error *err) {
    const double start = iw_seconds();
    attempt self = {.job = job, .task = iw_plan_task(job->plan, index), .ranks = ranks};
    const bool room = IW_NEW_ZERO(self.outcomes, job->plan->isovalue_count);
    iw_status status = ranks->agree(ranks->context, room ? IW_OK : iw_fail_memory(err), err);
    if (status == IW_OK && room) {
        for (size_t i = 0; i < job->plan->isovalue_count; i++) self.outcomes[i].fate = IW_FAILED;
        iw_error cause = {{0}};
        iw_status done = bring_up_to_date(&self, &cause);
        if (job->audited && ranks->rank == 0 && audit_outputs(&self, &cause) != IW_OK)
            done = IW_ERR_CANCELLED;
        if (ranks->rank == 0)
            status = post_outcomes(&self, index, done, &cause, iw_seconds() - start, post, err);
        if (done == IW_ERR_CANCELLED) status = iw_fail(err, done, "%s", cause.message);
        status = ranks->agree(ranks->context, status, err);
    }
    for (size_t n = 0; self.outputs && n < wanted_count(&self); n++) iw_output_close(&self.outputs[n].output);
    iw_source_close(&self.source);
    iw_source_close(&self.resampled);
    iw_bytes_free(&self.wanted);
    IW_FREE(self.outcomes, self.products, self.outputs, self.sizes);
    return status;
}

#include "pipeline/encode/compress.h"

#include "core/alloc.h"
#include "pipeline/attribute/paint.h"
#include "pipeline/attribute/visit.h"
#include "pipeline/encode/assembly.h"
#include "pipeline/encode/choice.h"
#include "pipeline/goal.h"
#include "pipeline/memory.h"
#include "pipeline/settings/tolerance.h"
#include "pipeline/sift.h"

#include <string.h>

typedef struct {
    const iw_source *source;
    iw_field *field;
    const iw_settings *settings;
    const iw_resources *resources;
    iw_grid grid;
    iw_goal goals[IW_FIELD_CODINGS];
    size_t count;
    iw_product *products;
    double *isovalues;
    iw_sieve *sieves;
    iw_choice *choices;
    iw_round round;

    /* The leader's. Results arrive in any order and are taken in the bricks'. */
    iw_assembly *assemblies;
    iw_unpainted *unpainted;
    iw_bytes *waiting;
    int64_t arrived, taken;
    iw_sample_sum samples;
    iw_timing timing;
} compression;

static iw_status encode_surface(const compression *job, size_t i, const iw_samples *samples, iw_bytes *result,
                                iw_error *err) {
    const double start = iw_seconds();
    iw_contour contour;
    iw_coded_brick coded = {0};
    iw_brick_surface surface = {0};
    iw_status status = iw_sieve_contour(&job->sieves[i], samples, &contour, err);
    if (status == IW_OK)
        status =
            iw_measure_parts(&contour, samples, job->isovalues[i], &iw_field_describe(job->field)->geometry,
                             job->settings->components, &surface.parts, err);
    surface.triangles = contour.mesh.triangle_count;
    surface.contour_seconds = iw_seconds() - start;
    if (status == IW_OK && surface.triangles > 0)
        status = iw_choice_encode(&job->choices[i], &contour, job->goals, &coded, &surface.report, err);
    if (status == IW_OK) iw_result_put(result, &surface, &coded);
    iw_brick_parts_free(&surface.parts);
    iw_coded_brick_free(&coded);
    iw_contour_free(&contour);
    return status;
}

static iw_status encode_brick(void *context, iw_item *item, iw_error *err) {
    const iw_samples *samples = item->input;
    const compression *job = context;
    iw_result_start start = {.brick = samples->brick.index, .read_seconds = samples->seconds};
    iw_status status = iw_sum_brick(job->field, samples, &start.samples, err);
    iw_bytes result = {0};
    iw_bytes_append(&result, &start, sizeof start);
    for (size_t i = 0; i < job->count && status == IW_OK; i++)
        status = encode_surface(job, i, samples, &result, err);
    if (status == IW_OK)
        status = result.failed ? iw_fail_memory(err)
                               : job->round.post.write(job->round.post.context, iw_bytes_span(&result), err);
    iw_bytes_free(&result);
    return status;
}

static iw_pass pass_of(compression *job) {
    bool wavelets = false;
    size_t coding = 0;
    /* Before the products are known, plan for the dearest coding and effort. */
    for (size_t i = 0; i < (job->products ? job->count : IW_FIELD_CODINGS); i++) {
        const iw_coding_encoder *encoder =
            iw_encoder_of(job->products ? job->products[i].coding : (iw_coding)i);
        const size_t bytes =
            encoder->bytes_per_triangle[job->products ? job->settings->effort : IW_EFFORT_BEST];
        wavelets |= encoder->wavelets;
        if (bytes > coding) coding = bytes;
    }
    /* Attributes come afterwards, but a limit that is too small for them must be refused now. */
    const size_t painted = job->source->attribute_count > 0 ? job->count : 0;
    return (iw_pass){.field = job->field,
                     .grid = job->grid,
                     .isovalues = job->isovalues,
                     .isovalue_count = job->count,
                     .bytes_per_triangle = coding + painted * IW_ATTRIBUTE_BYTES_PER_TRIANGLE * 3 / 2,
                     .fixed_bytes = (job->count + 3 * painted) * 2 * IW_SPOOL_MEMORY +
                                    iw_visit_fixed_bytes(job->source, &job->grid),
                     .slow = wavelets,
                     .context = job,
                     .work = encode_brick};
}

static iw_status take_result(compression *job, const iw_bytes *result, iw_error *err) {
    iw_result_start start;
    memcpy(&start, result->data, sizeof start);
    const iw_brick brick = iw_grid_brick(&job->grid, start.brick);
    iw_sum_add(&job->samples, &start.samples);
    job->timing.read += start.read_seconds;
    iw_status status = IW_OK;
    for (size_t i = 0, offset = sizeof start; i < job->count && status == IW_OK; i++) {
        const iw_brick_surface surface = iw_result_get(result, &offset);
        job->timing.contour += surface.contour_seconds;
        for (int stage = 0; stage < IW_STAGE_COUNT; stage++)
            job->timing.stages[stage] += surface.report.seconds[stage];
        status = iw_assembly_add(&job->assemblies[i], &brick, &surface, err);
    }
    return status;
}

static iw_status receive_result(void *context, iw_span message, iw_error *err) {
    compression *job = context;
    const iw_monitor *monitor = &job->resources->monitor;
    const int64_t bricks = iw_grid_brick_count(&job->grid);
    iw_result_start start;
    memcpy(&start, message.data, sizeof start);
    iw_bytes_append(&job->waiting[start.brick], message.data, message.size);
    iw_status status = job->waiting[start.brick].failed ? iw_fail_memory(err) : IW_OK;
    for (; status == IW_OK && job->taken < bricks && job->waiting[job->taken].size > 0; job->taken++) {
        status = take_result(job, &job->waiting[job->taken], err);
        iw_bytes_free(&job->waiting[job->taken]);
    }
    if (monitor->progress) monitor->progress(monitor->context, ++job->arrived, bricks);
    return status;
}

static iw_status encode_bricks(compression *job, const iw_ranks *ranks, iw_error *err) {
    job->round = (iw_round){iw_grid_brick_count(&job->grid), receive_result, .context = job};
    ranks->open_round(ranks->context, &job->round);
    iw_pass pass = pass_of(job);
    pass.claims = job->round.claims;
    iw_resources resources = *job->resources;
    resources.monitor.progress = NULL; /* the leader counts the bricks of all ranks */
    return ranks->close_round(ranks->context, &job->round, iw_pass_run(&pass, &resources, err), err);
}

static iw_status choose_codings(compression *job, const iw_pass *pass, iw_error *err) {
    iw_settings by_cells = *job->settings;
    by_cells.basis = IW_CODING_CELLS;
    iw_coding coding = IW_CODING_CELLS;
    iw_status status = iw_goal_of(&by_cells, &iw_field_describe(job->field)->geometry,
                                  &job->goals[IW_CODING_CELLS], &coding, err);
    for (size_t i = 0; i < job->count && status == IW_OK; i++) {
        status = iw_choose_coding(pass, &job->sieves[i], job->goals, job->resources, &job->choices[i], err);
        job->products[i].coding = job->choices[i].coding;
    }
    return status;
}

static iw_status begin(compression *job, bool leads, iw_error *err) {
    const iw_settings *settings = job->settings;
    iw_coding coding = IW_CODING_CELLS;
    iw_goal goal;
    iw_status status = iw_goal_of(settings, &iw_field_describe(job->field)->geometry, &goal, &coding, err);
    if (status == IW_OK) status = iw_check_tolerances(settings, job->source->attribute_count, err);
    if (status != IW_OK) return status;
    job->goals[coding] = goal;
    if (!IW_NEW(job->isovalues, job->count) || !IW_NEW_ZERO(job->choices, job->count) ||
        !IW_NEW_ZERO(job->sieves, job->count) || !IW_NEW_ZERO(job->assemblies, job->count) ||
        !IW_NEW_ZERO(job->unpainted, job->count) ||
        (leads && !IW_NEW_ZERO(job->waiting, (size_t)iw_grid_brick_count(&job->grid))))
        return iw_fail_memory(err);
    for (size_t i = 0; i < job->count; i++) {
        job->isovalues[i] = job->products[i].isovalue.value;
        job->products[i].coding = job->choices[i].coding = coding;
        job->assemblies[i].chunks.beside = job->products[i].beside;
        job->assemblies[i].census.itemised = settings->components;
    }
    const iw_pass pass = pass_of(job);
    status = iw_sieves_make(&pass, settings, job->sieves, job->resources, err);
    if (status != IW_OK || settings->basis != IW_BASIS_AUTO || coding == IW_CODING_CELLS) return status;
    return choose_codings(job, &pass, err);
}

/* Writes to the product, or to a spool if attributes are to come. */
static iw_status write_geometry(compression *job, size_t i, iw_error *err) {
    iw_product *product = &job->products[i];
    iw_unpainted *surface = &job->unpainted[i];
    *surface = (iw_unpainted){.bare.beside = product->beside, .out = product->out};
    const iw_writer out = job->source->attribute_count > 0 ? iw_spool_writer(&surface->bare) : product->out;
    iw_header *header = &surface->header;
    iw_status status =
        iw_describe_surface(job->source, job->settings, product->isovalue, product->coding, header, err);
    header->fingerprint = product->fingerprint = iw_fingerprint_of(&job->samples);
    if (status == IW_OK)
        status = iw_assembly_write(&job->assemblies[i], job->sieves[i].corner_shift, header, &out, err);
    product->totals = header->totals;
    product->dropped = job->sieves[i].dropped;
    return status;
}

static void end(compression *job) {
    for (size_t i = 0; i < job->count && job->sieves; i++) iw_sieve_free(&job->sieves[i]);
    for (size_t i = 0; i < job->count && job->assemblies; i++) iw_assembly_free(&job->assemblies[i]);
    for (int64_t i = 0; job->waiting && i < iw_grid_brick_count(&job->grid); i++)
        iw_bytes_free(&job->waiting[i]);
    for (size_t i = 0; i < job->count && job->unpainted; i++) {
        iw_spool_free(&job->unpainted[i].bare);
        iw_header_free(&job->unpainted[i].header);
    }
    iw_free(job->unpainted);
    iw_free(job->isovalues);
    for (size_t i = 0; i < job->count && job->choices; i++) iw_choice_free(&job->choices[i]);
    iw_free(job->choices);
    iw_free(job->sieves);
    iw_free(job->assemblies);
    iw_free(job->waiting);
}

size_t iw_compress_most_bytes(const iw_source *source, const iw_settings *settings, size_t count,
                              int threads) {
    compression job = {.source = source,
                       .field = source->field,
                       .settings = settings,
                       .grid = iw_grid_of_field(source->field, (int)settings->brick_cells),
                       .count = count};
    const iw_pass pass = pass_of(&job);
    return iw_pass_most_bytes(&pass, threads);
}

iw_status iw_compress(const iw_source *source, const iw_settings *settings, iw_product *products,
                      size_t count, const iw_ranks *ranks, const iw_resources *resources, iw_timing *timing,
                      iw_error *err) {
    compression job = {.source = source,
                       .field = source->field,
                       .settings = settings,
                       .resources = resources,
                       .grid = iw_grid_of_field(source->field, (int)settings->brick_cells),
                       .count = count,
                       .products = products};
    const bool leads = ranks->rank == 0;
    iw_status status = ranks->agree(ranks->context, begin(&job, leads, err), err);
    if (status == IW_OK) status = encode_bricks(&job, ranks, err);
    if (status == IW_OK && leads && job.taken < job.round.count)
        status = iw_fail(err, IW_ERR_INTERNAL, "brick %lld went missing", (long long)job.taken);
    const double start = iw_seconds();
    for (size_t i = 0; i < count && leads && status == IW_OK; i++) status = write_geometry(&job, i, err);
    *timing = job.timing;
    timing->write = iw_seconds() - start;
    if (source->attribute_count > 0) {
        status = ranks->agree(ranks->context, status, err);
        if (status == IW_OK) status = iw_paint(source, settings, job.unpainted, count, ranks, resources, err);
    }
    end(&job);
    return ranks->agree(ranks->context, status, err);
}

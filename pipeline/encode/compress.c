#include "pipeline/encode/compress.h"

#include "coding/chart/encoder/stacking.h"
#include "core/alloc.h"
#include "core/parallel.h"
#include "pipeline/attribute/measure.h"
#include "pipeline/attribute/paint.h"
#include "pipeline/attribute/visit.h"
#include "pipeline/encode/assembly.h"
#include "pipeline/encode/charts.h"
#include "pipeline/encode/choice.h"
#include "pipeline/encode/coarser.h"
#include "pipeline/encode/one_level.h"
#include "pipeline/encode/pinches.h"
#include "pipeline/goal.h"
#include "pipeline/memory.h"
#include "pipeline/share.h"
#include "pipeline/sorter.h"
#include "pipeline/survey.h"
#include "settings/tolerance.h"

#include <string.h>

/* The bytes that `auto` may keep of what it has contoured: under a limit on memory, and without one. */
enum { SMALL_STOCK = 1 << 20, LARGE_STOCK = 128 << 20 };

/* How often a refined mesh is coded again because its bricks cross as placed. */
enum { MOST_REPEATS = 5 };

/* The level of a refined mesh that a surface is coded on, and what its leaves have told of it. */
typedef struct {
    int halvings;
    uint64_t triangles;
    double domain_volume;
} placing;

typedef struct {
    const iw_source *source;
    iw_field *field;
    const iw_settings *settings;
    const iw_resources *resources;
    iw_grid grid;
    iw_goal goals[IW_FIELD_CODINGS];
    size_t count;
    iw_product *products;
    placing *placings; /* unless null, they are to be chosen, and any that is on one level ends the work */
    const placing *placed; /* of the only product, if that is on one level */
    double *isovalues;
    iw_sieve *sieves;
    iw_coding *codings;
    iw_bytes *obstacles;
    iw_preparation preparation;
    iw_stock stock;
    iw_round round;

    /* The leader's. Results arrive in any order and are taken in the bricks'. */
    iw_assembly *assemblies;
    iw_unpainted *unpainted;
    iw_sorter results;
    int64_t arrived;
    iw_sample_sum samples;
    iw_timing timing;
} compression;

/* A brick's share of one surface. */
typedef struct {
    const compression *all;
    size_t index;
    const iw_samples *samples;
    iw_prepared_surface *prepared;
    iw_coded_brick coded;
    iw_brick_report report;
} share;

/* Job 0 codes the contour, and job 1 prepares the rest. */
static iw_status work_on_share(void *context, size_t job, size_t end, iw_error *err) {
    (void)end;
    share *one = context;
    const compression *self = one->all;
    if (job == 1) return iw_prepare_rest(&self->preparation, one->index, one->samples, one->prepared, err);
    const iw_contour *contour = &one->prepared->contour;
    if (contour->mesh.triangle_count == 0) return IW_OK;
    const iw_coding coding = self->codings[one->index];
    iw_goal goal = self->goals[coding];
    goal.obstacles = iw_bytes_span(&self->obstacles[one->index]);
    const iw_geometry *geometry = &iw_field_describe(self->field)->geometry;
    return geometry->curved ? iw_encode_curved_brick(geometry, contour, &goal, &one->coded, &one->report, err)
                            : iw_encoder_of(coding)->encode(contour, &goal, &one->coded, &one->report, err);
}

static void put_share(const share *one, iw_bytes *result) {
    const iw_prepared_surface *prepared = one->prepared;
    const iw_coding coding = one->all->codings[one->index];
    iw_brick_surface surface = {.parts = prepared->parts,
                                .report = one->report,
                                .coarse = prepared->coarse[coding],
                                .signs = iw_bytes_span(&prepared->signs[coding]),
                                .triangles = prepared->contour.mesh.triangle_count,
                                .contour_seconds = prepared->seconds};
    iw_result_put(result, &surface, &one->coded);
}

static iw_status encode_brick(void *context, iw_item *item, iw_error *err) {
    const iw_samples *samples = item->input;
    const compression *self = context;
    iw_prepared_brick *kept = iw_stock_find(&self->stock, item->index);
    iw_result_start start = kept ? kept->start : (iw_result_start){0};
    iw_status status = kept ? IW_OK : iw_prepare_start(&self->preparation, samples, &start, err);
    iw_bytes result = {0};
    iw_attribute_blocks attributes = {.source = self->source};
    iw_bytes_append(&result, &start, sizeof start);
    for (size_t i = 0; i < self->count && status == IW_OK; i++) {
        iw_prepared_surface fresh, *prepared = kept ? &kept->surfaces[i] : &fresh;
        share one = {self, i, samples, .prepared = prepared};
        if (!kept) status = iw_prepare_contour(&self->preparation, i, samples, prepared, err);
        if (status == IW_OK) status = iw_parallel_try(kept ? 1 : 2, 1, work_on_share, &one, err);
        if (status == IW_OK)
            status = iw_measure_attributes(&attributes, &prepared->contour, &prepared->parts, err);
        if (i + 1 == self->count) iw_attribute_blocks_release(&attributes);
        if (status == IW_OK) put_share(&one, &result);
        iw_coded_brick_free(&one.coded);
        iw_prepared_surface_free(prepared);
    }
    iw_attribute_blocks_release(&attributes);
    if (status == IW_OK)
        status = result.failed
                     ? iw_fail_memory(err)
                     : self->round.post.write(self->round.post.context, iw_bytes_span(&result), err);
    iw_bytes_free(&result);
    return status;
}

static bool has_brick(void *context, int64_t brick, size_t *triangles) {
    const compression *self = context;
    const iw_prepared_brick *kept = iw_stock_find(&self->stock, brick);
    for (size_t i = 0; kept && i < self->count; i++)
        if (kept->surfaces[i].contour.mesh.triangle_count > *triangles)
            *triangles = kept->surfaces[i].contour.mesh.triangle_count;
    return kept != NULL;
}

static iw_pass pass_of(compression *self) {
    bool wavelets = false;
    size_t coding = 0;
    /* Before the products are known, plan for the dearest coding and effort. */
    for (size_t i = 0; i < (self->products ? self->count : IW_FIELD_CODINGS); i++) {
        const iw_coding_encoder *encoder =
            iw_encoder_of(self->products ? self->products[i].coding : (iw_coding)i);
        const size_t bytes =
            encoder->bytes_per_triangle[self->products ? self->settings->effort : IW_EFFORT_BEST];
        wavelets |= encoder->wavelets;
        if (bytes > coding) coding = bytes;
    }
    /* Attributes come afterwards, but a limit that is too small for them must be refused now. */
    const size_t painted = self->source->attribute_count > 0 ? self->count : 0;
    return (iw_pass){.field = self->field,
                     .attributes = self->source->attributes,
                     .attribute_count = self->source->attribute_count,
                     .attribute_bytes = iw_visit_fixed_bytes(self->source, &self->grid),
                     .grid = self->grid,
                     .isovalues = self->isovalues,
                     .isovalue_count = self->count,
                     .bytes_per_triangle = coding + painted * IW_ATTRIBUTE_BYTES_PER_TRIANGLE * 3 / 2,
                     .fixed_bytes = (2 * self->count + 3 * painted) * 2 * IW_SPOOL_MEMORY +
                                    (self->settings->basis == IW_BASIS_AUTO ? SMALL_STOCK : 0),
                     .slow = wavelets,
                     .context = self,
                     .work = encode_brick};
}

static iw_status take_result(void *context, const iw_bytes *result, iw_error *err) {
    compression *self = context;
    iw_result_start start;
    memcpy(&start, result->data, sizeof start);
    const iw_brick brick = iw_grid_brick(&self->grid, start.brick);
    iw_sum_add(&self->samples, &start.samples);
    self->timing.read += start.read_seconds;
    iw_status status = IW_OK;
    for (size_t i = 0, offset = sizeof start; i < self->count && status == IW_OK; i++) {
        const iw_brick_surface surface = iw_result_get(result, &offset);
        self->timing.contour += surface.contour_seconds;
        for (int stage = 0; stage < IW_STAGE_COUNT; stage++)
            self->timing.stages[stage] += surface.report.seconds[stage];
        status = iw_assembly_add(&self->assemblies[i], &brick, &surface, err);
    }
    return status;
}

static iw_status receive_result(void *context, iw_span message, iw_error *err) {
    compression *self = context;
    iw_result_start start;
    memcpy(&start, message.data, sizeof start);
    const iw_status status = iw_sorter_add(&self->results, start.brick, message, err);
    iw_tell_progress(&self->resources->monitor, ++self->arrived, self->round.count);
    return status;
}

static iw_status encode_bricks(compression *self, const iw_ranks *ranks, iw_error *err) {
    self->round = (iw_round){iw_grid_brick_count(&self->grid), receive_result, .context = self};
    self->results = (iw_sorter){self->round.count, take_result, self, .spool.beside = self->products->beside};
    iw_pass pass = pass_of(self);
    pass.has_brick = has_brick;
    pass.slow |= self->stock.kept == self->round.count; /* their sizes are known without reading */
    iw_begin_stage(&self->resources->monitor, "compressing");
    /* The leader counts the bricks of all ranks. */
    const iw_resources resources = iw_without_progress(self->resources);
    return iw_share_pass(&pass, &self->round, ranks, &resources, err);
}

/* Tells all ranks where the bricks of a surface have crossed so far, and sets `*more` if that is news. */
static iw_status share_obstacles(compression *self, size_t i, const iw_ranks *ranks, bool *more,
                                 iw_error *err) {
    const iw_level_fringes *found = &self->assemblies[i].level_fringes;
    iw_bytes *known = &self->obstacles[i];
    const size_t before = known->size;
    if (found->crossings <= IW_MOST_CROSSINGS)
        iw_bytes_append(known, found->obstacles.data, found->obstacles.size);
    iw_status status = ranks->agree(ranks->context, known->failed ? iw_fail_memory(err) : IW_OK, err);
    if (status == IW_OK) status = ranks->broadcast(ranks->context, known, err);
    *more |= known->size > before;
    return status;
}

static void start_assembly(compression *self, size_t i) {
    iw_assembly_free(&self->assemblies[i]);
    self->assemblies[i] = iw_assembly_start(&iw_field_describe(self->field)->geometry,
                                            self->products[i].beside, self->settings->components);
    if (self->placed)
        self->assemblies[i].margin =
            self->placed->domain_volume / iw_domain_volume(self->assemblies[i].geometry) - 1;
}

static iw_status part_bricks(compression *self, const iw_ranks *ranks, iw_error *err) {
    iw_status status = IW_OK;
    for (int repeat = 0; repeat < MOST_REPEATS && status == IW_OK; repeat++) {
        bool more = false;
        for (size_t i = 0; i < self->count && status == IW_OK; i++)
            status = share_obstacles(self, i, ranks, &more, err);
        if (status != IW_OK || !more) break;
        for (size_t i = 0; i < self->count; i++) start_assembly(self, i);
        iw_sorter_free(&self->results);
        self->arrived = 0;
        self->samples = (iw_sample_sum){0};
        status = encode_bricks(self, ranks, err);
    }
    return status;
}

static iw_status choose_codings(compression *self, const iw_ranks *ranks, iw_error *err) {
    iw_settings by_cells = *self->settings;
    by_cells.basis = IW_CODING_CELLS;
    iw_status status = iw_goal_of(&by_cells, &iw_field_describe(self->field)->geometry,
                                  &self->goals[IW_CODING_CELLS], &(iw_coding){0}, err);
    if (status == IW_OK && !iw_stock_create(&self->stock, iw_grid_brick_count(&self->grid), self->count,
                                            self->resources->memory ? SMALL_STOCK : LARGE_STOCK))
        status = iw_fail_memory(err);
    status = ranks->agree(ranks->context, status, err);
    self->preparation.codings |= 1u << IW_CODING_CELLS;
    const iw_pass pass = pass_of(self);
    if (status == IW_OK)
        status = iw_choose_codings(&pass, &self->preparation, self->goals, ranks, self->resources,
                                   &self->stock, self->codings, err);
    self->preparation.codings = 0;
    for (size_t i = 0; i < self->count; i++) {
        self->products[i].coding = self->codings[i];
        self->preparation.codings |= 1u << self->codings[i];
    }
    return status;
}

static iw_status begin(compression *self, int basis, iw_error *err) {
    const iw_settings *settings = self->settings;
    iw_settings as_coded = *settings;
    as_coded.basis = basis;
    iw_coding coding = IW_CODING_CELLS;
    iw_goal goal;
    iw_status status = iw_goal_of(&as_coded, &iw_field_describe(self->field)->geometry, &goal, &coding, err);
    if (status == IW_OK)
        status = iw_refuse_coarse_defaults(settings, &iw_field_describe(self->field)->geometry, err);
    if (status == IW_OK) status = iw_check_tolerances(settings, self->source->attribute_count, err);
    if (status != IW_OK) return status;
    const iw_geometry *geometry = &iw_field_describe(self->field)->geometry;
    if (geometry->curved) status = iw_choose_stacking(geometry, &goal, err);
    if (status != IW_OK) return status;
    self->goals[coding] = goal;
    if (!IW_NEW(self->isovalues, self->count) || !IW_NEW(self->codings, self->count) ||
        !IW_NEW_ZERO(self->sieves, self->count) || !IW_NEW_ZERO(self->assemblies, self->count) ||
        !IW_NEW_ZERO(self->unpainted, self->count) || !IW_NEW_ZERO(self->obstacles, self->count))
        return iw_fail_memory(err);
    for (size_t i = 0; i < self->count; i++) {
        self->isovalues[i] = self->products[i].isovalue.value;
        self->products[i].coding = self->codings[i] = coding;
        start_assembly(self, i);
    }
    const unsigned extras =
        (settings->components ? IW_WITH_MOMENTS : 0u) | (self->source->attribute_count ? IW_WITH_AREAS : 0u);
    self->preparation = (iw_preparation){self->field, self->sieves, self->count, extras, 1u << coding};
    return IW_OK;
}

/* Writes to the product, or to a spool if attributes are to come. */
static iw_status write_geometry(compression *self, size_t i, iw_error *err) {
    iw_product *product = &self->products[i];
    iw_unpainted *surface = &self->unpainted[i];
    *surface = (iw_unpainted){.bare.beside = product->beside, .out = product->out};
    const iw_writer out = self->source->attribute_count > 0 ? iw_spool_writer(&surface->bare) : product->out;
    iw_header *header = &surface->header;
    iw_status status =
        iw_describe_surface(self->source, self->settings, product->isovalue, product->coding, header, err);
    header->fingerprint = product->fingerprint = iw_fingerprint_of(&self->samples);
    if (status == IW_OK)
        status = iw_assembly_write(&self->assemblies[i], self->sieves[i].corner_shift, header, &out, err);
    product->totals = header->totals;
    product->crosses = self->assemblies[i].level_fringes.crossings > 0;
    product->halvings = iw_field_describe(self->field)->halvings;
    product->dropped = self->sieves[i].dropped;
    return status;
}

static void end(compression *self) {
    for (size_t i = 0; i < self->count && self->sieves; i++) iw_sieve_free(&self->sieves[i]);
    for (size_t i = 0; i < self->count && self->assemblies; i++) iw_assembly_free(&self->assemblies[i]);
    for (size_t i = 0; i < self->count && self->obstacles; i++) iw_bytes_free(&self->obstacles[i]);
    iw_sorter_free(&self->results);
    for (size_t i = 0; i < self->count && self->unpainted; i++) {
        iw_spool_free(&self->unpainted[i].bare);
        iw_header_free(&self->unpainted[i].header);
    }
    iw_free(self->unpainted);
    iw_free(self->isovalues);
    IW_FREE(self->codings, self->sieves, self->assemblies, self->obstacles);
}

size_t iw_compress_most_bytes(const iw_source *source, const iw_settings *settings, size_t count,
                              int threads) {
    compression self = {.source = source,
                        .field = source->field,
                        .settings = settings,
                        .grid = iw_grid_of_field(source->field, (int)settings->brick_cells),
                        .count = count};
    const iw_pass pass = pass_of(&self);
    const iw_geometry *finest = iw_field_level_grid(source->field, 0);
    if (!finest) return iw_pass_most_bytes(&pass, threads);
    /* The same surface may come to lie in the larger bricks of one level. */
    iw_pass plain = pass;
    plain.grid = (iw_grid){{finest->samples[0], finest->samples[1], finest->samples[2]},
                           .brick_cells = pass.grid.brick_cells};
    for (int axis = 0; axis < 3; axis++)
        plain.grid.samples[axis] = iw_min(plain.grid.samples[axis], 8 * (int64_t)plain.grid.brick_cells + 1);
    plain.bytes_per_triangle = 0;
    return iw_pass_most_bytes(&pass, threads) + iw_pass_most_bytes(&plain, threads);
}

static bool is_put_off(const compression *self) {
    bool any = false;
    for (size_t i = 0; self->placings && i < self->count; i++) any |= self->placings[i].halvings != IW_LEAVES;
    return any;
}

static iw_status encode_in(compression *self, int basis, const iw_ranks *ranks, iw_error *err) {
    iw_status status = ranks->agree(ranks->context, begin(self, basis, err), err);
    if (status != IW_OK) return status;
    const iw_pass pass = pass_of(self);
    status = iw_sieves_share(&pass, self->settings, self->products->beside, self->sieves, ranks,
                             self->resources, err);
    for (size_t i = 0; i < self->count && status == IW_OK && self->placings; i++)
        self->placings[i] =
            (placing){iw_level_for_surface(self->source, self->settings, &self->sieves[i]),
                      self->sieves[i].triangles, iw_domain_volume(self->assemblies[i].geometry)};
    if (is_put_off(self)) return status;
    for (size_t i = 0; i < self->count && status == IW_OK; i++)
        if (self->sieves[i].gaps)
            status = iw_share_pinches(&pass, &self->sieves[i], ranks, self->resources, err);
    if (status == IW_OK && basis == IW_BASIS_AUTO && self->products->coding != IW_CODING_CELLS)
        status = choose_codings(self, ranks, err);
    if (status == IW_OK) status = encode_bricks(self, ranks, err);
    if (status == IW_OK && self->grid.refinement && self->goals[IW_CODING_CELLS].geometry)
        status = part_bricks(self, ranks, err);
    for (size_t i = 0; i < self->count && self->grid.refinement && status == IW_OK; i++) {
        const iw_resources coarsening = iw_in_stage(self->resources, "making overviews");
        iw_pass one = pass;
        one.isovalues += i;
        status = iw_add_coarser_meshes(&one, self->sieves[i].gaps, self->settings, &self->assemblies[i],
                                       ranks, &coarsening, err);
    }
    iw_stock_free(&self->stock);
    return status;
}

/* Adds to `timing`. */
static iw_status compress(compression fresh, const iw_ranks *ranks, iw_timing *timing, iw_error *err) {
    const iw_source *source = fresh.source;
    const iw_settings *settings = fresh.settings;
    const iw_resources *resources = fresh.resources;
    const size_t count = fresh.count;
    fresh.grid = iw_grid_of_field(source->field, (int)settings->brick_cells);
    fresh.timing = *timing;
    const bool leads = ranks->rank == 0;
    compression self = fresh;
    iw_status status = iw_survey_grid(source->field, fresh.grid.brick_cells, ranks, resources, err);
    if (status == IW_OK) status = encode_in(&self, settings->basis, ranks, err);
    /* The last resort, for a component that crosses bricks and that wavelets cannot hold. Cells can hold any.
     */
    if (status == IW_ERR_INTERNAL && settings->basis != IW_CODING_CELLS) {
        end(&self);
        self = fresh;
        status = encode_in(&self, IW_CODING_CELLS, ranks, err);
    }
    if (is_put_off(&self)) {
        end(&self);
        return status;
    }
    /* A derived field may cross the isovalue where the level is interpolated. */
    if (status == IW_OK && leads && self.placed && self.assemblies->triangles != self.placed->triangles)
        status = iw_fail(err, IW_ERR_INTERNAL, "the level has another surface than the leaves");
    if (status == IW_OK && leads && self.results.taken < self.round.count)
        status = iw_fail(err, IW_ERR_INTERNAL, "brick %lld went missing", (long long)self.results.taken);
    iw_begin_stage(&resources->monitor, "writing");
    const double start = iw_seconds();
    for (size_t i = 0; i < count && leads && status == IW_OK; i++) status = write_geometry(&self, i, err);
    *timing = self.timing;
    timing->write += iw_seconds() - start;
    if (source->attribute_count > 0) {
        status = ranks->agree(ranks->context, status, err);
        if (status == IW_OK)
            status = iw_paint(source, settings, self.unpainted, count, ranks, resources, err);
    }
    end(&self);
    return ranks->agree(ranks->context, status, err);
}

/* Codes a surface on its one level, or else it and those after it that have none. Sets how many it has taken.
 */
static iw_status compress_placed(compression some, const placing *placings, const iw_ranks *ranks,
                                 iw_timing *timing, size_t *taken, iw_error *err) {
    const bool plain = placings->halvings != IW_LEAVES;
    for (*taken = 1; !plain && *taken < some.count && placings[*taken].halvings == IW_LEAVES;) ++*taken;
    some.count = *taken;
    if (plain) {
        compression one = some;
        one.placed = placings;
        iw_source_use_level(some.source, placings->halvings);
        const iw_status status = compress(one, ranks, timing, err);
        iw_source_use_level(some.source, IW_LEAVES);
        if (status != IW_ERR_INTERNAL) return status;
    }
    return compress(some, ranks, timing, err);
}

iw_status iw_compress(const iw_source *source, const iw_settings *settings, iw_product *products,
                      size_t count, const iw_ranks *ranks, const iw_resources *resources, iw_timing *timing,
                      iw_error *err) {
    compression all = {source, source->field, settings, resources, .count = count, .products = products};
    *timing = (iw_timing){0};
    iw_source_use_level(source, IW_LEAVES);
    if (!iw_field_level_grid(source->field, 0)) return compress(all, ranks, timing, err);
    compression first = all;
    iw_status status =
        ranks->agree(ranks->context, IW_NEW(first.placings, count) ? IW_OK : iw_fail_memory(err), err);
    for (size_t i = 0; i < count && first.placings; i++) first.placings[i].halvings = IW_LEAVES;
    if (status == IW_OK) status = compress(first, ranks, timing, err);
    for (size_t i = 0, taken = 0; i < count && status == IW_OK && is_put_off(&first); i += taken) {
        all.products = products + i;
        all.count = count - i;
        status = compress_placed(all, first.placings + i, ranks, timing, &taken, err);
    }
    iw_free(first.placings);
    return status;
}

#include "pipeline/export/patches.h"

#include "core/alloc.h"
#include "io/mesh/trim.h"
#include "pipeline/memory.h"
#include "pipeline/schedule.h"

enum { FRONTIER_BYTES_PER_BRICK = 1 << 18, DIRECTORY_BYTES_PER_BRICK = 256 };

typedef struct {
    const iw_patch_consumer *consumer;
    const iw_header *header;
    const double *region; /* or null */
    const iw_selection *selection;
    size_t fixed_bytes;
    const iw_resources *resources;
    iw_rim **rims; /* null, or one for each piece */
} decoding;

size_t iw_frontier_bytes(const iw_grid *grid, size_t bricks) {
    const size_t held =
        (size_t)(grid->refinement ? iw_grid_brick_count(grid)
                                  : 2 * iw_grid_bricks_along(grid, 0) * iw_grid_bricks_along(grid, 1));
    return (held < bricks ? held : bricks) * FRONTIER_BYTES_PER_BRICK;
}

static size_t held_bytes(const iw_listing *listing) {
    return iw_frontier_bytes(&listing->header.grid, listing->bricks) +
           DIRECTORY_BYTES_PER_BRICK * listing->bricks;
}

iw_status iw_check_decoding_memory(const iw_catalogue *catalogue, size_t fixed_bytes,
                                   const iw_resources *resources, iw_error *err) {
    iw_needs needs = {.window = 1};
    size_t largest = 0;
    for (const iw_card *card = catalogue->cards; card < catalogue->cards + catalogue->count; card++) {
        const size_t held = fixed_bytes + held_bytes(card->listing),
                     bytes = iw_decoding_bytes(&card->listing->header);
        if (held > needs.fixed) needs.fixed = held;
        if (bytes > largest) largest = bytes;
    }
    if (!resources->memory || largest < iw_share_memory(&needs, resources).budget) return IW_OK;
    return iw_refuse_memory(&needs, resources->memory, largest, err);
}

static iw_status run_phase(const decoding *self, iw_portion_phase *phase, iw_portion *portion,
                           iw_error *err) {
    return phase && portion->patch.mesh.vertex_count > 0 ? phase(self->consumer->context, portion, err)
                                                         : IW_OK;
}

static iw_status reserve_item(void *context, iw_item *item, iw_error *err) {
    (void)err;
    item->bytes = iw_decoding_bytes(((decoding *)context)->header);
    return IW_OK;
}

static iw_status prepare_portion(const decoding *self, iw_portion *portion, iw_error *err) {
    const iw_placer placer = iw_placer_of(&self->header->geometry, &portion->brick);
    if (self->region && !iw_patch_trim(&portion->patch, self->header->attribute_count, &placer, self->region))
        return iw_fail_memory(err);
    return run_phase(self, self->consumer->prepare, portion, err);
}

static iw_status decode_item(void *context, iw_item *item, iw_error *err) {
    const decoding *self = context;
    iw_portion *portion = item->state;
    portion->brick = iw_selection_box(self->selection, (size_t)item->index);
    portion->last = (size_t)item->index + 1 == self->selection->count;
    iw_brick_fate fate = IW_BRICK_WHOLE;
    const iw_status status =
        iw_selection_decode(self->selection, (size_t)item->index, &portion->patch, &fate, err);
    if (self->consumer->fates) self->consumer->fates[fate]++;
    if (status != IW_OK || fate == IW_BRICK_LOST) return status;
    if (self->rims)
        self->rims[item->index] = iw_selection_rim(self->selection, (size_t)item->index, &portion->patch);
    return self->rims && !self->rims[item->index] ? iw_fail_memory(err) : prepare_portion(self, portion, err);
}

static iw_status place_item(void *context, iw_item *item, iw_error *err) {
    const decoding *self = context;
    return run_phase(self, self->consumer->in_order, item->state, err);
}

static iw_status finish_item(void *context, iw_item *item, iw_error *err) {
    const decoding *self = context;
    return run_phase(self, self->consumer->finish, item->state, err);
}

static void free_item(void *context, iw_item *item) {
    (void)context;
    iw_portion_free(item->state);
}

static iw_status decode_pieces(decoding *self, iw_error *err) {
    const iw_resources *resources = self->resources;
    const iw_shares shares =
        iw_share_memory(&(iw_needs){.fixed = self->fixed_bytes, .window = 4 * resources->threads}, resources);
    const iw_schedule schedule = {.count = (int64_t)self->selection->count,
                                  .context = self,
                                  .state_size = sizeof(iw_portion),
                                  .phases = {reserve_item, decode_item, place_item, finish_item},
                                  .release = free_item,
                                  .threads = shares.threads,
                                  .window = shares.window,
                                  .budget = shares.budget,
                                  .monitor = resources->monitor};
    return iw_schedule_run(&schedule, err);
}

static iw_status decode_and_stitch(decoding *self, iw_error *err) {
    const size_t count = self->selection->count;
    self->rims = iw_alloc_zero(count, sizeof(iw_rim *));
    if (!self->rims) return iw_fail_memory(err);
    iw_portion stitches = {.brick.grid = self->header->grid, .last = true};
    iw_status status = decode_pieces(self, err);
    if (status == IW_OK && !iw_stitch(self->rims, count, &stitches.patch)) status = iw_fail_memory(err);
    if (status == IW_OK) status = prepare_portion(self, &stitches, err);
    if (status == IW_OK) status = run_phase(self, self->consumer->in_order, &stitches, err);
    if (status == IW_OK) status = run_phase(self, self->consumer->finish, &stitches, err);
    iw_portion_free(&stitches);
    for (size_t piece = 0; piece < count; piece++) iw_free(self->rims[piece]);
    iw_free(self->rims);
    return status;
}

typedef struct {
    _Atomic uint64_t triangles;
    uint64_t most;
} tally;

static iw_status add_triangles(void *context, iw_portion *portion, iw_error *err) {
    tally *sum = context;
    sum->triangles += portion->patch.mesh.triangle_count;
    return sum->triangles > sum->most ? iw_fail(err, IW_ERR_CANCELLED, "enough") : IW_OK;
}

static iw_status count_triangles(void *context, const iw_selection *selection, uint64_t most,
                                 uint64_t *triangles, iw_error *err) {
    tally sum = {.most = most};
    decoding trial = *(const decoding *)context;
    const iw_resources quietly = iw_without_progress(trial.resources);
    trial.consumer = &(iw_patch_consumer){.context = &sum, .prepare = add_triangles};
    trial.selection = selection;
    trial.resources = &quietly;
    const iw_status status = decode_pieces(&trial, err);
    *triangles = sum.triangles;
    return status == IW_ERR_CANCELLED && *triangles > most ? IW_OK : status;
}

static iw_limits limits_of(const iw_settings *settings) {
    return (iw_limits){.level = (int)settings->level,
                       .overview = (int)settings->overview,
                       .triangles = (uint64_t)settings->triangles,
                       .bytes = settings->bytes,
                       .region = settings->exports.has_region ? settings->exports.region : NULL,
                       .salvaging = settings->salvage};
}

/* Without a consumer it only chooses. */
static iw_status choose_and_decode(const iw_card *card, const iw_settings *settings, const iw_sight *view,
                                   const iw_patch_consumer *consumer, const iw_resources *resources,
                                   iw_form *form, iw_error *err) {
    const iw_limits limits = limits_of(settings);
    iw_selection selection;
    decoding self = {.consumer = consumer,
                     .header = &card->listing->header,
                     .region = limits.region,
                     .selection = &selection,
                     .fixed_bytes = (consumer ? consumer->fixed_bytes : 0) + held_bytes(card->listing),
                     .resources = resources};
    iw_file file;
    iw_status status = iw_file_open(card->path, &file, err);
    if (status != IW_OK) return status;
    const iw_reader reader = iw_file_reader(&file);
    status = iw_select(&reader, card->listing, &limits, &(iw_triangle_counter){count_triangles, &self},
                       &selection, err);
    *form = selection.form;
    if (status == IW_OK && view)
        status = iw_selection_follow(&reader, card->listing, &limits, view, &selection, err);
    if (status == IW_OK && consumer && consumer->fates)
        consumer->fates[IW_BRICK_LOST] += iw_surface_lost_entries(selection.surface);
    if (status == IW_OK && consumer)
        status = (iw_selection_has_cracks(&selection) ? decode_and_stitch : decode_pieces)(&self, err);
    iw_selection_free(&selection);
    iw_file_close(&file);
    return iw_card_blame(card, status, err);
}

iw_status iw_decode_patches(const iw_card *card, const iw_settings *settings,
                            const iw_patch_consumer *consumer, const iw_resources *resources, iw_error *err) {
    return choose_and_decode(card, settings, NULL, consumer, resources, &(iw_form){0}, err);
}

iw_status iw_decode_in_view(const iw_card *card, const iw_settings *settings, const iw_sight *view,
                            const iw_patch_consumer *consumer, const iw_resources *resources, iw_error *err) {
    return choose_and_decode(card, settings, view, consumer, resources, &(iw_form){0}, err);
}

iw_status iw_choose_form(const iw_card *card, const iw_settings *settings, const iw_resources *resources,
                         iw_form *form, iw_error *err) {
    return choose_and_decode(card, settings, NULL, NULL, resources, form, err);
}

#include "pipeline/export/patches.h"

#include "core/alloc.h"
#include "io/container/surface.h"
#include "io/mesh/trim.h"
#include "pipeline/memory.h"
#include "pipeline/schedule.h"

enum { FRONTIER_BYTES_PER_BRICK = 1 << 18, DIRECTORY_BYTES_PER_BRICK = 256 };

typedef struct {
    const iw_patch_consumer *consumer;
    const iw_header *header;
    const double *region; /* or null */
    int level;
    bool salvaging;
    iw_surface *surface;
    size_t *entries; /* of the directory, those that are needed */
    size_t count;
} decoding;

size_t iw_frontier_bytes(const iw_grid *grid, size_t bricks) {
    const size_t two_slabs = 2 * (size_t)(iw_grid_bricks_along(grid, 0) * iw_grid_bricks_along(grid, 1));
    return (two_slabs < bricks ? two_slabs : bricks) * FRONTIER_BYTES_PER_BRICK;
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

static iw_brick brick_of(const decoding *self, size_t entry) {
    return iw_grid_brick(&self->header->grid, iw_surface_directory(self->surface)->entries[entry].brick);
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

static iw_status decode_item(void *context, iw_item *item, iw_error *err) {
    const decoding *self = context;
    iw_portion *portion = item->state;
    const size_t entry = self->entries[item->index];
    portion->brick = brick_of(self, entry);
    iw_brick_fate fate = IW_BRICK_WHOLE;
    const iw_status status =
        self->salvaging ? iw_surface_salvage(self->surface, entry, self->level, &portion->patch, &fate, err)
                        : iw_surface_decode(self->surface, entry, self->level, &portion->patch, err);
    if (self->consumer->fates) self->consumer->fates[fate]++;
    if (status != IW_OK || fate == IW_BRICK_LOST) return status;
    const iw_placer placer = iw_placer_of(&self->header->geometry, &portion->brick);
    if (self->region && !iw_patch_trim(&portion->patch, self->header->attribute_count, &placer, self->region))
        return iw_fail_memory(err);
    return run_phase(self, self->consumer->prepare, portion, err);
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

static iw_status decode_bricks(decoding *self, size_t fixed_bytes, const iw_resources *resources,
                               iw_error *err) {
    const size_t count = iw_surface_directory(self->surface)->count;
    if (!IW_NEW(self->entries, count)) return iw_fail_memory(err);
    for (size_t entry = 0; entry < count; entry++) {
        const iw_brick brick = brick_of(self, entry);
        if (!self->region || iw_brick_meets_region(self->header, &brick, self->region))
            self->entries[self->count++] = entry;
    }
    const iw_shares shares =
        iw_share_memory(&(iw_needs){.fixed = fixed_bytes, .window = 4 * resources->threads}, resources);
    const iw_schedule schedule = {.count = (int64_t)self->count,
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

iw_status iw_decode_patches(const iw_card *card, const iw_settings *settings,
                            const iw_patch_consumer *consumer, const iw_resources *resources, iw_error *err) {
    decoding self = {.consumer = consumer,
                     .header = &card->listing->header,
                     .region = settings->exports.has_region ? settings->exports.region : NULL,
                     .level = (int)settings->level,
                     .salvaging = settings->salvage};
    iw_file file;
    iw_status status = iw_file_open(card->path, &file, err);
    if (status != IW_OK) return status;
    const iw_reader reader = iw_file_reader(&file);
    status = self.salvaging
                 ? iw_surface_open_damaged(&reader, card->listing, &self.surface, err)
                 : iw_surface_open(&reader, card->listing, settings->bytes ? settings->bytes : UINT64_MAX,
                                   &self.surface, err);
    if (status == IW_OK)
        status = decode_bricks(&self, consumer->fixed_bytes + held_bytes(card->listing), resources, err);
    iw_free(self.entries);
    iw_surface_close(&self.surface);
    iw_file_close(&file);
    return iw_card_blame(card, status, err);
}

/* Measures bricks in a fixed, scattered order until they hold enough of each surface. A brick with little of
 * it counts for less, and the last one only in part, so that the sample changes smoothly from step to step.
 */
#include "pipeline/encode/choice.h"

#include "coding/estimate.h"
#include "core/alloc.h"
#include "pipeline/share.h"

#include <string.h>

enum {
    SAMPLE_BRICKS = 32,
    FULL_TRIANGLES = 8192, /* from which a brick counts as a whole one */
    LARGEST_BATCH = 1024
};

typedef struct {
    iw_roughness roughness;
    double bricks;
} sample;

typedef struct {
    int64_t brick;
    iw_roughness surfaces[];
} measures;

typedef struct {
    iw_pass pass;
    const iw_preparation *how;
    const iw_goal *goals;
    iw_stock *stock;
    iw_round round;
    int64_t batch[LARGEST_BATCH];
    iw_roughness *measured; /* the leader's: by place in the batch, then by surface */
} chooser;

/* Frees each surface at once if the brick cannot be kept, so that no more than one is beyond the stock. */
static iw_status measure_surfaces(const chooser *self, const iw_samples *samples, iw_prepared_brick *prepared,
                                  measures *found, iw_error *err) {
    const bool islands = self->goals[IW_CODING_BICUBIC].island_vertices > 0;
    bool kept = true;
    iw_status status = IW_OK;
    for (size_t i = 0; i < self->how->count && status == IW_OK; i++) {
        iw_prepared_surface *surface = &prepared->surfaces[i];
        status = iw_prepare_contour(self->how, i, samples, surface, err);
        if (status == IW_OK) status = iw_prepare_rest(self->how, i, samples, surface, err);
        if (status == IW_OK &&
            !iw_measure_roughness(&surface->contour, &surface->parts, islands, &found->surfaces[i]))
            status = iw_fail_memory(err);
        if (status == IW_OK)
            iw_measure_sag(&surface->contour, &self->goals[IW_CODING_BICUBIC], &found->surfaces[i]);
        kept = kept && iw_stock_reserve(self->stock, surface);
        if (!kept) iw_prepared_surface_free(surface);
    }
    if (status == IW_OK && kept) status = iw_prepare_start(self->how, samples, &prepared->start, err);
    if (status == IW_OK && kept) {
        self->stock->bricks[found->brick] = prepared;
        self->stock->kept++;
    }
    return status;
}

static iw_status measure_brick(void *context, iw_item *item, iw_error *err) {
    const chooser *self = context;
    const size_t count = self->how->count;
    measures *found = item->state;
    found->brick = item->index;
    iw_prepared_brick *prepared = iw_alloc_zero(1, sizeof *prepared + count * sizeof *prepared->surfaces);
    const iw_status status =
        prepared ? measure_surfaces(self, item->input, prepared, found, err) : iw_fail_memory(err);
    if (!iw_stock_find(self->stock, item->index)) iw_prepared_brick_free(prepared, count);
    const iw_writer *post = &self->round.post;
    return status == IW_OK ? post->write(post->context, (iw_span){item->state, self->pass.state_size}, err)
                           : status;
}

static iw_status receive_measures(void *context, iw_span message, iw_error *err) {
    (void)err;
    const chooser *self = context;
    int64_t brick = 0;
    size_t place = 0;
    memcpy(&brick, message.data, sizeof brick);
    while (self->batch[place] != brick) place++;
    memcpy(self->measured + place * self->how->count, message.data + sizeof(measures),
           message.size - sizeof(measures));
    return IW_OK;
}

static void add_brick(sample *to, const iw_roughness *brick) {
    const double worth = fmin((brick->triangles + brick->island_triangles) / FULL_TRIANGLES, 1);
    if (worth == 0 || to->bricks >= SAMPLE_BRICKS) return;
    iw_roughness_add(&to->roughness, brick, fmin((SAMPLE_BRICKS - to->bricks) / worth, 1));
    to->bricks += worth;
}

/* Adds the first `count` bricks of the batch to the leader's samples, and gives those to all ranks. */
static iw_status measure_batch(chooser *self, int64_t count, const iw_ranks *ranks,
                               const iw_resources *resources, iw_bytes *samples, iw_error *err) {
    const size_t surfaces = self->how->count;
    const bool room = !samples->failed && IW_NEW(self->measured, (size_t)count * surfaces);
    iw_status status = ranks->agree(ranks->context, room ? IW_OK : iw_fail_memory(err), err);
    if (status == IW_OK) {
        self->round = (iw_round){count, receive_measures, self, .items = self->batch};
        status = iw_share_pass(&self->pass, &self->round, ranks, resources, err);
    }
    for (size_t k = 0; room && status == IW_OK && ranks->rank == 0 && k < (size_t)count * surfaces; k++)
        add_brick((sample *)(void *)samples->data + k % surfaces, &self->measured[k]);
    iw_free(self->measured);
    return status == IW_OK ? ranks->broadcast(ranks->context, samples, err) : status;
}

/* A stride near the golden section of `count` that visits every brick; or 1, if all are needed anyway. */
static int64_t scattering_stride(int64_t count) {
    if (count <= SAMPLE_BRICKS) return 1;
    for (int64_t stride = (int64_t)(0.618 * (double)count) + 1;; stride++) {
        int64_t a = count, b = stride;
        while (b) {
            const int64_t remainder = a % b;
            a = b;
            b = remainder;
        }
        if (a == 1) return stride;
    }
}

iw_status iw_choose_codings(const iw_pass *next, const iw_preparation *how, const iw_goal *goals,
                            const iw_ranks *ranks, const iw_resources *resources, iw_stock *stock,
                            iw_coding *codings, iw_error *err) {
    chooser self = {.pass = *next, .how = how, .goals = goals, .stock = stock};
    self.pass.slow = false;
    self.pass.context = &self;
    self.pass.state_size = sizeof(measures) + how->count * sizeof(iw_roughness);
    self.pass.work = measure_brick;
    iw_begin_stage(&resources->monitor, "choosing the coding");
    const iw_resources quiet = iw_without_progress(resources);
    iw_bytes samples = {0};
    for (size_t i = 0; i < how->count; i++) iw_bytes_append(&samples, &(sample){0}, sizeof(sample));
    const int64_t bricks = iw_grid_brick_count(&next->grid), stride = scattering_stride(bricks);
    iw_status status = IW_OK;
    bool wanting = true;
    for (int64_t seen = 0, brick = 0; seen < bricks && wanting && status == IW_OK;) {
        const int64_t most = seen / 2 < SAMPLE_BRICKS ? SAMPLE_BRICKS : seen / 2;
        int64_t count = 0;
        for (; count < most && count < LARGEST_BATCH && seen < bricks;
             seen++, brick = (brick + stride) % bricks)
            self.batch[count++] = brick;
        status = measure_batch(&self, count, ranks, &quiet, &samples, err);
        wanting = false;
        for (size_t i = 0; i < how->count && status == IW_OK; i++) {
            const sample *taken = (const sample *)(const void *)samples.data + i;
            wanting |= taken->bricks < SAMPLE_BRICKS;
            codings[i] = iw_smaller_coding(&taken->roughness, goals);
        }
    }
    iw_bytes_free(&samples);
    return status;
}

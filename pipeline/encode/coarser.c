#include "pipeline/encode/coarser.h"

#include "core/alloc.h"
#include "core/refinement.h"
#include "pipeline/encode/pinches.h"
#include "pipeline/share.h"
#include "pipeline/sorter.h"

#include <string.h>

static const iw_goal OVERVIEW_GOAL = {.rms = 0.2, .max_error = 0.5, .effort = IW_EFFORT_NORMAL};

typedef struct {
    iw_goal goal;
    iw_sieve sieve;
    iw_round round;

    /* The leader's. A message is a brick's number, and then its surface as a result has it. */
    iw_sorter messages;
    iw_assembly *assembly;
    iw_tier tier;
} coder;

static iw_status code_brick(void *context, iw_item *item, iw_error *err) {
    const coder *self = context;
    iw_contour contour;
    iw_coded_brick coded = {0};
    iw_brick_surface surface = {0};
    iw_bytes message = {0};
    iw_status status = iw_sieve_contour(&self->sieve, item->input, &contour, err);
    surface.triangles = contour.mesh.triangle_count;
    if (status == IW_OK && surface.triangles > 0)
        status = iw_encoder_of(IW_CODING_CELLS)->encode(&contour, &self->goal, &coded, &surface.report, err);
    iw_bytes_append(&message, &item->index, sizeof item->index);
    iw_result_put(&message, &surface, &coded);
    if (status == IW_OK)
        status = message.failed
                     ? iw_fail_memory(err)
                     : self->round.post.write(self->round.post.context, iw_bytes_span(&message), err);
    iw_bytes_free(&message);
    iw_coded_brick_free(&coded);
    iw_contour_free(&contour);
    return status;
}

static iw_status receive(void *context, iw_span message, iw_error *err) {
    int64_t brick = 0;
    memcpy(&brick, message.data, sizeof brick);
    return iw_sorter_add(&((coder *)context)->messages, brick, message, err);
}

static iw_status take(void *context, const iw_bytes *message, iw_error *err) {
    coder *self = context;
    const iw_brick_surface surface = iw_result_get(message, &(size_t){sizeof(int64_t)});
    iw_entry entry = {.brick = self->tier.first + self->messages.taken};
    memcpy(entry.sizes, surface.sizes, sizeof entry.sizes);
    self->tier.triangles[0] += surface.triangles;
    if (surface.triangles > self->assembly->sum.decoded_triangles)
        self->assembly->sum.decoded_triangles = surface.triangles;
    return surface.triangles > 0 ? iw_entries_add(&self->assembly->entries, &entry, surface.chunks, err)
                                 : IW_OK;
}

/* The pass has the bricks that are left at so many halvings. */
static iw_status add_tier(iw_pass pass, int halvings, bool gaps, const iw_settings *settings,
                          iw_assembly *assembly, const iw_ranks *ranks, const iw_resources *resources,
                          iw_error *err) {
    const int64_t count = iw_grid_brick_count(&pass.grid);
    const char *beside = assembly->entries.chunks.beside;
    iw_tiers *tiers = &assembly->coarser;
    coder self = {.goal = OVERVIEW_GOAL,
                  .sieve.isovalue = *pass.isovalues,
                  .round = {count, receive, .context = &self},
                  .messages = {count, take, &self, .spool.beside = beside},
                  .assembly = assembly,
                  .tier = {IW_CODING_CELLS, halvings, .counted = true,
                           .first = iw_tier_at(tiers, tiers->overview_count)->end}};
    self.tier.end = self.tier.first + count;
    if (!iw_geometry_is_affine(assembly->geometry)) self.goal.geometry = assembly->geometry;
    pass.context = &self;
    iw_status status = settings->min_volume > 0
                           ? iw_sieves_share(&pass, settings, beside, &self.sieve, ranks, resources, err)
                           : IW_OK;
    self.sieve.has_leeways = false;
    if (status == IW_OK && gaps) status = iw_share_pinches(&pass, &self.sieve, ranks, resources, err);
    if (status == IW_OK) status = iw_share_pass(&pass, &self.round, ranks, resources, err);
    size_t capacity = (size_t)tiers->overview_count;
    if (status == IW_OK && self.tier.triangles[0] > 0) {
        if (IW_RESERVE(tiers->overviews, capacity, capacity + 1))
            tiers->overviews[tiers->overview_count++] = self.tier;
        else
            status = iw_fail_memory(err);
    }
    iw_sorter_free(&self.messages);
    iw_sieve_free(&self.sieve);
    return status;
}

iw_status iw_add_coarser_meshes(const iw_pass *made, bool gaps, const iw_settings *settings,
                                iw_assembly *assembly, const iw_ranks *ranks, const iw_resources *resources,
                                iw_error *err) {
    /* A coarser surface could touch samples that were never written, although the true one does not. */
    uint32_t chosen = iw_field_twin(made->field)
                          ? 0
                          : iw_choose_coarser_meshes(made->grid.refinement, assembly->by_halvings);
    iw_bytes told = {0};
    iw_bytes_append(&told, &chosen, sizeof chosen);
    iw_refinement *left = iw_refinement_copy(made->grid.refinement);
    iw_status status = ranks->agree(ranks->context, left && !told.failed ? IW_OK : iw_fail_memory(err), err);
    if (status == IW_OK) status = ranks->broadcast(ranks->context, &told, err);
    if (status == IW_OK && told.data) memcpy(&chosen, told.data, sizeof chosen);
    iw_pass pass = {.field = made->field,
                    .grid = made->grid,
                    .isovalues = made->isovalues,
                    .isovalue_count = 1,
                    .bytes_per_triangle = made->bytes_per_triangle,
                    .fixed_bytes = made->fixed_bytes,
                    .work = code_brick};
    pass.grid.refinement = left;
    assembly->coarser.bricks.end = iw_grid_brick_count(&made->grid);
    for (; chosen && left && status == IW_OK; chosen &= chosen - 1) {
        const int halvings = __builtin_ctz(chosen);
        left->count = (size_t)iw_node_count(&made->grid, halvings);
        iw_field_omit_levels(made->field, halvings);
        status = ranks->agree(ranks->context,
                              add_tier(pass, halvings, gaps, settings, assembly, ranks, resources, err), err);
    }
    iw_field_omit_levels(made->field, 0);
    iw_bytes_free(&told);
    iw_free(left);
    return status;
}

#include "pipeline/encode/sift.h"

#include "core/alloc.h"
#include "pipeline/encode/result.h"
#include "pipeline/share.h"
#include "pipeline/sorter.h"

#include <string.h>

typedef struct {
    iw_sieve *sieves;
    size_t count;
    iw_grid grid;
    iw_geometry gauge; /* borrowed: the map under which volumes are measured */
    iw_round round;

    /* The leader's. A message is a brick's number, and then its parts as a result has them. */
    iw_sorter messages;
    iw_census *censuses;
} sifting;

static iw_status measure(void *context, iw_item *item, iw_error *err) {
    const iw_samples *samples = item->input;
    const sifting *self = context;
    iw_bytes message = {0};
    iw_bytes_append(&message, &item->index, sizeof item->index);
    iw_status status = IW_OK;
    for (size_t i = 0; i < self->count && status == IW_OK; i++) {
        const iw_sieve open = {.isovalue = self->sieves[i].isovalue};
        iw_contour contour;
        iw_brick_surface surface = {0};
        status = iw_sieve_contour(&open, samples, &contour, err);
        if (status == IW_OK)
            status =
                iw_measure_parts(&contour, samples, open.isovalue, &self->gauge, false, &surface.parts, err);
        if (status == IW_OK) iw_result_put(&message, &surface, &(iw_coded_brick){0});
        iw_brick_parts_free(&surface.parts);
        iw_contour_free(&contour);
    }
    const iw_writer *post = &self->round.post;
    if (status == IW_OK)
        status =
            message.failed ? iw_fail_memory(err) : post->write(post->context, iw_bytes_span(&message), err);
    iw_bytes_free(&message);
    return status;
}

static iw_status receive(void *context, iw_span message, iw_error *err) {
    int64_t brick = 0;
    memcpy(&brick, message.data, sizeof brick);
    return iw_sorter_add(&((sifting *)context)->messages, brick, message, err);
}

static iw_status enter(void *context, const iw_bytes *message, iw_error *err) {
    const sifting *self = context;
    const iw_brick brick = iw_grid_brick(&self->grid, self->messages.taken);
    iw_status status = IW_OK;
    for (size_t i = 0, offset = sizeof brick.index; i < self->count && status == IW_OK; i++) {
        const iw_brick_surface surface = iw_result_get(message, &offset);
        status = iw_census_add(&self->censuses[i], &brick, &surface.parts, err);
        self->sieves[i].at_border |= surface.parts.at_border;
        self->sieves[i].levels |= (uint32_t)(surface.parts.count > 0) << brick.halvings;
        self->sieves[i].first_parts[brick.index + 1] = self->censuses[i].count;
    }
    return status;
}

/* Gives every rank the leader's verdicts, since any may get any brick. */
static iw_status spread(iw_sieve *sieve, size_t bricks, const iw_ranks *ranks, iw_error *err) {
    const size_t firsts = (bricks + 1) * sizeof *sieve->first_parts;
    iw_bytes all = {0};
    if (ranks->rank == 0) {
        iw_bytes_append(&all, sieve, sizeof *sieve);
        if (iw_sieve_has_verdicts(sieve)) iw_bytes_append(&all, sieve->first_parts, firsts);
        if (iw_sieve_has_verdicts(sieve)) iw_bytes_append(&all, sieve->keep, sieve->first_parts[bricks]);
    }
    iw_status status = ranks->broadcast(ranks->context, &all, err);
    if (status == IW_OK && ranks->rank > 0 && all.data) {
        memcpy(sieve, all.data, sizeof *sieve);
        sieve->first_parts = NULL;
        sieve->keep = NULL;
        const size_t parts = all.size - sizeof *sieve - firsts;
        if (iw_sieve_has_verdicts(sieve) && IW_NEW(sieve->first_parts, bricks + 1) &&
            IW_NEW(sieve->keep, parts)) {
            memcpy(sieve->first_parts, all.data + sizeof *sieve, firsts);
            memcpy(sieve->keep, all.data + sizeof *sieve + firsts, parts);
        } else if (iw_sieve_has_verdicts(sieve)) {
            status = iw_fail_memory(err);
        }
    }
    iw_bytes_free(&all);
    return ranks->agree(ranks->context, status, err);
}

static iw_status sift(const iw_pass *next, const iw_settings *settings, const char *beside, bool leeways,
                      iw_sieve *sieves, const iw_ranks *ranks, const iw_resources *resources, iw_error *err) {
    const size_t count = next->isovalue_count;
    for (size_t i = 0; i < count; i++) sieves[i] = (iw_sieve){.isovalue = next->isovalues[i]};
    if (settings->min_volume == 0 && !leeways) return IW_OK;
    const iw_geometry *geometry = &iw_field_describe(next->field)->geometry;
    const int64_t bricks = iw_grid_brick_count(&next->grid);
    sifting self = {sieves,
                    count,
                    next->grid,
                    settings->units == IW_UNITS_WORLD ? *geometry : iw_geometry_identity(geometry->samples),
                    .round = {bricks, receive, .context = &self},
                    .messages = {bricks, enter, &self, .spool.beside = beside}};
    self.gauge.capped = geometry->capped;
    self.gauge.periodic = geometry->periodic;
    const double min_volume =
        ldexp(settings->min_volume,
              settings->units == IW_UNITS_WORLD ? 0 : -3 * iw_field_describe(next->field)->halvings);
    bool room = ranks->rank > 0 || IW_NEW_ZERO(self.censuses, count);
    for (size_t i = 0; i < count && self.censuses && room; i++) {
        self.censuses[i].itemised = true;
        room = IW_NEW_ZERO(sieves[i].first_parts, (size_t)bricks + 1);
    }
    const iw_pass pass = iw_pass_before(next, measure, &self);
    iw_status status = ranks->agree(ranks->context, room ? IW_OK : iw_fail_memory(err), err);
    const iw_resources measuring = iw_in_stage(resources, "measuring components");
    if (status == IW_OK) status = iw_share_pass(&pass, &self.round, ranks, &measuring, err);
    for (size_t i = 0; i < count && self.censuses; i++) {
        sieves[i].has_leeways = leeways;
        if (status == IW_OK) iw_census_gather(&self.censuses[i], geometry);
        if (status == IW_OK && !iw_sieve_judge(&sieves[i], &self.censuses[i], &self.gauge, min_volume))
            status = iw_fail_memory(err);
        iw_census_free(&self.censuses[i]);
    }
    iw_free(self.censuses);
    iw_sorter_free(&self.messages);
    status = ranks->agree(ranks->context, status, err);
    for (size_t i = 0; i < count && ranks->count > 1 && status == IW_OK; i++)
        status = spread(&sieves[i], (size_t)bricks, ranks, err);
    return status;
}

iw_status iw_sieves_share(const iw_pass *next, const iw_settings *settings, const char *beside,
                          iw_sieve *sieves, const iw_ranks *ranks, const iw_resources *resources,
                          iw_error *err) {
    return sift(next, settings, beside, next->grid.refinement != NULL, sieves, ranks, resources, err);
}

iw_status iw_sieves_make(const iw_pass *next, const iw_settings *settings, iw_sieve *sieves,
                         const iw_resources *resources, iw_error *err) {
    return sift(next, settings, NULL, false, sieves, &IW_ALONE, resources, err);
}

bool iw_was_sieved_in_pieces(const iw_header *header, const iw_settings *settings) {
    return header->fingerprint.brief && header->geometry.periodic && settings->min_volume > 0;
}

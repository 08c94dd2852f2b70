#include "pipeline/encode/pinches.h"

#include "contour/dual_pinches.h"
#include "core/alloc.h"
#include "pipeline/share.h"

typedef struct {
    iw_sieve open;
    iw_round round;
    iw_bytes sectors; /* the leader's */
} search;

static iw_status post_sectors(void *context, iw_item *item, iw_error *err) {
    const search *self = context;
    const iw_writer *post = &self->round.post;
    iw_contour contour;
    iw_sectors sectors = {0};
    iw_status status = iw_sieve_contour(&self->open, item->input, &contour, err);
    if (status == IW_OK && !iw_sectors_of(&contour, &sectors)) status = iw_fail_memory(err);
    if (status == IW_OK && sectors.count > 0)
        status = post->write(post->context,
                             (iw_span){(const uint8_t *)sectors.at, sectors.count * sizeof *sectors.at}, err);
    iw_free(sectors.at);
    iw_contour_free(&contour);
    return status;
}

static iw_status receive(void *context, iw_span message, iw_error *err) {
    iw_bytes *sectors = &((search *)context)->sectors;
    iw_bytes_append(sectors, message.data, message.size);
    return sectors->failed ? iw_fail_memory(err) : IW_OK;
}

iw_status iw_share_pinches(const iw_pass *next, iw_sieve *sieve, const iw_ranks *ranks,
                           const iw_resources *resources, iw_error *err) {
    if (!next->grid.refinement) return IW_OK;
    search self = {.open.isovalue = sieve->isovalue,
                   .round = {iw_grid_brick_count(&next->grid), receive, .context = &self}};
    const iw_pass pass = iw_pass_before(next, post_sectors, &self);
    const iw_resources searching = iw_in_stage(resources, "looking at gaps");
    const iw_status status = iw_share_pass(&pass, &self.round, ranks, &searching, err);
    iw_find_pinches(&self.sectors);
    sieve->pinches = self.sectors;
    return status == IW_OK ? ranks->broadcast(ranks->context, &sieve->pinches, err) : status;
}

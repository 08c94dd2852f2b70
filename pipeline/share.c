#include "pipeline/share.h"

typedef struct {
    const iw_pass *pass;
    const iw_ranks *ranks;
} weighing;

/* An empty brick is finished where its samples are. */
static iw_status weigh_brick(void *context, iw_item *item, iw_error *err) {
    const weighing *self = context;
    if (item->bytes == 0) return self->pass->work(self->pass->context, item, err);
    self->ranks->weigh(self->ranks->context, item->index, item->bytes);
    return IW_OK;
}

static iw_status run_round(iw_pass pass, iw_round *round, const iw_ranks *ranks,
                           const iw_resources *resources, iw_error *err) {
    ranks->open_round(ranks->context, round);
    pass.claims = round->claims;
    pass.sees_part = ranks->weigh != NULL;
    return ranks->close_round(ranks->context, round, iw_pass_run(&pass, resources, err), err);
}

iw_status iw_share_pass(const iw_pass *pass, iw_round *round, const iw_ranks *ranks,
                        const iw_resources *resources, iw_error *err) {
    /* No rank's own count of bricks tells the progress of all. */
    const iw_resources own = ranks->count > 1 ? iw_without_progress(resources) : *resources;
    round->grid = &pass->grid;
    iw_status status = IW_OK;
    if (ranks->weigh) {
        weighing self = {pass, ranks};
        iw_pass first = *pass;
        first.slow = true; /* so that it counts each brick's triangles */
        first.context = &self;
        first.has_brick = NULL;
        first.work = weigh_brick;
        round->weighs = true;
        status = run_round(first, round, ranks, &own, err);
        round->weighs = false;
    }
    return status == IW_OK ? run_round(*pass, round, ranks, &own, err) : status;
}

iw_pass iw_pass_before(const iw_pass *next, iw_phase_function *work, void *context) {
    iw_pass pass = *next;
    pass.slow = false;
    pass.context = context;
    pass.state_size = 0;
    pass.work = work;
    pass.in_order = pass.finish = NULL;
    pass.release = NULL;
    return pass;
}

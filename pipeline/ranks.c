#include "pipeline/ranks.h"

static iw_status agree(void *context, iw_status status, iw_error *err) {
    (void)context;
    (void)err;
    return status;
}

static iw_status broadcast(void *context, iw_bytes *bytes, iw_error *err) {
    (void)context;
    return bytes->failed ? iw_fail_memory(err) : IW_OK;
}

static iw_status deliver(void *context, iw_span message, iw_error *err) {
    iw_round *round = context;
    pthread_mutex_lock(&round->lock);
    const iw_status status = round->receive(round->context, message, err);
    pthread_mutex_unlock(&round->lock);
    return status;
}

static bool claim_listed(void *context, int64_t *index) {
    iw_round *round = context;
    if (round->claimed == round->count) return false;
    *index = round->items[round->claimed++];
    return true;
}

static void open_round(void *context, iw_round *round) {
    (void)context;
    round->claims = (iw_claims){round->items ? claim_listed : NULL, round};
    round->post = (iw_writer){deliver, round};
    round->claimed = 0;
    pthread_mutex_init(&round->lock, NULL);
}

static iw_status close_round(void *context, iw_round *round, iw_status status, iw_error *err) {
    pthread_mutex_destroy(&round->lock);
    return agree(context, status, err);
}

const iw_ranks IW_ALONE = {0, 1, NULL, agree, broadcast, open_round, close_round, NULL, NULL};

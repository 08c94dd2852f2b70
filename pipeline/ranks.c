#include "pipeline/ranks.h"

#include <pthread.h>

static iw_status agree(void *context, iw_status status, iw_error *err) {
    (void)context;
    (void)err;
    return status;
}

static iw_status broadcast(void *context, iw_bytes *bytes, iw_error *err) {
    (void)context;
    return bytes->failed ? iw_fail_memory(err) : IW_OK;
}

typedef struct {
    const iw_round *round;
    pthread_mutex_t lock;
} mailbox;

static iw_status deliver(void *context, iw_span message, iw_error *err) {
    mailbox *box = context;
    pthread_mutex_lock(&box->lock);
    const iw_status status = box->round->receive(box->round->context, message, err);
    pthread_mutex_unlock(&box->lock);
    return status;
}

static iw_status deal(void *context, const iw_round *round, iw_error *err) {
    (void)context;
    mailbox box = {round, PTHREAD_MUTEX_INITIALIZER};
    const iw_status status = round->work(round->context, (iw_claims){0}, &(iw_writer){deliver, &box}, err);
    pthread_mutex_destroy(&box.lock);
    return status;
}

const iw_ranks IW_ALONE = {.count = 1, .agree = agree, .broadcast = broadcast, .deal = deal};

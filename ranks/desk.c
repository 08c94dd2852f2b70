#include "ranks/desk.h"

#include "core/alloc.h"

#include <string.h>

iw_status iw_desk_open(iw_desk *desk, const iw_round *round, iw_error *err) {
    pthread_mutex_lock(&desk->lock);
    desk->closed = false;
    desk->status = IW_OK;
    const bool room = (desk->begun || IW_NEW_ZERO(desk->begun, (size_t)desk->dealer.ranks)) &&
                      iw_dealer_begin(&desk->dealer, round);
    pthread_mutex_unlock(&desk->lock);
    return room ? IW_OK : iw_fail_memory(err);
}

void iw_desk_free(iw_desk *desk) {
    iw_dealer_free(&desk->dealer);
    iw_free(desk->begun);
    pthread_mutex_destroy(&desk->lock);
}

static void deliver(iw_desk *desk, iw_span message) {
    const iw_round *round = desk->dealer.round;
    if (desk->status == IW_OK) desk->status = round->receive(round->context, message, &desk->err);
}

iw_status iw_desk_post(void *context, iw_span message, iw_error *err) {
    iw_desk *desk = context;
    pthread_mutex_lock(&desk->lock);
    deliver(desk, message);
    const iw_status status =
        desk->status == IW_OK ? IW_OK : iw_fail(err, desk->status, "%s", desk->err.message);
    pthread_mutex_unlock(&desk->lock);
    return status;
}

static void take_part(iw_desk *desk, int from, iw_span part, bool more) {
    iw_bytes *begun = &desk->begun[from];
    const bool whole = !more && begun->size == 0 && !begun->failed;
    if (!whole) iw_bytes_append(begun, part.data, part.size);
    if (more) return;
    if (begun->failed && desk->status == IW_OK) desk->status = iw_fail_memory(&desk->err);
    deliver(desk, whole ? part : iw_bytes_span(begun));
    iw_bytes_free(begun);
}

/* Few answers need several replies, so each is made anew and none is kept. */
static size_t answer_part(const iw_round *round, const int64_t question[2], size_t offset, iw_answer *reply) {
    iw_bytes whole = {0};
    iw_error err = {{0}};
    reply->status = round->answer(round->context, question, &whole, &err);
    const iw_span rest = reply->status == IW_OK ? (iw_span){whole.data + offset, whole.size - offset}
                                                : (iw_span){(const uint8_t *)&err, sizeof err};
    reply->whole = whole.size;
    reply->size = rest.size < sizeof reply->bytes ? rest.size : sizeof reply->bytes;
    if (reply->size) memcpy(reply->bytes, rest.data, reply->size);
    iw_bytes_free(&whole);
    return offsetof(iw_answer, bytes) + reply->size;
}

size_t iw_desk_answer(void *context, const iw_query *query, void *reply) {
    iw_desk *desk = context;
    const int64_t what = query->numbers[0], *numbers = query->numbers + 1;
    size_t size = 0;
    pthread_mutex_lock(&desk->lock);
    desk->closed |= what == IW_DESK_ABANDON || desk->status != IW_OK;
    if (what == IW_DESK_CLAIM) {
        iw_hand *hand = reply;
        hand->count = desk->closed ? 0 : iw_dealer_deal(&desk->dealer, query->from, hand->items);
        size = offsetof(iw_hand, items) + hand->count * sizeof *hand->items;
    }
    if (what == IW_DESK_POST)
        take_part(desk, query->from, (iw_span){(const uint8_t *)(query + 1), query->size}, numbers[0]);
    if (what == IW_DESK_WEIGH) iw_dealer_weigh(&desk->dealer, numbers[0], (uint64_t)numbers[1]);
    if (what == IW_DESK_ASK) size = answer_part(desk->dealer.round, numbers, (size_t)numbers[2], reply);
    pthread_mutex_unlock(&desk->lock);
    return size;
}

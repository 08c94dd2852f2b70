#include "pipeline/sorter.h"

#include "core/alloc.h"

#include <string.h>

enum { MOST_HELD_BYTES = 2 << 20 };

typedef struct iw_waiting_message {
    uint8_t *data; /* null if it is in the spool */
    uint64_t offset;
    size_t size; /* 0 until it has come */
} waiting_message;

static iw_status keep(iw_sorter *sorter, int64_t brick, iw_span message, iw_error *err) {
    waiting_message *one = &sorter->waiting[brick];
    *one = (waiting_message){NULL, sorter->spooled, message.size};
    if (sorter->spool.beside && brick > sorter->taken && sorter->held + message.size > MOST_HELD_BYTES) {
        sorter->spooled += message.size;
        return iw_spool_append(&sorter->spool, message, err);
    }
    if (!IW_NEW(one->data, message.size)) return iw_fail_memory(err);
    memcpy(one->data, message.data, message.size);
    sorter->held += message.size;
    return IW_OK;
}

static iw_status fetch(iw_sorter *sorter, waiting_message *one, iw_error *err) {
    if (one->data) {
        sorter->held -= one->size;
        return IW_OK;
    }
    iw_reader spooled;
    const iw_status status =
        IW_NEW(one->data, one->size) ? iw_spool_reader(&sorter->spool, &spooled, err) : iw_fail_memory(err);
    return status == IW_OK ? spooled.read(spooled.context, one->offset, one->data, one->size, err) : status;
}

iw_status iw_sorter_add(iw_sorter *sorter, int64_t brick, iw_span message, iw_error *err) {
    if (!sorter->waiting && !IW_NEW_ZERO(sorter->waiting, (size_t)sorter->count)) return iw_fail_memory(err);
    iw_status status = keep(sorter, brick, message, err);
    if (status != IW_OK) sorter->waiting[brick].size = 0;
    while (status == IW_OK && sorter->taken < sorter->count && sorter->waiting[sorter->taken].size > 0) {
        waiting_message *one = &sorter->waiting[sorter->taken];
        status = fetch(sorter, one, err);
        if (status == IW_OK)
            status = sorter->take(sorter->context, &(iw_bytes){.data = one->data, .size = one->size}, err);
        iw_free(one->data);
        *one = (waiting_message){0};
        sorter->taken += status == IW_OK;
    }
    return status;
}

void iw_sorter_free(iw_sorter *sorter) {
    for (int64_t i = sorter->taken; sorter->waiting && i < sorter->count; i++)
        iw_free(sorter->waiting[i].data);
    iw_free(sorter->waiting);
    iw_spool_free(&sorter->spool);
    *sorter = (iw_sorter){0};
}

#include "ranks/collective.h"

#include "core/alloc.h"

#include <string.h>

enum { CHILDREN = 8, VALUES_A_MESSAGE = 8192 };

static int parent_of(const iw_link *link) {
    return (link->channel.rank - 1) / CHILDREN;
}

/* -1 past the last. */
static int child_of(const iw_link *link, int n) {
    const int64_t child = (int64_t)link->channel.rank * CHILDREN + 1 + n;
    return n < CHILDREN && child < link->channel.count ? (int)child : -1;
}

static void spread(iw_link *link, void *data, size_t size) {
    for (size_t done = 0; done < size; done += IW_LINK_BYTES) {
        const size_t part = size - done < IW_LINK_BYTES ? size - done : IW_LINK_BYTES;
        if (link->channel.rank > 0) iw_link_receive(link, parent_of(link), (char *)data + done, part);
        for (int n = 0; child_of(link, n) >= 0; n++)
            iw_link_send(link, child_of(link, n), (char *)data + done, part);
    }
}

typedef struct {
    iw_status status;
    int rank;
    iw_error err; /* sent only with a failure */
} verdict;

static void send_verdict(iw_link *link, int to, const verdict *one) {
    iw_link_send(link, to, one, one->status == IW_OK ? offsetof(verdict, err) : sizeof *one);
}

iw_status iw_link_agree(iw_link *link, iw_status status, iw_error *err) {
    verdict first = {status, link->channel.rank, {{0}}}, other;
    if (status != IW_OK && err) iw_error_set(&first.err, "%s", err->message);
    if (status != IW_OK && first.rank > 0) iw_error_prefix(&first.err, "rank %d", first.rank);
    for (int n = 0; child_of(link, n) >= 0; n++) {
        iw_link_receive(link, child_of(link, n), &other, sizeof other);
        if (other.status != IW_OK && (first.status == IW_OK || other.rank < first.rank)) first = other;
    }
    if (link->channel.rank > 0) {
        send_verdict(link, parent_of(link), &first);
        iw_link_receive(link, parent_of(link), &first, sizeof first);
    }
    for (int n = 0; child_of(link, n) >= 0; n++) send_verdict(link, child_of(link, n), &first);
    if (first.status != IW_OK && err) *err = first.err;
    return first.status;
}

iw_status iw_link_broadcast(iw_link *link, iw_bytes *bytes, iw_error *err) {
    iw_status status = iw_link_agree(link, bytes->failed ? iw_fail_memory(err) : IW_OK, err);
    if (status != IW_OK) return status;
    size_t size = bytes->size;
    spread(link, &size, sizeof size);
    status = iw_link_agree(link, IW_RESERVE(bytes->data, bytes->capacity, size) ? IW_OK : iw_fail_memory(err),
                           err);
    if (status != IW_OK) return status;
    bytes->size = size;
    spread(link, bytes->data, size);
    return IW_OK;
}

void iw_link_combine(iw_link *link, iw_combination how, void *values, size_t count) {
    uint64_t *counts = values;
    double *numbers = values;
    union {
        uint64_t counts[VALUES_A_MESSAGE];
        double numbers[VALUES_A_MESSAGE];
    } others;
    for (size_t done = 0; done < count; done += VALUES_A_MESSAGE) {
        const size_t part = count - done < VALUES_A_MESSAGE ? count - done : VALUES_A_MESSAGE;
        for (int n = 0; child_of(link, n) >= 0; n++) {
            iw_link_receive(link, child_of(link, n), &others, sizeof others);
            for (size_t i = 0; i < part; i++)
                if (how == IW_SUM_OF_COUNTS)
                    counts[done + i] += others.counts[i];
                else if (others.numbers[i] > numbers[done + i])
                    numbers[done + i] = others.numbers[i];
        }
        if (link->channel.rank > 0) iw_link_send(link, parent_of(link), counts + done, part * sizeof *counts);
    }
    spread(link, values, count * sizeof *counts);
}

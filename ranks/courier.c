#include "ranks/courier.h"

#include <string.h>

/* A query's numbers. */
typedef struct {
    iw_box part;
    int64_t block, wide;
} order;

static size_t fill_order(void *context, const iw_query *query, void *reply) {
    order wanted;
    memcpy(&wanted, query->numbers, sizeof wanted);
    const iw_request request = iw_request_packed(&wanted.part, wanted.wide, reply);
    iw_strided_copy((const iw_strided *)context + wanted.block, &request);
    return iw_box_count(&wanted.part) * iw_sample_bytes(wanted.wide);
}

static int place_order(void *link, const iw_held_block *block, const iw_box *part, bool wide, void *values,
                       int64_t note[16], bool patient) {
    _Static_assert(sizeof(iw_query) <= 16 * sizeof *note, "a note holds a query");
    iw_query query = {.kind = IW_QUERY_SAMPLES};
    memcpy(query.numbers, &(order){*part, block->number, wide}, sizeof(order));
    return iw_link_query(link, block->holder, memcpy(note, &query, sizeof query), values,
                         iw_box_count(part) * iw_sample_bytes(wide), patient);
}

static void await_order(void *link, int ticket) {
    iw_link_await(link, ticket);
}

iw_courier iw_courier_start(iw_link *link, const iw_strided *own) {
    link->services[IW_QUERY_SAMPLES] = (iw_service){fill_order, (void *)own};
    return (iw_courier){link, IW_LINK_BYTES, place_order, await_order};
}

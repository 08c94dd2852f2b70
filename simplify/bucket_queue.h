/* A priority queue with constant-time operations: costs are cut into logarithmic buckets, each first in,
 * first out, which spreads collapses evenly over flat regions. */
#ifndef IW_SIMPLIFY_BUCKET_QUEUE_H
#define IW_SIMPLIFY_BUCKET_QUEUE_H

#include "core/alloc.h"
#include "core/mesh.h"

#include <string.h>

/* Buckets span 2^-40 to 2^40. */
enum { IW_BUCKET_OCTAVE_BITS = 3, IW_BUCKET_COUNT = 80 << IW_BUCKET_OCTAVE_BITS };

/* Each bucket is a ring through its own link, which follows those of the items. Copies of a queue with rings
 * of their own can be used at once, for different items. */
typedef struct {
    struct iw_bucket_link {
        uint32_t next, previous;
    } * links;
    uint32_t item_count; /* 0 while the queue is not in use */
    uint32_t heads, lowest;
} iw_bucket_queue;

/* A positive float's leading bits are a piecewise linear logarithm. */
static inline uint32_t iw_bucket_of(float cost) {
    const float held = iw_clampf(cost, 0x1p-40f, 0x1.fp39f);
    uint32_t bits = 0;
    memcpy(&bits, &held, sizeof bits);
    return (bits >> (23 - IW_BUCKET_OCTAVE_BITS)) - ((127 - 40) << IW_BUCKET_OCTAVE_BITS);
}

/* Room for that many items and copies; false when out of memory. Free `links` afterwards. */
static inline bool iw_bucket_queue_create(iw_bucket_queue *queue, uint32_t item_count, uint32_t copies) {
    *queue = (iw_bucket_queue){0};
    return IW_NEW(queue->links, item_count + (size_t)copies * IW_BUCKET_COUNT);
}

/* Makes it a queue for the items 0 .. item_count - 1, which holds none. Each copy must then be started. */
static inline void iw_bucket_queue_clear(iw_bucket_queue *queue, uint32_t item_count) {
    queue->item_count = item_count;
    memset(queue->links, 0xff, item_count * sizeof *queue->links);
}

static inline void iw_bucket_queue_start(iw_bucket_queue *queue, uint32_t copy) {
    queue->heads = queue->item_count + copy * IW_BUCKET_COUNT;
    queue->lowest = IW_BUCKET_COUNT;
    for (uint32_t head = queue->heads; head < queue->heads + IW_BUCKET_COUNT; head++)
        queue->links[head] = (struct iw_bucket_link){head, head};
}

/* Holds an item, which must not be queued, without ever giving it out. */
static inline void iw_bucket_queue_shelve(iw_bucket_queue *queue, uint32_t item) {
    queue->links[item] = (struct iw_bucket_link){item, item};
}

static inline bool iw_bucket_queue_holds(const iw_bucket_queue *queue, uint32_t item) {
    return queue->links[item].next != IW_NONE;
}

/* A word that is the caller's to use while the item is not queued. */
static inline uint32_t *iw_bucket_queue_note(const iw_bucket_queue *queue, uint32_t item) {
    return &queue->links[item].previous;
}

/* Does nothing if the item is not queued. */
static inline void iw_bucket_queue_remove(iw_bucket_queue *queue, uint32_t item) {
    const struct iw_bucket_link link = queue->links[item];
    if (link.next == IW_NONE) return;
    queue->links[link.next].previous = link.previous;
    queue->links[link.previous].next = link.next;
    queue->links[item].next = IW_NONE;
}

/* The item must not be queued. */
static inline void iw_bucket_queue_add(iw_bucket_queue *queue, uint32_t item, uint32_t bucket) {
    const uint32_t head = queue->heads + bucket, last = queue->links[head].previous;
    queue->links[item] = (struct iw_bucket_link){head, last};
    queue->links[last].next = queue->links[head].previous = item;
    if (bucket < queue->lowest) queue->lowest = bucket;
}

/* Takes the oldest item of the lowest bucket, which `lowest` then names; IW_NONE if that lies above
 * `highest`. */
static inline uint32_t iw_bucket_queue_take(iw_bucket_queue *queue, uint32_t highest) {
    for (; queue->lowest <= highest; queue->lowest++) {
        const uint32_t item = queue->links[queue->heads + queue->lowest].next;
        if (item >= queue->item_count) continue;
        iw_bucket_queue_remove(queue, item);
        return item;
    }
    return IW_NONE;
}

#endif

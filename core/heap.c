#include "core/heap.h"

#include "core/alloc.h"

bool iw_heap_push(iw_heap *heap, uint64_t key) {
    if (!IW_RESERVE(heap->keys, heap->capacity, heap->count + 1)) return false;
    size_t at = heap->count++;
    for (; at > 0 && heap->keys[(at - 1) / 2] > key; at = (at - 1) / 2)
        heap->keys[at] = heap->keys[(at - 1) / 2];
    heap->keys[at] = key;
    return true;
}

uint64_t iw_heap_pop(iw_heap *heap) {
    uint64_t *keys = heap->keys;
    const uint64_t least = keys[0], moved = keys[--heap->count];
    size_t at = 0;
    for (size_t child = 1; child < heap->count; child = 2 * at + 1) {
        child += child + 1 < heap->count && keys[child + 1] < keys[child];
        if (keys[child] >= moved) break;
        keys[at] = keys[child];
        at = child;
    }
    keys[at] = moved;
    return least;
}

void iw_heap_free(iw_heap *heap) {
    iw_free(heap->keys);
    *heap = (iw_heap){0};
}

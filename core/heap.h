/* A binary heap of 64-bit keys, least first. Callers pack a priority above an index. */
#ifndef IW_CORE_HEAP_H
#define IW_CORE_HEAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Starts zeroed. */
typedef struct {
    uint64_t *keys;
    size_t count, capacity;
} iw_heap;

/* False when out of memory. */
bool iw_heap_push(iw_heap *heap, uint64_t key);

/* The heap must not be empty. */
uint64_t iw_heap_pop(iw_heap *heap);

void iw_heap_free(iw_heap *heap);

#endif

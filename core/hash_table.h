/* The hash table, with open addressing and linear probing, and a set of 64-bit keys made of it. */
#ifndef IW_CORE_HASH_TABLE_H
#define IW_CORE_HASH_TABLE_H

#include "core/mesh.h"
#include "core/random.h"

/* It holds only the numbers of items, which stay in the caller's arrays. */
typedef struct {
    uint32_t *slots; /* IW_NONE where free; the caller frees them */
    size_t mask;
} iw_hash_table;

/* Makes more than `slots` slots, of which one must stay free. False when out of memory. */
bool iw_hash_table_create(iw_hash_table *table, size_t slots);

/* The slot of the item that `matches`, or else the free one where the caller may put it. */
static inline uint32_t *iw_hash_table_slot(const iw_hash_table *table, uint64_t hash,
                                           bool (*matches)(const void *items, uint32_t item, uint64_t key),
                                           const void *items, uint64_t key) {
    size_t at = (size_t)hash & table->mask;
    while (table->slots[at] != IW_NONE && !matches(items, table->slots[at], key)) at = (at + 1) & table->mask;
    return &table->slots[at];
}

/* Distinct keys, numbered in the order in which they came. Start it zeroed. */
typedef struct {
    iw_hash_table table;
    uint64_t *keys;
    size_t count, capacity;
} iw_key_set;

/* Makes room for `count` keys in all, growing geometrically. On failure the set keeps its keys. */
bool iw_key_set_reserve(iw_key_set *set, size_t count);
void iw_key_set_free(iw_key_set *set);

static inline bool iw_is_key(const void *keys, uint32_t item, uint64_t key) {
    return ((const uint64_t *)keys)[item] == key;
}

/* The key's number, or IW_NONE. */
static inline uint32_t iw_key_set_find(const iw_key_set *set, uint64_t key) {
    return set->count ? *iw_hash_table_slot(&set->table, iw_hash(key), iw_is_key, set->keys, key) : IW_NONE;
}

/* The key's number, which is the next if it is new. There must be room. */
static inline uint32_t iw_key_set_add(iw_key_set *set, uint64_t key) {
    uint32_t *slot = iw_hash_table_slot(&set->table, iw_hash(key), iw_is_key, set->keys, key);
    if (*slot != IW_NONE) return *slot;
    set->keys[set->count] = key;
    return *slot = (uint32_t)set->count++;
}

/* The key of the edge between two vertices, the same in both directions. */
static inline uint64_t iw_vertex_pair(uint64_t a, uint64_t b) {
    return a < b ? a << 32 | b : b << 32 | a;
}

#endif

#include "core/hash_table.h"

#include "core/alloc.h"

#include <string.h>

bool iw_hash_table_create(iw_hash_table *table, size_t slots) {
    for (table->mask = 1; table->mask < slots;) table->mask = 2 * table->mask + 1;
    if (!IW_NEW(table->slots, table->mask + 1)) return false;
    memset(table->slots, 0xff, (table->mask + 1) * sizeof *table->slots);
    return true;
}

bool iw_key_set_reserve(iw_key_set *set, size_t count) {
    if (count <= set->capacity) return true;
    iw_key_set larger = {.capacity = count > 2 * set->capacity ? count : 2 * set->capacity};
    /* Probes stay short in a table that is at most half full. */
    const bool ok = count < IW_NONE && IW_NEW(larger.keys, larger.capacity) &&
                    iw_hash_table_create(&larger.table, 2 * larger.capacity - 1);
    for (size_t k = 0; ok && k < set->count; k++) iw_key_set_add(&larger, set->keys[k]);
    iw_key_set_free(ok ? set : &larger);
    if (ok) *set = larger;
    return ok;
}

void iw_key_set_free(iw_key_set *set) {
    iw_free(set->table.slots);
    iw_free(set->keys);
    *set = (iw_key_set){0};
}

#include "core/weld.h"

#include "core/alloc.h"
#include "core/random.h"

/* The key's slot, or the free one where it belongs. The table is never full. */
static iw_joint_slot *probe(const iw_joint_table *table, uint64_t key) {
    for (size_t i = (size_t)iw_hash(key);; i++) {
        iw_joint_slot *slot = &table->slots[i & (table->capacity - 1)];
        if (slot->key_plus_one == 0 || slot->key_plus_one == key + 1) return slot;
    }
}

static const iw_joint_slot *find(const iw_joint_table *table, uint64_t key) {
    const iw_joint_slot *slot = table->count ? probe(table, key) : NULL;
    return slot && slot->key_plus_one ? slot : NULL;
}

static bool make_room(iw_joint_table *table) {
    if (2 * table->count < table->capacity) return true;
    iw_joint_table larger = {.capacity = table->capacity ? 2 * table->capacity : 1024, .count = table->count};
    if (!IW_NEW_ZERO(larger.slots, larger.capacity)) return false;
    for (size_t i = 0; i < table->capacity; i++)
        if (table->slots[i].key_plus_one) *probe(&larger, table->slots[i].key_plus_one - 1) = table->slots[i];
    iw_free(table->slots);
    *table = larger;
    return true;
}

void iw_frontier_enter(iw_frontier *frontier, const iw_brick *brick) {
    if (brick->origin[2] == frontier->slab_origin) return;
    iw_free(frontier->slabs[1].slots);
    frontier->slabs[1] = frontier->slabs[0];
    frontier->slabs[0] = (iw_joint_table){0};
    frontier->slab_origin = brick->origin[2];
}

bool iw_frontier_meet(iw_frontier *frontier, uint64_t key, uint64_t *value) {
    iw_joint_table *current = &frontier->slabs[0];
    const iw_joint_slot *known = find(current, key);
    if (!known) known = find(&frontier->slabs[1], key);
    if (known) {
        *value = known->value;
        return true;
    }
    if (!make_room(current)) return false;
    *probe(current, key) = (iw_joint_slot){key + 1, *value};
    current->count++;
    return true;
}

void iw_frontier_free(iw_frontier *frontier) {
    for (int slab = 0; slab < 2; slab++) iw_free(frontier->slabs[slab].slots);
    *frontier = (iw_frontier){0};
}

bool iw_welder_add(iw_welder *welder, const iw_brick *brick, const iw_patch *patch, iw_weld *weld) {
    *weld = (iw_weld){.first_vertex = welder->vertex_count, .first_triangle = welder->triangle_count};
    if (!IW_NEW_ZERO(weld->numbers, patch->mesh.vertex_count)) return false;
    iw_frontier_enter(&welder->frontier, brick);
    for (uint32_t j = 0; j < patch->joint_count; j++)
        weld->numbers[patch->joints[j].vertex] = (uint64_t)j + 1;
    uint64_t next = weld->first_vertex;
    for (uint32_t v = 0; v < patch->mesh.vertex_count; v++) {
        const uint64_t joint = weld->numbers[v];
        weld->numbers[v] = next;
        if (joint && !iw_frontier_meet(&welder->frontier, patch->joints[joint - 1].key, &weld->numbers[v]))
            return false;
        next += weld->numbers[v] == next;
    }
    weld->own_count = (uint32_t)(next - weld->first_vertex);
    welder->vertex_count = next;
    welder->triangle_count += patch->mesh.triangle_count;
    return true;
}

void iw_welder_free(iw_welder *welder) {
    iw_frontier_free(&welder->frontier);
}

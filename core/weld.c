#include "core/weld.h"

#include "core/alloc.h"

static void free_table(iw_joint_table *table) {
    iw_key_set_free(&table->keys);
    iw_free(table->values);
}

void iw_frontier_enter(iw_frontier *frontier, const iw_brick *brick) {
    if (brick->grid.refinement || brick->origin[2] == frontier->slab_origin) return;
    free_table(&frontier->slabs[1]);
    frontier->slabs[1] = frontier->slabs[0];
    frontier->slabs[0] = (iw_joint_table){0};
    frontier->slab_origin = brick->origin[2];
}

bool iw_frontier_meet(iw_frontier *frontier, uint64_t key, uint64_t *value) {
    for (int slab = 0; slab < 2; slab++) {
        const uint32_t known = iw_key_set_find(&frontier->slabs[slab].keys, key);
        if (known == IW_NONE) continue;
        *value = frontier->slabs[slab].values[known];
        return true;
    }
    iw_joint_table *current = &frontier->slabs[0];
    const size_t count = current->keys.count + 1;
    if (!IW_RESERVE(current->values, current->capacity, count) ||
        !iw_key_set_reserve(&current->keys, current->capacity))
        return false;
    current->values[iw_key_set_add(&current->keys, key)] = *value;
    return true;
}

void iw_frontier_free(iw_frontier *frontier) {
    for (int slab = 0; slab < 2; slab++) free_table(&frontier->slabs[slab]);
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
    welder->vertex_count = next;
    welder->triangle_count += patch->mesh.triangle_count;
    return true;
}

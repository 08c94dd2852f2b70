#include "volume/layouts/adios/levels.h"

#include "volume/blocks/hierarchy.h"
#include "volume/layouts/adios/bp.h"

#include <stdlib.h>
#include <string.h>

#define ENDING "_lvl"

/* Null if its record has none. */
static const char *ending_of(const iw_input_entry *entry) {
    const char *ending = strrchr(entry->detail, '_');
    return ending && strncmp(ending, ENDING, strlen(ENDING)) == 0 && ending[strlen(ENDING)] &&
                   !ending[strlen(ENDING) + strspn(ending + strlen(ENDING), "0123456789")]
               ? ending
               : NULL;
}

/* The same component on another level, or for -1 without the ending. */
static iw_input_entry on_level(iw_input *in, iw_input_entry entry, int level) {
    const char *record = entry.detail, *component = entry.path + strlen(record),
               *other = iw_text(in, "%.*s%s", (int)(ending_of(&entry) - record), record,
                                level < 0 ? "" : iw_text(in, ENDING "%d", level));
    entry.name = iw_text(in, "%s%s", iw_path_name(other), component);
    entry.path = iw_text(in, "%s%s", other, component);
    entry.detail = other;
    return entry;
}

void iw_bp_unite_levels(iw_input *in, const iw_openpmd_container *container, iw_input_entries *entries) {
    size_t kept = 0;
    for (size_t i = 0; i < entries->count; i++) {
        iw_input_entry entry = entries->at[i];
        const long own = ending_of(&entry) ? strtol(ending_of(&entry) + strlen(ENDING), NULL, 10) : -1;
        int lowest = -1;
        while (own < IW_MOST_LEVELS && lowest < own &&
               !container->is_array(in, on_level(in, entry, lowest).path))
            lowest++;
        if (lowest >= 0 && lowest < own) continue;
        if (lowest >= 0) {
            entry.name = on_level(in, entry, -1).name;
            entry.part = 1;
        }
        entries->at[kept++] = entry;
    }
    entries->count = kept;
}

/* Of the array that was opened last. */
static iw_status add_blocks(iw_input *in, const iw_variable *array, const char *path, int level,
                            iw_hierarchy *tree) {
    const iw_bp *bp = in->state;
    const iw_stored_piece whole = iw_piece_of_source(array->source, in->path, path);
    for (size_t b = 0; b < bp->block_count; b++) {
        const iw_box *box = &bp->blocks[b].box;
        iw_grid_block *block = iw_hierarchy_add(in, tree, in->path, path, &whole.view);
        if (!block) return iw_fail_memory(in->err);
        block->piece = whole;
        block->level = level;
        for (int axis = 0; axis < 3; axis++) {
            block->piece.skip[axis] = box->low[axis];
            block->size[axis] = box->high[axis] - box->low[axis];
            block->spacing[axis] = array->place.basis[axis][axis];
            block->low[axis] = array->place.origin[axis] + (double)box->low[axis] * block->spacing[axis];
            tree->site[axis] = array->place.offset[axis] == 0 ? IW_AT_NODES : IW_AT_CENTRES;
        }
    }
    return IW_OK;
}

iw_status iw_bp_open_levels(iw_input *in, const iw_openpmd_container *container, const iw_input_entry *entry,
                            iw_variable *variable) {
    iw_hierarchy tree = {.leaves_only = true};
    iw_variable array = *variable;
    int count = 0;
    for (int level = 0; level < IW_MOST_LEVELS; level++) {
        const iw_input_entry own = on_level(in, *entry, level);
        if (!container->is_array(in, own.path)) continue;
        iw_status status = iw_openpmd_open(in, container, &own, &array);
        if (status == IW_OK) status = add_blocks(in, &array, own.path, level, &tree);
        if (status != IW_OK) return status;
        count++;
    }
    if (count < 2) return iw_openpmd_open(in, container, entry, variable);
    variable->place.coordinates = array.place.coordinates;
    variable->place.length_unit = array.place.length_unit;
    variable->value_unit = array.value_unit;
    return iw_hierarchy_join(in, &tree, "the grid attributes of its levels", variable);
}

/* openPMD in ADIOS2's BP folders, where groups are only the starts of paths. */
#include "volume/layouts/adios/bp.h"
#include "volume/layouts/adios/levels.h"

#include <string.h>

static bool recognise(iw_input *in) {
    return in->start.is_folder && (iw_file_exists(iw_text(in, "%s/md.idx", in->path)) ||
                                   iw_file_exists(iw_text(in, "%s/md.0", in->path)));
}

/* The first item whose path is not before `path`, or the end. */
static const iw_bp_item *first_from(const iw_bp *bp, const char *path) {
    size_t first = 0;
    for (size_t end = bp->count; first < end;) {
        const size_t middle = (first + end) / 2;
        if (strcmp(bp->items[middle].path, path) < 0)
            first = middle + 1;
        else
            end = middle;
    }
    return bp->items + first;
}

static const iw_bp_item *find(iw_input *in, const char *path, bool array) {
    const iw_bp *bp = in->state;
    for (const iw_bp_item *item = first_from(bp, path);
         item < bp->items + bp->count && strcmp(item->path, path) == 0; item++)
        if ((item->variable != NULL) == array) return item;
    return NULL;
}

static iw_strings children(iw_input *in, const char *group) {
    const iw_bp *bp = in->state;
    const char *start = iw_below(in, group, "");
    iw_strings names = {0};
    const size_t length = strlen(start);
    for (const iw_bp_item *item = first_from(bp, start);
         item < bp->items + bp->count && strncmp(item->path, start, length) == 0; item++) {
        const char *name = item->path + length;
        const size_t own = strcspn(name, "/");
        const bool is_new = item == bp->items || strncmp(item[-1].path, item->path, length + own + 1) != 0;
        if (!is_new || (!name[own] && !item->variable)) continue;
        const char *child = iw_text(in, "%.*s", (int)own, name);
        if (!name[own] || !find(in, iw_below(in, group, child), true))
            iw_strings_add(&in->arena, &names, child);
    }
    return names;
}

static bool is_array(iw_input *in, const char *path) {
    return find(in, path, true) != NULL;
}

static bool has(iw_input *in, const char *path, const char *attribute) {
    return find(in, iw_below(in, path, attribute), false) != NULL;
}

static iw_numbers numbers(iw_input *in, const char *path, const char *attribute) {
    const iw_bp_item *item = find(in, iw_below(in, path, attribute), false);
    return item ? item->numbers : (iw_numbers){0};
}

static iw_strings strings(iw_input *in, const char *path, const char *attribute) {
    const iw_bp_item *item = find(in, iw_below(in, path, attribute), false);
    return item ? item->strings : (iw_strings){0};
}

static iw_status open_array(iw_input *in, const char *path, const char *letters, iw_view *view,
                            iw_variable *variable) {
    const iw_bp_item *item = find(in, path, true);
    return item ? iw_bp_open_array(in, in->state, item, letters, view, variable) : iw_fail_memory(in->err);
}

static const iw_openpmd_container CONTAINER = {children, is_array, has, numbers, strings, open_array};

static iw_status list(iw_input *in, iw_input_entries *entries) {
    iw_bp *bp = NULL;
    iw_bp_folder folder;
    if (!IW_ARENA_NEW(&in->arena, bp, 1)) return iw_fail_memory(in->err);
    iw_input_uses(in, in->path);
    iw_status status = iw_bp_check(in, &folder);
    if (status == IW_OK) status = iw_bp_open(in, &folder, bp);
    if (status != IW_OK) return status;
    in->state = bp;
    if (bp->count && has(in, "/", "openPMD")) {
        status = iw_openpmd_list(in, &CONTAINER, entries);
        iw_bp_unite_levels(in, &CONTAINER, entries);
        return status;
    }
    return iw_refuse(in,
                     "is in ADIOS2's BP format but does not follow openPMD, so nothing says where its arrays "
                     "lie; convert it with ADIOS2's `bp2h5 IN.bp OUT.h5`");
}

static iw_status open_mesh(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    return (entry->part ? iw_bp_open_levels : iw_openpmd_open)(in, &CONTAINER, entry, variable);
}

const iw_layout iw_layout_adios = {.name = "openPMD in ADIOS2",
                                   .evidence = "a folder with md.idx, and the root attribute openPMD",
                                   .recognise = recognise,
                                   .list = list,
                                   .open = open_mesh};

/* VTK's structured grids, alone or as the steps and blocks of a collection. */
#include "core/order.h"
#include "volume/blocks/hierarchy.h"
#include "volume/layouts/vtk/grid.h"
#include "volume/layouts/vtk/levels.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { DEEPEST = 4, MOST_FILES = 1 << 16 }; /* collections within collections; members of a step */

typedef struct {
    const char *name;
    iw_vtk_role role;
    int64_t components;
} field;

typedef struct {
    size_t count;
    field *at;
} fields;

/* The files of one step. */
typedef struct {
    size_t count, read;
    const iw_vtk_file **at;
} blocks;

static bool recognise(iw_input *in) {
    return iw_vtk_starts(in->path, &in->start);
}

/* Adds the grids among `members`, and in the collections among them, until there are `most`. */
static iw_status read_members(iw_input *in, const iw_vtk_member *members, size_t count, int depth,
                              size_t most, blocks *found) {
    if (depth > DEEPEST)
        return iw_refuse(in, "its collections contain themselves, or are nested more than %d deep", DEEPEST);
    iw_status status = IW_OK;
    for (size_t i = 0; i < count && found->count < most && status == IW_OK; i++) {
        iw_vtk_file *file = NULL;
        if (++found->read > MOST_FILES) return iw_refuse(in, "a step has more than %d members", MOST_FILES);
        if (!IW_ARENA_NEW(&in->arena, file, 1)) return iw_fail_memory(in->err);
        status = iw_vtk_file_read(in, members[i].path, file);
        if (status != IW_OK) return status;
        if (file->kind != IW_VTK_COLLECTION) {
            const iw_vtk_file **slot = iw_arena_push(&in->arena, &found->at, &found->count, sizeof(void *));
            if (slot) *slot = file;
            continue;
        }
        if (file->member_count == 0 || file->is_series || !isnan(file->members->time))
            return iw_refuse(in, "its member %s is empty, or a series itself", file->path);
        status = read_members(in, file->members, file->member_count, depth + 1, most, found);
    }
    return in->arena.failed ? iw_fail_memory(in->err) : status;
}

static const field *find_field(const fields *all, const char *name, iw_vtk_role role) {
    for (size_t i = 0; i < all->count; i++)
        if (all->at[i].role == role && strcmp(all->at[i].name, name) == 0) return all->at + i;
    return NULL;
}

/* Those of the file's first piece, whose time also counts if the file has none. */
static iw_status add_fields(iw_input *in, const iw_vtk_file *file, fields *all, iw_step *step) {
    enum { MOST_FIELDS = 1 << 14 };
    iw_vtk_grid grid;
    iw_status status = iw_vtk_grid_read(in, file, 1, &grid);
    for (size_t i = 0; status == IW_OK && i < grid.parts->piece->count; i++) {
        const iw_vtk_array *array = grid.parts->piece->arrays + i;
        if (array->role > IW_VTK_ON_CELLS || find_field(all, array->name, array->role)) continue;
        field *added = IW_ARENA_PUSH(&in->arena, all->at, all->count);
        if (added) *added = (field){array->name, array->role, array->components};
        status = all->count > MOST_FIELDS ? iw_refuse(in, "it has more than %d fields", MOST_FIELDS)
                                          : iw_check_counts(in, array->name, 1, array->components);
    }
    if (status != IW_OK) return status;
    const iw_vtk_file *first = grid.parts->file;
    *step = iw_step_of(isnan(file->cycle) ? first->cycle : file->cycle,
                       isnan(file->time) ? first->time : file->time);
    return IW_OK;
}

static iw_status add_fields_of(iw_input *in, const iw_vtk_member *member, fields *all, iw_step *step) {
    blocks found = {0};
    const iw_status status = read_members(in, member, 1, 0, 1, &found);
    return status == IW_OK ? add_fields(in, found.at[0], all, step) : status;
}

/* A series has the fields of its first and of its last step that can be read. */
static iw_status add_fields_of_series(iw_input *in, const iw_vtk_file *head, fields *all, iw_step *step) {
    iw_status status = IW_ERR_INPUT;
    size_t first = 0, last = head->member_count;
    while (first < last && status == IW_ERR_INPUT)
        status = add_fields_of(in, head->members + first++, all, step);
    if (status != IW_OK) return status;
    for (status = IW_ERR_INPUT; last > first && status == IW_ERR_INPUT;)
        status = add_fields_of(in, head->members + --last, all, &(iw_step){0});
    in->busy = false;
    return status == IW_ERR_INPUT ? IW_OK : status;
}

/* An entry's detail is its field, and its slice its step in the file, or the first of its `part` members. */
static void add_step(iw_input *in, const fields *all, iw_input_entry entry, iw_input_entries *entries) {
    for (const field *one = all->at; all->count && one < all->at + all->count; one++) {
        const bool cells = one->role == IW_VTK_ON_CELLS;
        entry.path = iw_text(in, "/%s/%s", cells ? "CellData" : "PointData", one->name);
        entry.name =
            find_field(all, one->name, cells ? IW_VTK_ON_POINTS : IW_VTK_ON_CELLS) ? entry.path : one->name;
        entry.components = one->components;
        entry.detail = one;
        iw_input_add(in, entries, entry);
    }
}

static int compare_times(const iw_vtk_member *a, const iw_vtk_member *b) {
    return isnan(a->time) || isnan(b->time) ? IW_COMPARE(isnan(a->time) != 0, isnan(b->time) != 0)
                                            : IW_COMPARE(a->time, b->time);
}

static int compare_members(const void *left, const void *right) {
    const int order = compare_times(left, right);
    return order ? order : strcmp(((const iw_vtk_member *)left)->path, ((const iw_vtk_member *)right)->path);
}

/* A restart lists a file again. */
static void sort_once_each(iw_vtk_file *head) {
    qsort(head->members, head->member_count, sizeof *head->members, compare_members);
    size_t kept = 1;
    for (size_t i = 1; i < head->member_count; i++)
        if (compare_members(head->members + kept - 1, head->members + i) != 0)
            head->members[kept++] = head->members[i];
    head->member_count = kept;
}

static bool is_other_format(const char *path) {
    iw_file_start start;
    iw_read_start(path, &start);
    return (start.is_folder || start.size > 0) && !iw_vtk_starts(path, &start);
}

static iw_status list_collection(iw_input *in, iw_vtk_file *head, iw_input_entries *entries) {
    if (head->member_count == 0) return iw_refuse(in, "its collection has no member yet");
    if (!head->is_series) sort_once_each(head);
    fields all = {0};
    iw_step own = {0};
    const iw_status status = add_fields_of_series(in, head, &all, &own);
    if (status == IW_ERR_INPUT && head->is_series && is_other_format(head->members->path))
        return iw_refuse(in, "its files, such as %s, are not VTK's; give `isowave run` a glob of them",
                         head->members->path);
    for (size_t first = 0, end = 0; first < head->member_count && status == IW_OK; first = end) {
        const iw_vtk_member *member = head->members + first;
        end++;
        while (end < head->member_count && !head->is_series &&
               compare_times(member, head->members + end) == 0)
            end++;
        const double time = isnan(member->time) ? head->time : member->time;
        add_step(in, &all,
                 (iw_input_entry){
                     .step = isnan(time) && end - first == head->member_count ? own : iw_step_of(NAN, time),
                     .slice = (int64_t)first,
                     .part = (int64_t)(end - first)},
                 entries);
    }
    return status;
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    iw_vtk_file *head = NULL;
    if (!IW_ARENA_NEW(&in->arena, head, 1)) return iw_fail_memory(in->err);
    in->state = head;
    iw_status status = iw_vtk_file_read(in, in->path, head);
    if (status != IW_OK) return status;
    if (head->kind == IW_VTK_COLLECTION) return list_collection(in, head, entries);
    fields all = {0};
    iw_input_entry entry = {0};
    status = add_fields(in, head, &all, &entry.step);
    for (size_t t = 0; status == IW_OK && (t == 0 || t < head->times.count); t++) {
        if (head->times.count) entry.step = iw_step_of(NAN, head->times.at[t]);
        entry.slice = (int64_t)t;
        add_step(in, &all, entry, entries);
    }
    return status;
}

static iw_status open_grid(iw_input *in, const iw_vtk_file *file, const field *wanted, int64_t step,
                           bool is_block, iw_variable *variable) {
    iw_vtk_grid grid;
    const iw_status status = iw_vtk_grid_read(in, file, SIZE_MAX, &grid);
    grid.step = step;
    grid.is_block = is_block;
    return status == IW_OK ? iw_vtk_grid_open(in, &grid, wanted->role, wanted->name, variable) : status;
}

static iw_status join_blocks(iw_input *in, const blocks *found, const field *wanted, iw_variable *variable) {
    iw_stored_piece *pieces = NULL;
    iw_placement *places = NULL;
    if (!IW_ARENA_NEW(&in->arena, pieces, found->count) || !IW_ARENA_NEW(&in->arena, places, found->count))
        return iw_fail_memory(in->err);
    for (size_t b = 0; b < found->count; b++) {
        iw_variable block = *variable;
        const iw_status status = open_grid(in, found->at[b], wanted, 0, true, &block);
        if (status != IW_OK) return status;
        pieces[b] = iw_piece_of_source(block.source, found->at[b]->path, wanted->name);
        places[b] = block.place;
    }
    const iw_placement unplaced = variable->place;
    const iw_status status = iw_tiling_join(in, pieces, places, found->count, variable);
    if (status == IW_ERR_INPUT && iw_vtk_has_levels(places, found->count)) {
        variable->place = unplaced;
        return iw_vtk_join_levels(in, pieces, places, found->count, wanted->role == IW_VTK_ON_CELLS,
                                  variable);
    }
    for (size_t b = 1; b < found->count && status == IW_OK; b++)
        if (memcmp(&pieces[b].box, &pieces[b - 1].box, sizeof pieces->box) == 0)
            return iw_refuse(
                in, "%s and %s hold %s in one place at one time; name one of them, or give each a timestep",
                pieces[b - 1].file, pieces[b].file, wanted->name);
    return status;
}

static iw_status open_step(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    if (iw_is_set(in->options->axes) && strcmp(in->options->axes, "zyx") != 0)
        return iw_fail(in->err, IW_ERR_USAGE, "--axes does not apply to VTK's arrays, which always run zyx");
    const iw_vtk_file *head = in->state;
    if (head->kind != IW_VTK_COLLECTION)
        return open_grid(in, head, entry->detail, entry->slice, false, variable);
    blocks found = {0};
    const iw_status status =
        read_members(in, head->members + entry->slice, (size_t)entry->part, 0, SIZE_MAX, &found);
    if (status != IW_OK) return status;
    return found.count == 1 ? open_grid(in, found.at[0], entry->detail, 0, false, variable)
                            : join_blocks(in, &found, entry->detail, variable);
}

const iw_layout iw_layout_vtk = {.name = "VTK",
                                 .evidence = "a VTKFile element, or the first line of a legacy file",
                                 .recognise = recognise,
                                 .list = list,
                                 .open = open_step};

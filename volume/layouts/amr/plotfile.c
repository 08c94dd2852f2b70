/* AMReX's plotfiles: a folder with a Header, and for each level a list of boxes and the files that hold them.
 * A box has one component after another, x fastest. */
#include "volume/blocks/hierarchy.h"
#include "volume/input/listing_cache.h"
#include "volume/layouts/amr/plotfile_text.h"
#include "volume/source/contiguous.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

static const char *folder_of(iw_input *in) {
    return strcmp(iw_path_name(in->path), "Header") == 0 ? iw_parent(in, in->path) : in->path;
}

static bool recognise(iw_input *in) {
    if (!in->start.is_folder)
        return strcmp(iw_path_name(in->path), "Header") == 0 &&
               access(iw_text(in, "%s/Level_0", folder_of(in)), F_OK) == 0;
    return access(iw_text(in, "%s/Header", in->path), F_OK) == 0 ||
           access(iw_text(in, "%s/Level_0", in->path), F_OK) == 0;
}

/* Many codes leave the step at 0, and the folder's name then gives it. */
static iw_status list(iw_input *in, iw_input_entries *entries) {
    iw_plot_header *header = NULL;
    if (!IW_ARENA_NEW(&in->arena, header, 1)) return iw_fail_memory(in->err);
    iw_input_uses(in, in->path);
    const char *path = strcmp(folder_of(in), in->path) == 0 ? iw_text(in, "%s/Header", in->path) : in->path;
    const iw_status status = iw_plot_header_read(in, path, header);
    iw_input_entry entry = {.step = iw_step_of(header->step > 0 ? (double)header->step : NAN, header->time),
                            .detail = header};
    for (; status == IW_OK && (size_t)entry.part < header->names.count; entry.part++) {
        entry.name = header->names.at[entry.part];
        for (int64_t before = 0; before < entry.part; before++)
            if (strcmp(header->names.at[before], header->names.at[entry.part]) == 0)
                entry.name = iw_text(in, "%s#%lld", header->names.at[before], (long long)entry.part);
        iw_input_add(in, entries, entry);
    }
    return status;
}

typedef struct {
    const iw_plot_header *header;
    int level;
    int64_t component;
    const char *folder;      /* of the level */
    const char *name, *path; /* of the file that was taken last */
    int64_t size;
    iw_multifab multifab;
} level_reader;

/* Boxes may take turns among the files, and each is looked at once. */
static iw_status take_data(iw_input *in, level_reader *self, const char *name) {
    self->name = name;
    self->path = iw_below(in, self->folder, iw_path_name(name));
    void **note = iw_input_note(in, iw_text(in, "size of %s", self->path));
    int64_t *size = note ? *note : NULL;
    if (!note || (!size && !IW_ARENA_NEW(&in->arena, size, 1))) return iw_fail_memory(in->err);
    const iw_status status = *note ? IW_OK : iw_input_take_file(in, self->path, size);
    if (status == IW_OK) *note = size;
    self->size = *size;
    return status;
}

static iw_status locate(iw_input *in, level_reader *self, const iw_fab_on_disk *disk, iw_fab *fab) {
    const iw_multifab *all = &self->multifab;
    const iw_status status = disk->file == self->name ? IW_OK : take_data(in, self, disk->file);
    if (status != IW_OK) return status;
    if (all->has_fab_headers) return iw_fab_read(in, self->path, self->size, disk->offset, fab);
    *fab = (iw_fab){all->type, disk->box, all->components, disk->offset};
    for (int axis = 0; axis < 3; axis++) {
        fab->box.low[axis] -= all->ghosts[axis];
        fab->box.high[axis] += all->ghosts[axis];
    }
    return IW_OK;
}

static iw_status add_box(iw_input *in, level_reader *self, const iw_fab_on_disk *disk, iw_hierarchy *tree) {
    iw_fab fab;
    iw_status status = locate(in, self, disk, &fab);
    if (status != IW_OK) return status;
    iw_view view = {.rank = 4, .shape = {fab.components}, .dimension = {3, 2, 1}, .fixed = {self->component}};
    bool fits = fab.components == self->multifab.components;
    for (int axis = 0; axis < 3; axis++) {
        const iw_site site = disk->box.nodal[axis] ? IW_AT_NODES : IW_AT_CENTRES;
        view.shape[3 - axis] = fab.box.high[axis] - fab.box.low[axis] + 1;
        fits &= fab.box.low[axis] <= disk->box.low[axis] && fab.box.high[axis] >= disk->box.high[axis] &&
                (tree->count == 0 || tree->site[axis] == site);
        tree->site[axis] = site;
    }
    if (!fits)
        return iw_refuse(
            in, "the box at byte %lld of %s is not the one that its level lists, as if from another run",
            (long long)disk->offset, self->path);
    status = iw_require_bytes(in, self->path, self->size, (double)fab.start + iw_view_bytes(&view, fab.type));
    if (status != IW_OK) return status;
    iw_box_source *source =
        iw_box_source_in_pool(&in->arena, iw_input_file_pool(in), self->path, fab.start, fab.type, &view);
    iw_grid_block *block = source ? iw_hierarchy_add(in, tree, self->path, "a box", &view) : NULL;
    if (!block) return iw_fail_memory(in->err);
    const iw_plot_level *level = self->header->levels + self->level;
    block->piece = iw_piece_of_source(source, self->path, "a box");
    block->level = self->level;
    for (int axis = 0; axis < 3; axis++) {
        block->piece.skip[axis] = disk->box.low[axis] - fab.box.low[axis];
        block->size[axis] = disk->box.high[axis] - disk->box.low[axis] + 1;
        block->spacing[axis] = level->spacing[axis];
        block->low[axis] = self->header->low[axis] +
                           (double)(disk->box.low[axis] - level->domain.low[axis]) * level->spacing[axis];
    }
    return IW_OK;
}

static iw_status add_level(iw_input *in, const iw_input_entry *entry, int level, iw_hierarchy *tree) {
    level_reader self = {.header = entry->detail, .level = level, .component = entry->part};
    const iw_plot_level *own = self.header->levels + level;
    const char *path = iw_text(in, "%s/%s_H", folder_of(in), own->prefix);
    self.folder = iw_parent(in, path);
    iw_status status = iw_multifab_read(in, path, &self.multifab);
    if (status == IW_OK && (self.multifab.count != own->box_count || self.multifab.components <= entry->part))
        return iw_refuse(
            in, "%s does not have the boxes and components that the Header lists, as if from another run",
            path);
    for (int64_t b = 0; b < self.multifab.count && status == IW_OK; b++)
        status = add_box(in, &self, self.multifab.fabs + b, tree);
    return status;
}

static iw_status open_boxes(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    const iw_plot_header *header = entry->detail;
    if (header->coordinates > 0 && !in->options->has_coordinates)
        return iw_refuse(in,
                         "its coordinate system, %lld, is not Cartesian; say what it is with --coordinates",
                         (long long)header->coordinates);
    if (header->is_mapped && !in->options->has_spacing)
        return iw_refuse(
            in, "its grid is displaced by amrexvec_nu, as over terrain, which is not read; --spacing "
                "places it evenly");
    /* A field may be opened again, and finding its boxes takes a read for each. */
    void **note = iw_input_note(in, iw_text(in, "boxes of %s", entry->name));
    iw_hierarchy *tree = note ? *note : NULL;
    if (!note || (!tree && !IW_ARENA_NEW(&in->arena, tree, 1))) return iw_fail_memory(in->err);
    for (int level = 0; level < header->level_count && !*note; level++) {
        const iw_status status = add_level(in, entry, level, tree);
        if (status != IW_OK) return status;
    }
    *note = tree;
    return iw_hierarchy_join(in, tree, "its Header and the boxes of its levels", variable);
}

const iw_layout iw_layout_plotfile = {.name = "AMReX plotfile",
                                      .evidence = "a folder with a Header and Level_0",
                                      .recognise = recognise,
                                      .list = list,
                                      .open = open_boxes};

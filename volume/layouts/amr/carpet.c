/* Carpet, of the Einstein Toolkit: a dataset "THORN::name it=0 tl=0 rl=0 c=0" for each component, with its
 * origin and delta, in one file or in NAME.file_N.h5 for each process. */
#include "volume/blocks/hierarchy.h"
#include "volume/input/listing_cache.h"
#include "volume/input/open_dataset.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define GLOBALS "/Parameters and Global Attributes"
#define POISON 1e20
#define SURE_POISON 1e30 /* where the layers may not have been written at all */

static double tag_of(const char *name, const char *tag, double otherwise) {
    const char *found = strstr(name, tag);
    return found ? strtod(found + strlen(tag), NULL) : otherwise;
}

/* Of the current time level; the others are there for restarts. */
static bool is_component(const char *name) {
    return strstr(name, " it=") && tag_of(name, " tl=", 0) == 0;
}

static size_t variable_length(const char *name) {
    return (size_t)(strstr(name, " it=") - name);
}

static bool recognise(iw_input *in) {
    const iw_strings names = iw_h5_children(&in->h5, "/");
    for (size_t i = 0; i < names.count; i++)
        if (strstr(names.at[i], "::") && is_component(names.at[i])) return true;
    return false;
}

static iw_input_entry entry_of(iw_input *in, const char *name) {
    return (iw_input_entry){
        .name = iw_text(in, "%.*s", (int)variable_length(name), name),
        .detail = name,
        .step = iw_step_of(tag_of(name, " it=", NAN), iw_h5_number(&in->h5, name, "time", NAN))};
}

static bool is_same_step(const char *a, const char *b) {
    return strncmp(a, b, variable_length(a) + 1) == 0 && tag_of(a, " it=", 0) == tag_of(b, " it=", 0);
}

/* The names are sorted, so those of one variable and iteration are adjacent. */
static iw_status list(iw_input *in, iw_input_entries *entries) {
    const iw_strings names = iw_h5_children(&in->h5, "/");
    const char *previous = NULL;
    for (size_t i = 0; i < names.count; i++) {
        if (!is_component(names.at[i]) || (previous && is_same_step(previous, names.at[i]))) continue;
        previous = names.at[i];
        iw_input_add(in, entries, entry_of(in, previous));
    }
    return IW_OK;
}

/* The path of one component means that component alone. */
static iw_status list_dataset(iw_input *in, const char *path, iw_input_entries *entries) {
    if (!is_component(path)) return IW_OK;
    iw_input_entry entry = entry_of(in, path + 1);
    entry.path = path;
    iw_input_add(in, entries, entry);
    return IW_OK;
}

/* What a component says about its edges. */
typedef struct {
    double ghosts[3], outer[6];
} border;

typedef struct {
    iw_hierarchy tree;
    size_t border_count;
    border *borders;
} components;

static iw_status add_component(iw_input *in, const iw_h5 *h5, const char *name, components *all) {
    const char *path = iw_text(in, "/%s", name);
    iw_view view;
    if (!iw_h5_shape(h5, path, &view)) return iw_dataset_refuse(in, h5, path);
    if (view.rank != 3) return iw_refuse_flat(in, path);
    if (tag_of(name, " m=", 0) != 0)
        return iw_refuse(in, "%s is on a second map, and curved patches are not supported", path);
    if (iw_h5_number(h5, path, "MapIsCartesian", 1) == 0 && !in->options->has_coordinates)
        return iw_refuse(in,
                         "%s is on a curved patch (MapIsCartesian), so origin and delta are not x, y and z; "
                         "say what they are with --coordinates",
                         path);
    iw_grid_block *block = iw_hierarchy_add(in, &all->tree, h5->path, path, &view);
    border *edge = IW_ARENA_PUSH(&in->arena, all->borders, all->border_count);
    if (!block || !edge) return iw_fail_memory(in->err);
    block->level = iw_small(tag_of(name, " rl=", 0));
    (void)iw_h5_vector(h5, path, "cctk_nghostzones", 3, edge->ghosts);
    (void)iw_h5_vector(h5, path, "cctk_bbox", 6, edge->outer);
    if (iw_h5_vector(h5, path, "origin", 3, block->low) && iw_h5_vector(h5, path, "delta", 3, block->spacing))
        return IW_OK;
    return iw_refuse(in, "%s lacks its attributes origin and delta", path);
}

static iw_status add_file(iw_input *in, const char *file, const char *example, components *all) {
    iw_h5 h5;
    iw_status status = iw_h5_open(&h5, file, in->options->ignore_locks, &in->arena, &in->busy, in->err);
    const size_t variable = variable_length(example) + strlen(" it=");
    const char *step = iw_text(in, "%.*s ", (int)(variable + strcspn(example + variable, " ")), example);
    const char *start = strchr(example + variable, ' ') ? step : example;
    const iw_strings names = status == IW_OK ? iw_listing_children(in, &h5, "/", start) : (iw_strings){0};
    for (size_t i = 0; i < names.count && status == IW_OK; i++)
        if (is_component(names.at[i]) && is_same_step(example, names.at[i]))
            status = add_component(in, &h5, names.at[i], all);
    iw_h5_close(&h5);
    if (status != IW_OK && strcmp(file, in->path) != 0) iw_error_prefix(in->err, "it needs %s", file);
    return status;
}

/* For one component the other files only help to tell whether ghosts were written, so they may be absent. */
static iw_status add_files(iw_input *in, const iw_input_entry *entry, components *all) {
    const char *mark = strstr(iw_path_name(in->path), ".file_");
    if (!mark) return add_file(in, in->path, entry->detail, all);
    const char *ending = mark + 6 + strspn(mark + 6, "0123456789");
    const int known = (int)iw_max(iw_small(iw_h5_number(&in->h5, GLOBALS, "nioprocs", 0)),
                                  iw_small(strtod(mark + 6, NULL)) + 1);
    iw_status status = IW_OK;
    for (int n = 0; status == IW_OK; n++) {
        const char *file = iw_text(in, "%.*s.file_%d%s", (int)(mark - in->path), in->path, n, ending);
        const bool exists = iw_file_exists(file);
        if (!exists && n >= known) break;
        if (exists || !entry->path[0]) status = add_file(in, file, entry->detail, all);
    }
    return status;
}

static bool is_switched_off(const char *parameters, const char *name) {
    for (const char *at = strstr(parameters, "IOHDF5::"); at; at = strstr(at + 1, "IOHDF5::"))
        if (strncmp(at + 8, name, strlen(name)) == 0) {
            const char *value = at + 8 + strlen(name);
            return strchr("nNfF0", value[strspn(value, " =\"")]) != NULL;
        }
    return false;
}

/* cctk_nghostzones is recorded whether or not they were written. Components that overlap have them, and those
 * that only touch do not; where none meet, the run's parameters decide. */
static bool has_ghosts(const iw_hierarchy *tree, const char *parameters) {
    bool touch = false;
    for (size_t i = 0; i < tree->count; i++)
        for (size_t j = 0; j < i; j++) {
            const iw_grid_block *a = tree->blocks + i, *b = tree->blocks + j;
            double least = a->level == b->level ? INFINITY : -1;
            for (int axis = 0; axis < 3; axis++) {
                const double start = round((b->low[axis] - a->low[axis]) / a->spacing[axis]);
                least =
                    fmin(least, fmin((double)a->size[axis], start + (double)b->size[axis]) - fmax(0, start));
            }
            if (least > 1) return true;
            touch |= least >= 0;
        }
    return !touch && !is_switched_off(parameters, "output_ghost_points") &&
           !is_switched_off(parameters, "out3D_ghosts");
}

/* The sample in the middle of a component's face; NaN if it cannot be read. */
static double sample_on(iw_piece_reader *reader, const iw_grid_block *block, int face) {
    iw_stored_piece point = block->piece;
    point.box = (iw_box){.high = {1, 1, 1}};
    for (int axis = 0; axis < 3; axis++)
        point.skip[axis] = axis != face / 2 ? block->size[axis] / 2 : face % 2 ? block->size[axis] - 1 : 0;
    double value = NAN;
    const iw_request request = iw_request_packed(&point.box, true, &value);
    return reader && iw_piece_read_locked(reader, &point, &request, NULL) == IW_OK ? value : NAN;
}

/* At the domain's walls the extra layers are boundary points. They are data, unless nothing has filled them,
 * which Cactus marks with NaN or huge values. A symmetry may fill some walls alone. If the first wall that
 * was written with ghosts is unfilled, so are all. */
static void find_unfilled_walls(iw_input *in, const components *all, bool ghosts, bool unfilled[6]) {
    iw_piece_reader *reader = iw_piece_reader_new(&in->arena, in->options->ignore_locks);
    bool seen[6] = {false}, first = ghosts;
    for (size_t i = 0; i < 6 * all->tree.count; i++) {
        const int face = (int)(i % 6);
        if (all->borders[i / 6].outer[face] == 0 || seen[face]) continue;
        const double size = fabs(sample_on(reader, all->tree.blocks + i / 6, face));
        if (first && !(size < POISON)) {
            memset(unfilled, true, 6 * sizeof *unfilled);
            return;
        }
        unfilled[face] = size >= (ghosts ? POISON : SURE_POISON);
        seen[face] = true;
        first = false;
    }
}

static void trim_ghosts(iw_input *in, components *all) {
    const bool written = has_ghosts(&all->tree, iw_h5_string(&in->h5, GLOBALS "/All Parameters", NULL));
    bool unfilled[6] = {false};
    find_unfilled_walls(in, all, written, unfilled);
    for (size_t b = 0; b < all->tree.count; b++)
        for (int face = 0; face < 6; face++) {
            iw_grid_block *block = all->tree.blocks + b;
            if (!(all->borders[b].outer[face] != 0 ? unfilled[face] : written)) continue;
            const int axis = face / 2, ghosts = iw_small(all->borders[b].ghosts[axis]);
            block->size[axis] -= ghosts;
            if (face % 2) continue;
            block->piece.skip[axis] = ghosts;
            block->low[axis] += ghosts * block->spacing[axis];
        }
}

/* With refinement by cells, a fine level's samples lie between those that refinement by vertices would have.
 */
static void find_centring(iw_hierarchy *tree) {
    bool by_cells = false;
    for (size_t b = 1; b < tree->count && !by_cells; b++) {
        const double apart = (tree->blocks[b].low[0] - tree->blocks[0].low[0]) /
                             fmin(tree->blocks[b].spacing[0], tree->blocks[0].spacing[0]);
        by_cells = tree->blocks[b].level != tree->blocks[0].level && fabs(apart - round(apart)) > 0.25;
    }
    for (int axis = 0; axis < 3; axis++) {
        tree->site[axis] = by_cells ? IW_AT_CENTRES : IW_AT_NODES;
        for (size_t b = 0; b < tree->count && by_cells; b++)
            tree->blocks[b].low[axis] -= tree->blocks[b].spacing[axis] / 2;
    }
}

static iw_status open_components(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    components all = {0};
    const iw_status status = add_files(in, entry, &all);
    if (status != IW_OK) return status;
    trim_ghosts(in, &all);
    iw_hierarchy tree = all.tree;
    for (size_t b = 0; b < all.tree.count && entry->path[0]; b++)
        if (strcmp(all.tree.blocks[b].piece.path, entry->path) == 0 &&
            strcmp(all.tree.blocks[b].piece.file, in->path) == 0)
            tree = (iw_hierarchy){.count = 1, .blocks = all.tree.blocks + b};
    if (tree.count < all.tree.count)
        iw_input_notice(in, "%s is one component of %zu; name the field as %s to join them all", entry->path,
                        all.tree.count, entry->name);
    find_centring(&tree);
    return iw_hierarchy_join(in, &tree, "the components' origin and delta", variable);
}

const iw_layout iw_layout_carpet = {.name = "Carpet",
                                    .evidence = "datasets named THORN::variable it=N",
                                    .recognise = recognise,
                                    .list = list,
                                    .list_dataset = list_dataset,
                                    .open = open_components};

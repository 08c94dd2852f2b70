/* Enzo: a text file of parameters NAME, the grids' places in NAME.hierarchy, and their data in
 * NAME.cpuNNNN. Any of the three may be named. */
#include "volume/blocks/hierarchy.h"
#include "volume/input/open_dataset.h"
#include "volume/input/other_files.h"
#include "volume/layouts/generic/generic.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ZEUS = 2 }; /* as a HydroMethod */

typedef struct {
    int number;
    double rank, stored[3], first[3], last[3], low[3], high[3];
    const char *file;
} grid;

typedef struct {
    const char *stem;
    size_t count;
    grid *grids;
    iw_step step;
    bool has_parameters;
    double refinement, method;
} output;

static bool has_grid_group(iw_input *in) {
    char name[16] = "";
    iw_h5_first_child(&in->h5, "/", name, sizeof name);
    return strncmp(name, "Grid", 4) == 0 && strspn(name + 4, "0123456789") == 8;
}

static bool recognise(iw_input *in) {
    const char *dot = strrchr(iw_path_name(in->path), '.'), *stem = in->path;
    const bool is_data = in->h5.id >= 0;
    if (dot && (is_data ? strncmp(dot, ".cpu", 4) == 0 || strncmp(dot, ".grid", 5) == 0
                        : strcmp(dot, ".hierarchy") == 0))
        stem = iw_text(in, "%.*s", (int)(dot - in->path), in->path);
    if (!iw_file_exists(iw_text(in, "%s.hierarchy", stem)) && !(is_data && has_grid_group(in))) return false;
    output *state = NULL;
    if (IW_ARENA_NEW(&in->arena, state, 1)) state->stem = stem;
    in->state = state;
    return state != NULL;
}

/* Cuts off the next line, as KEY = VALUE. Null at the end. */
static char *next_setting(char **text, char **value) {
    char *line = *text;
    if (!line || !*line) return NULL;
    const size_t length = strcspn(line, "\r\n");
    *text = line + length + strspn(line + length, "\r\n");
    line[length] = 0;
    *value = line + strcspn(line, "=");
    *value += strspn(*value, "= \t");
    line += strspn(line, " \t");
    line[strcspn(line, "= \t")] = 0;
    return line;
}

static void read_setting(iw_input *in, const output *state, grid *item, const char *key, char *value) {
    const struct {
        const char *key;
        double *values;
    } triples[] = {{"GridDimension", item->stored},
                   {"GridStartIndex", item->first},
                   {"GridEndIndex", item->last},
                   {"GridLeftEdge", item->low},
                   {"GridRightEdge", item->high}};
    for (size_t t = 0; t < sizeof triples / sizeof *triples; t++)
        for (int axis = 0; axis < 3 && strcmp(key, triples[t].key) == 0; axis++)
            triples[t].values[axis] = strtod(value, &value);
    if (strcmp(key, "GridRank") == 0) item->rank = strtod(value, NULL);
    if (strcmp(key, "BaryonFileName") != 0) return;
    /* The recorded path is where the run wrote it, and may now be another output's. */
    value[strcspn(value, " \t")] = 0;
    const bool as_before =
        item > state->grids && item[-1].file && strcmp(iw_path_name(item[-1].file), iw_path_name(value)) == 0;
    item->file = as_before ? item[-1].file
                           : iw_text(in, "%.*s%s", (int)(iw_path_name(state->stem) - state->stem),
                                     state->stem, iw_path_name(value));
}

static iw_status read_output(iw_input *in, output *state) {
    if (state->count) return IW_OK;
    const char *hierarchy = iw_text(in, "%s.hierarchy", state->stem);
    char *text = iw_input_read_text(in, hierarchy), *value = NULL;
    if (!text)
        return iw_refuse(in,
                         "is Enzo data, whose grids are placed by %s, which is missing; restore it, or name "
                         "one grid's dataset and give --origin and --spacing",
                         hierarchy);
    iw_input_uses(in, hierarchy);
    double number = NAN, time = NAN;
    grid *item = NULL;
    for (const char *key = NULL; (key = next_setting(&text, &value));) {
        if (strcmp(key, "Grid") == 0 && (item = IW_ARENA_PUSH(&in->arena, state->grids, state->count)))
            *item = (grid){.number = iw_small(strtod(value, NULL)), .rank = 3};
        if (strcmp(key, "Time") == 0 && isnan(time)) time = strtod(value, NULL);
        if (item) read_setting(in, state, item, key, value);
    }
    state->refinement = 2;
    text = iw_input_read_text(in, state->stem);
    state->has_parameters = text != NULL;
    for (const char *key = NULL; (key = next_setting(&text, &value));) {
        if (strcmp(key, "InitialCycleNumber") == 0) number = strtod(value, NULL);
        if (strcmp(key, "InitialTime") == 0) time = strtod(value, NULL);
        if (strcmp(key, "HydroMethod") == 0) state->method = strtod(value, NULL);
        if (strcmp(key, "RefineBy") == 0) state->refinement = fmax(strtod(value, NULL), 2);
    }
    state->step = iw_step_of(number, time);
    if (state->count == 0 || !state->grids->file)
        return iw_refuse(in, "%s lists no grid with fields", hierarchy);
    return state->grids->rank == 3 ? IW_OK : iw_refuse_flat(in, hierarchy);
}

/* Old outputs have a file for each grid, and no groups. */
static const char *group_of(iw_input *in, const grid *item) {
    return strstr(iw_path_name(item->file), ".grid") ? "/" : iw_text(in, "/Grid%08d", item->number);
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    output *state = in->state;
    const iw_h5 *h5 = NULL;
    iw_status status = read_output(in, state);
    if (status == IW_OK) status = iw_input_open(in, state->grids->file, &h5);
    if (status != IW_OK) return status;
    const char *group = group_of(in, state->grids);
    const iw_strings names = iw_h5_children(h5, group);
    for (size_t i = 0; i < names.count; i++) {
        iw_view view;
        if (iw_h5_shape(h5, iw_h5_join(h5, group, names.at[i]), &view) && view.rank == 3)
            iw_input_add(in, entries, (iw_input_entry){.name = names.at[i], .step = state->step});
    }
    return IW_OK;
}

/* The path of one grid's dataset means that grid alone. */
static iw_status list_dataset(iw_input *in, const char *path, iw_input_entries *entries) {
    output *state = in->state;
    if (strncmp(path, "/Grid", 5) != 0) return IW_OK;
    if (in->options->has_spacing && !iw_file_exists(iw_text(in, "%s.hierarchy", state->stem)))
        return iw_layout_plain.list_dataset(in, path, entries);
    const iw_status status = read_output(in, state);
    const int number = iw_small(iw_last_number(iw_parent(in, path)));
    const iw_input_entry entry = {.name = path, .path = path, .step = state->step, .part = number};
    if (status == IW_OK) iw_input_add(in, entries, entry);
    return status;
}

static double cell_count(const grid *item, int axis) {
    return item->last[axis] - item->first[axis] + 1;
}

/* Whether ghost zones were written, and on which axes the field has a sample on every face, as the magnetic
 * and electric fields of MHD-CT have. Both are the same for all grids. */
static iw_status find_shape(iw_input *in, const grid *item, const char *path, bool *ghosts, iw_site site[3]) {
    const iw_h5 *h5 = NULL;
    iw_view view;
    const iw_status status = iw_input_open(in, item->file, &h5);
    if (status != IW_OK) return status;
    if (!iw_h5_shape(h5, path, &view) || view.rank != 3) return iw_dataset_refuse(in, h5, path);
    *ghosts = (double)view.shape[2] >= item->stored[0] && item->stored[0] > cell_count(item, 0);
    for (int axis = 0; axis < 3; axis++) {
        const double more =
            (double)view.shape[2 - axis] - (*ghosts ? item->stored[axis] : cell_count(item, axis));
        if (more != 0 && more != 1)
            return iw_refuse(in, "%s has another size than the hierarchy gives its grid", path);
        if (more == 1) site[axis] = IW_AT_NODES;
    }
    return IW_OK;
}

/* The ZEUS solver keeps each velocity on the cells' low faces, in an array of the usual size. */
static iw_status find_staggering(iw_input *in, const char *name, iw_site site[3]) {
    const output *state = in->state;
    if (!iw_is_one_of(name, "x-velocity y-velocity z-velocity")) return IW_OK;
    if (!state->has_parameters && in->options->centering == IW_CENTERING_AUTO)
        return iw_refuse(
            in,
            "%s lies on the cells' faces or at their centres, as HydroMethod in %s says, which is "
            "missing; restore it, or give --centering cell if the solver was not ZEUS",
            name, state->stem);
    if (state->method != ZEUS) return IW_OK;
    iw_input_uses(in, state->stem);
    site[tolower((unsigned char)name[0]) - 'x'] = IW_AT_LOW_FACES;
    return IW_OK;
}

static double cell_width(const grid *item, int axis) {
    return (item->high[axis] - item->low[axis]) / cell_count(item, axis);
}

static iw_status add_grid(iw_input *in, const grid *item, const char *path, bool ghosts, iw_hierarchy *tree) {
    const output *state = in->state;
    iw_view view = {.rank = 3};
    for (int axis = 0; axis < 3; axis++)
        view.shape[2 - axis] = iw_whole(ghosts ? item->stored[axis] : cell_count(item, axis)) +
                               (tree->site[axis] == IW_AT_NODES);
    iw_grid_block *block = iw_hierarchy_add(in, tree, item->file, path, &view);
    if (!block) return iw_fail_memory(in->err);
    for (int axis = 0; axis < 3; axis++) {
        block->piece.skip[axis] = ghosts ? iw_small(item->first[axis]) : 0;
        block->size[axis] = iw_whole(cell_count(item, axis)) + (tree->site[axis] == IW_AT_NODES);
        block->low[axis] = item->low[axis];
        block->spacing[axis] = cell_width(item, axis);
    }
    double width = cell_width(state->grids, 0);
    for (; width > 1.5 * block->spacing[0] && block->level < 100; block->level++) width /= state->refinement;
    return IW_OK;
}

static iw_status open_grids(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    const output *state = in->state;
    iw_hierarchy tree = {0};
    const char *name = iw_path_name(entry->name);
    iw_status status = find_staggering(in, name, tree.site);
    bool ghosts = false;
    for (size_t g = 0; g < state->count && status == IW_OK; g++) {
        const grid *item = state->grids + g;
        if (!item->file || (entry->path[0] && item->number != entry->part)) continue;
        const char *path = iw_h5_join(&(iw_h5){.arena = &in->arena}, group_of(in, item), name);
        if (tree.count == 0) status = find_shape(in, item, path, &ghosts, tree.site);
        if (status == IW_OK) status = add_grid(in, item, path, ghosts, &tree);
    }
    if (entry->path[0] && state->count > 1)
        iw_input_notice(in, "%s is one grid of %zu; name the field as %s to join them all", entry->path,
                        state->count, name);
    const char *origin = iw_text(in, "the grids' edges in %s.hierarchy", iw_path_name(state->stem));
    return status != IW_OK ? status : iw_hierarchy_join(in, &tree, origin, variable);
}

const iw_layout iw_layout_enzo = {.name = "Enzo",
                                  .evidence = "its .hierarchy file",
                                  .recognise = recognise,
                                  .list = list,
                                  .list_dataset = list_dataset,
                                  .open = open_grids};

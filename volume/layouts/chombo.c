/* Chombo: on each level, the boxes of cell data one after another in a flat array, component by component. */
#include "volume/blocks/hierarchy.h"
#include "volume/layouts/layouts.h"

#include <math.h>
#include <string.h>

#define VALUES ":datatype=0"

typedef struct {
    const char *array; /* "data" in plot files; checkpoints may have others */
    int level;         /* the only one wanted, or -1 */
} choice;

static bool recognise(iw_input *in) {
    return iw_h5_is_dataset(&in->h5, "/level_0/boxes");
}

static const char *array_of(iw_input *in, const char *dataset) {
    return iw_ends_with(dataset, VALUES)
               ? iw_text(in, "%.*s", (int)(strlen(dataset) - strlen(VALUES)), dataset)
               : NULL;
}

static int64_t components_of(iw_input *in, const char *array) {
    const double all = strcmp(array, "data") == 0 ? iw_h5_number(&in->h5, "/", "num_components", 1) : 1;
    return iw_whole(iw_h5_number(&in->h5, iw_text(in, "/level_0/%s_attributes", array), "comps", all));
}

static iw_input_entry entry_of(iw_input *in, const char *array, int level) {
    const iw_h5 *h5 = &in->h5;
    choice *chosen = NULL;
    if (IW_ARENA_NEW(&in->arena, chosen, 1)) *chosen = (choice){array, level};
    const double time = iw_h5_number(h5, "/", "time", iw_h5_number(h5, "/level_0", "time", NAN));
    return (iw_input_entry){.name = array,
                            .detail = chosen,
                            .components = components_of(in, array),
                            .step = iw_step_of(iw_h5_number(h5, "/", "iteration", NAN), time)};
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    const iw_strings names = iw_h5_children(&in->h5, "/level_0");
    for (size_t i = 0; i < names.count; i++) {
        const char *array = array_of(in, names.at[i]);
        if (!array) continue;
        const char *kind = iw_h5_string(&in->h5, iw_text(in, "/level_0/%s_attributes", array), "objectType");
        iw_input_entry entry = entry_of(in, array, -1);
        const iw_status status = iw_check_counts(in, names.at[i], 1, entry.components);
        if (status != IW_OK) return status;
        if (strcmp(array, "data") != 0) {
            if (!kind[0] || strcmp(kind, "FArrayBox") == 0) iw_input_add(in, entries, entry);
            continue;
        }
        const int64_t count = entry.components;
        for (entry.components = 1; entry.part < count; entry.part++) {
            const char *key = iw_text(in, "component_%lld", (long long)entry.part),
                       *name = iw_h5_string(&in->h5, "/", key);
            entry.name = name[0] ? name : key;
            iw_input_add(in, entries, entry);
        }
    }
    return IW_OK;
}

/* The path of one level's array means that level alone. */
static iw_status list_dataset(iw_input *in, const char *path, iw_input_entries *entries) {
    const char *array = array_of(in, iw_path_name(path));
    if (!array || strncmp(path, "/level_", 7) != 0) return IW_OK;
    iw_input_entry entry = entry_of(in, array, iw_small(iw_last_number(iw_parent(in, path))));
    entry.name = entry.path = path;
    iw_input_add(in, entries, entry);
    return IW_OK;
}

/* An attribute that is a record of three numbers, or an array of them. */
static bool read_triple(iw_input *in, const char *path, const char *attribute, double triple[3]) {
    static const char *const members[][3] = {
        {"intvecti", "intvectj", "intvectk"}, {"x", "y", "z"}, {"vecx", "vecy", "vecz"}, {"i", "j", "k"}};
    for (size_t form = 0; form < sizeof members / sizeof *members; form++) {
        int axis = 0;
        for (; axis < 3; axis++) {
            const iw_numbers value = iw_h5_member_numbers(&in->h5, path, attribute, members[form][axis]);
            if (value.count != 1) break;
            triple[axis] = value.at[0];
        }
        if (axis == 3) return true;
    }
    return iw_h5_vector(&in->h5, path, attribute, 3, triple);
}

/* Plain Chombo has only dx. The other attributes are those that its forks and PLUTO add. */
static void read_grid(iw_input *in, const char *level, double origin[3], double step[3]) {
    const iw_h5 *h5 = &in->h5;
    if (!read_triple(in, level, "vec_dx", step) && !read_triple(in, level, "dx", step)) {
        step[0] = iw_h5_number(h5, level, "dx", NAN);
        step[1] = step[0] * iw_h5_number(h5, "/level_0", "g_x2stretch", 1);
        step[2] = step[0] * iw_h5_number(h5, "/level_0", "g_x3stretch", 1);
    }
    if (read_triple(in, "/level_0", "prob_lo", origin) || read_triple(in, "/", "prob_lo", origin) ||
        read_triple(in, "/", "origin", origin))
        return;
    for (int axis = 0; axis < 3; axis++)
        origin[axis] = iw_h5_number(h5, "/level_0", iw_text(in, "domBeg%d", axis + 1), 0);
}

static iw_status add_level(iw_input *in, int number, const char *array, int64_t component,
                           iw_hierarchy *tree) {
    static const char *const members[6] = {"lo_i", "lo_j", "lo_k", "hi_i", "hi_j", "hi_k"};
    const iw_h5 *h5 = &in->h5;
    const char *level = iw_text(in, "/level_%d", number), *path = iw_text(in, "%s/%s" VALUES, level, array);
    iw_numbers ends[6];
    for (int i = 0; i < 6; i++)
        ends[i] = iw_h5_member_numbers(h5, iw_h5_join(h5, level, "boxes"), NULL, members[i]);
    for (int i = 0; i < 6; i++)
        if (ends[i].count != ends[0].count) return iw_refuse_flat(in, path);
    double origin[3], step[3], ghosts[3] = {0};
    read_grid(in, level, origin, step);
    (void)read_triple(in, iw_text(in, "%s/%s_attributes", level, array), "outputGhost", ghosts);
    const iw_numbers offsets = iw_h5_numbers(h5, iw_text(in, "%s/%s:offsets=0", level, array), NULL);
    const int64_t components = components_of(in, array);
    iw_view stored;
    const double length = iw_h5_shape(h5, path, &stored) && stored.rank == 1 ? (double)stored.shape[0] : 0;
    double start = 0;
    for (size_t b = 0; b < ends[0].count; b++) {
        iw_view view = {.rank = 4, .shape = {components}, .fixed = {component}};
        for (int axis = 0; axis < 3; axis++)
            view.shape[3 - axis] = iw_whole(ends[axis + 3].at[b] - ends[axis].at[b] + 1 + 2 * ghosts[axis]);
        if (b < offsets.count) start = offsets.at[b];
        const double end = start + (double)components * (double)view.shape[1] * (double)view.shape[2] *
                                       (double)view.shape[3];
        if (!(start >= 0 && end <= length) || (b + 1 < offsets.count && offsets.at[b + 1] != end))
            return iw_refuse(in, "%s does not hold cell data for %s/boxes with its outputGhost", path, level);
        iw_grid_block *block = iw_hierarchy_add(in, tree, in->path, path, &view);
        if (!block) return iw_fail_memory(in->err);
        block->level = number;
        block->piece.flat = true;
        block->piece.start = (int64_t)start;
        for (int axis = 0; axis < 3; axis++) {
            block->piece.skip[axis] = iw_small(ghosts[axis]);
            block->size[axis] -= 2 * block->piece.skip[axis];
            block->step[axis] = step[axis];
            block->low[axis] = origin[axis] + ends[axis].at[b] * step[axis];
        }
        start = end;
    }
    return IW_OK;
}

static iw_status open_levels(iw_input *in, const iw_input_entry *entry, int64_t component,
                             iw_variable *variable) {
    const choice *chosen = entry->detail;
    if (!chosen) return iw_fail_memory(in->err);
    if (iw_h5_number(&in->h5, "/level_0", "logr", 0) != 0 && !in->options->has_spacing)
        return iw_refuse(
            in, "its radius is logarithmic (logr), which is not supported; --spacing places it evenly");
    const double geometry = iw_h5_number(&in->h5, "/level_0", "geometry", 1); /* as PLUTO counts them */
    variable->place.coordinates = geometry == 3   ? IW_CYLINDRICAL
                                  : geometry == 4 ? IW_SPHERICAL
                                                  : IW_CARTESIAN;
    iw_hierarchy tree = {.cell_centred = true};
    iw_status status = IW_OK;
    for (int level = 0; status == IW_OK && iw_h5_is_group(&in->h5, iw_text(in, "/level_%d", level)); level++)
        if (chosen->level < 0 || chosen->level == level)
            status = add_level(in, level, chosen->array, entry->part + component, &tree);
    return status != IW_OK ? status : iw_hierarchy_join(in, &tree, "each level's boxes and dx", variable);
}

const iw_layout iw_layout_chombo = {.name = "Chombo",
                                    .evidence = "the dataset /level_0/boxes",
                                    .recognise = recognise,
                                    .list = list,
                                    .list_dataset = list_dataset,
                                    .open = open_levels};

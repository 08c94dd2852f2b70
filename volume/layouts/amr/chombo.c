/* Chombo, and the HDF5 plot files of AMReX and PLUTO: on each level, the boxes one after another in a flat
 * array, component by component. */
#include "core/elementary.h"
#include "volume/blocks/hierarchy.h"

#include <math.h>
#include <string.h>

#define VALUES ":datatype="
#define LARGEST_LOGARITHM 700 /* whose exponential a double still holds */

static bool recognise(iw_input *in) {
    return iw_h5_is_dataset(&in->h5, "/level_0/boxes");
}

static const char *array_of(iw_input *in, const char *dataset) {
    const char *mark = strstr(dataset, VALUES);
    return mark ? iw_text(in, "%.*s", (int)(mark - dataset), dataset) : NULL;
}

/* AMReX can give each component a dataset of its own, numbered as if it were a type. */
static bool is_split(iw_input *in, const char *array) {
    return strcmp(array, "data") == 0 && iw_h5_is_dataset(&in->h5, "/level_0/data" VALUES "1");
}

static int64_t components_of(iw_input *in, const char *array) {
    const double all = strcmp(array, "data") == 0 ? iw_h5_number(&in->h5, "/", "num_components", 1) : 1;
    return iw_whole(iw_h5_number(&in->h5, iw_text(in, "/level_0/%s_attributes", array), "comps", all));
}

/* The array is "data" in plot files; checkpoints may have others. */
static iw_input_entry entry_of(iw_input *in, const char *array) {
    const iw_h5 *h5 = &in->h5;
    const double time = iw_h5_number(h5, "/", "time", iw_h5_number(h5, "/level_0", "time", NAN));
    const double steps = iw_h5_number(h5, "/level_0", "steps", 0); /* many AMReX codes always pass 0 */
    const double number = iw_h5_number(h5, "/", "iteration", steps != 0 ? steps : NAN);
    return (iw_input_entry){.name = array,
                            .detail = array,
                            .components = components_of(in, array),
                            .step = iw_step_of(number, time)};
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    const iw_strings names = iw_h5_children(&in->h5, "/level_0");
    for (size_t i = 0; i < names.count; i++) {
        const char *array = array_of(in, names.at[i]);
        if (!array || !iw_ends_with(names.at[i], VALUES "0")) continue;
        const char *kind = iw_h5_string(&in->h5, iw_text(in, "/level_0/%s_attributes", array), "objectType");
        iw_input_entry entry = entry_of(in, array);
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
    iw_input_entry entry = entry_of(in, array);
    entry.name = entry.path = path;
    entry.part = iw_whole(iw_last_number(path));
    if (is_split(in, array))
        entry.components = 1;
    else if (entry.part != 0)
        return IW_OK;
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

static const char *const corners[6] = {"lo_i", "lo_j", "lo_k", "hi_i", "hi_j", "hi_k"};

static bool has_logarithmic_radius(iw_input *in) {
    return iw_h5_number(&in->h5, "/level_0", "logr", 0) != 0;
}

/* Plain Chombo has only dx. The other attributes are those that its forks, AMReX and PLUTO add. */
static void read_spacing(iw_input *in, const char *level, double spacing[3]) {
    const iw_h5 *h5 = &in->h5;
    if (!read_triple(in, level, "vec_dx", spacing) && !read_triple(in, level, "Vec_dx", spacing) &&
        !read_triple(in, level, "dx", spacing)) {
        spacing[0] = iw_h5_number(h5, level, "dx", NAN);
        spacing[1] = spacing[0] * iw_h5_number(h5, "/level_0", "g_x2stretch", 1);
        spacing[2] = spacing[0] * iw_h5_number(h5, "/level_0", "g_x3stretch", 1);
    }
    double aspect[3];
    if (read_triple(in, "/", "aspect_ratio", aspect))
        for (int axis = 0; axis < 3; axis++) spacing[axis] *= aspect[axis];
}

/* The place of index 0. For AMReX, which also has prob_hi, prob_lo is that of the domain's first index. */
static void read_origin(iw_input *in, const char *level, const double spacing[3], double origin[3]) {
    const iw_h5 *h5 = &in->h5;
    if (!read_triple(in, "/level_0", "prob_lo", origin) && !read_triple(in, "/", "prob_lo", origin) &&
        !read_triple(in, "/", "origin", origin))
        for (int axis = 0; axis < 3; axis++)
            origin[axis] = iw_h5_number(h5, "/level_0", iw_text(in, "domBeg%d", axis + 1), 0);
    if (has_logarithmic_radius(in)) origin[0] = 0;
    for (int axis = 0; axis < 3 && iw_h5_has(h5, "/level_0", "prob_hi"); axis++) {
        const iw_numbers first = iw_h5_member_numbers(h5, level, "prob_domain", corners[axis]);
        if (first.count == 1) origin[axis] -= first.at[0] * spacing[axis];
    }
}

/* One level of an array. */
typedef struct {
    const char *group, *path;
    int64_t components, component;
    iw_numbers ends[6], offsets;
    double ghosts[3], length;
    unsigned surrounding; /* bit a: the boxes count cells on axis a, and the data have the nodes round them */
} level_data;

static iw_view view_of(const level_data *data, size_t box) {
    iw_view view = {.rank = 4, .shape = {data->components}, .fixed = {data->component}};
    for (int axis = 0; axis < 3; axis++)
        view.shape[3 - axis] = iw_whole(data->ends[axis + 3].at[box] - data->ends[axis].at[box] + 1 +
                                        2 * data->ghosts[axis] + (data->surrounding >> axis & 1));
    return view;
}

static double length_of(const iw_view *view) {
    return (double)view->shape[0] * (double)view->shape[1] * (double)view->shape[2] * (double)view->shape[3];
}

/* Whether the boxes account for the array's offsets, or without those for its length. */
static bool fits(const level_data *data) {
    const iw_numbers *offsets = &data->offsets;
    double at = offsets->count ? offsets->at[0] : 0;
    bool sound = at >= 0;
    for (size_t b = 0; b < data->ends[0].count; b++) {
        const iw_view view = view_of(data, b);
        at += length_of(&view);
        sound =
            sound && at >= 0 && at <= data->length && (b + 1 >= offsets->count || offsets->at[b + 1] == at);
    }
    return sound && (offsets->count > 1 || at == data->length);
}

static iw_status read_level(iw_input *in, int number, const char *array, int64_t component,
                            level_data *data) {
    const iw_h5 *h5 = &in->h5;
    const bool split = is_split(in, array);
    const char *group = iw_text(in, "/level_%d", number);
    *data = (level_data){
        .group = group,
        .path = iw_text(in, "%s/%s" VALUES "%lld", group, array, split ? (long long)component : 0),
        .components = split ? 1 : components_of(in, array),
        .component = split ? 0 : component,
        .offsets = iw_h5_numbers(h5, iw_text(in, "%s/%s:offsets=0", group, array), NULL)};
    for (int i = 0; i < 6; i++) {
        data->ends[i] = iw_h5_member_numbers(h5, iw_h5_join(h5, group, "boxes"), NULL, corners[i]);
        if (data->ends[i].count != data->ends[0].count) return iw_refuse_flat(in, data->path);
    }
    (void)read_triple(in, iw_text(in, "%s/%s_attributes", group, array), "outputGhost", data->ghosts);
    iw_view stored;
    data->length = iw_h5_shape(h5, data->path, &stored) && stored.rank == 1 ? (double)stored.shape[0] : 0;
    if (data->ends[0].count == 0 || fits(data)) return IW_OK;
    /* Only now, since some writers of cell data set data_centering too. */
    data->surrounding = (unsigned)iw_max(iw_small(iw_h5_number(h5, "/", "data_centering", 0)), 0) & 7;
    return fits(data) ? IW_OK
                      : iw_refuse(in, "%s does not fit %s/boxes, with its outputGhost and data_centering",
                                  data->path, group);
}

/* AMReX's boxes count nodes on the axes where boxcenter has a 1. */
static iw_status find_sites(iw_input *in, const level_data *data, iw_hierarchy *tree) {
    for (int axis = 0; axis < 3 && data->ends[0].count; axis++) {
        const iw_numbers nodal = iw_h5_member_numbers(&in->h5, iw_h5_join(&in->h5, data->group, "boxcenter"),
                                                      NULL, iw_text(in, "%c", "ijk"[axis]));
        const iw_site site =
            data->surrounding >> axis & 1 || (nodal.count && nodal.at[0] != 0) ? IW_AT_NODES : IW_AT_CENTRES;
        if (tree->count && site != tree->site[axis])
            return iw_refuse(in, "%s is centred otherwise than the level before", data->path);
        tree->site[axis] = site;
    }
    return IW_OK;
}

static iw_status add_level(iw_input *in, int number, const char *array, int64_t component,
                           iw_hierarchy *tree) {
    level_data data;
    iw_status status = read_level(in, number, array, component, &data);
    if (status == IW_OK) status = find_sites(in, &data, tree);
    if (status != IW_OK) return status;
    double origin[3], spacing[3], start = data.offsets.count ? data.offsets.at[0] : 0;
    read_spacing(in, data.group, spacing);
    read_origin(in, data.group, spacing, origin);
    for (size_t b = 0; b < data.ends[0].count; b++) {
        const iw_view view = view_of(&data, b);
        iw_grid_block *block = iw_hierarchy_add(in, tree, in->path, data.path, &view);
        if (!block) return iw_fail_memory(in->err);
        block->level = number;
        block->piece.flat = true;
        block->piece.start = (int64_t)start;
        for (int axis = 0; axis < 3; axis++) {
            block->piece.skip[axis] = iw_small(data.ghosts[axis]);
            block->size[axis] -= 2 * block->piece.skip[axis];
            block->spacing[axis] = spacing[axis];
            block->low[axis] = origin[axis] + data.ends[axis].at[b] * spacing[axis];
        }
        start += length_of(&view);
    }
    return IW_OK;
}

static iw_status find_coordinates(iw_input *in, iw_placement *place) {
    const double pluto = iw_h5_number(&in->h5, "/level_0", "geometry", 1),
                 amrex = iw_h5_number(&in->h5, "/", "coordinate_system", 0);
    place->coordinates = pluto == 3 ? IW_CYLINDRICAL : pluto == 4 ? IW_SPHERICAL : IW_CARTESIAN;
    /* The others are systems for fewer dimensions. */
    if ((amrex != 0 || (pluto != 1 && place->coordinates == IW_CARTESIAN)) && !in->options->has_coordinates)
        return iw_refuse(in, "its %s is %g; say what that is with --coordinates",
                         amrex != 0 ? "coordinate_system" : "geometry", amrex != 0 ? amrex : pluto);
    const char *ending = strrchr(iw_path_name(in->path), '.');
    const char *map = ending ? iw_text(in, "%.*s.map%s", (int)(ending - in->path), in->path, ending) : "";
    if (iw_file_exists(map) && !in->options->has_spacing)
        return iw_refuse(in, "its grid is mapped by %s, which is not supported; --spacing places it evenly",
                         map);
    return IW_OK;
}

/* PLUTO's blocks lie evenly in the logarithm of r over domBeg1. */
static iw_status stretch_radius(iw_input *in, iw_variable *variable) {
    iw_placement *place = &variable->place;
    const int64_t count = variable->source->samples[0];
    const double inner = iw_h5_number(&in->h5, "/level_0", "domBeg1", NAN);
    double *edges = NULL;
    if (!IW_ARENA_NEW(&in->arena, edges, count + 1)) return iw_fail_memory(in->err);
    for (int64_t i = 0; i <= count; i++) {
        const double logarithm = place->origin[0] + (double)i * place->basis[0][0];
        edges[i] = fabs(logarithm) < LARGEST_LOGARITHM ? inner * iw_exponential(logarithm) : NAN;
    }
    place->edges[0] = edges;
    iw_place_evenly(place, 0, 0, 1, 0.5);
    return IW_OK;
}

static iw_status open_levels(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    const int only = entry->path[0] ? iw_small(iw_last_number(iw_parent(in, entry->path))) : -1;
    iw_hierarchy tree = {0};
    iw_status status = IW_OK;
    for (int level = 0; status == IW_OK && iw_h5_is_group(&in->h5, iw_text(in, "/level_%d", level)); level++)
        if (only < 0 || only == level)
            status = add_level(in, level, entry->detail, entry->part + variable->component, &tree);
    if (status == IW_OK) status = find_coordinates(in, &variable->place);
    if (status == IW_OK) status = iw_hierarchy_join(in, &tree, "each level's boxes and dx", variable);
    return status == IW_OK && has_logarithmic_radius(in) ? stretch_radius(in, variable) : status;
}

const iw_layout iw_layout_chombo = {.name = "Chombo",
                                    .evidence = "the dataset /level_0/boxes",
                                    .recognise = recognise,
                                    .list = list,
                                    .list_dataset = list_dataset,
                                    .open = open_levels};

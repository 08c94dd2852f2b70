/* Parthenon, and codes on it such as AthenaPK: arrays [block, components..., z, y, x] for the leaves of an
 * octree, whose faces are in /Locations. */
#include "core/elementary.h"
#include "volume/blocks/hierarchy.h"
#include "volume/input/open_dataset.h"
#include "volume/input/plain_files.h"

#include <math.h>
#include <string.h>

static bool recognise(iw_input *in) {
    return iw_h5_has(&in->h5, "/Info", "MeshBlockSize") && iw_h5_is_dataset(&in->h5, "/Locations/x");
}

/* The first format had the components last. */
static int dimension_of_x(iw_input *in, const iw_view *view) {
    return view->rank == 5 && iw_h5_number(&in->h5, "/Info", "OutputFormatVersion", 0) < 2 ? 3
                                                                                           : view->rank - 1;
}

static bool counts_components(int dimension, int x) {
    return dimension > x || (dimension > 0 && dimension < x - 2);
}

/* An entry's part is its component, or -1 for all of them. */
static iw_status list_dataset(iw_input *in, const char *name, iw_strings labels, iw_input_entry entry,
                              iw_input_entries *entries) {
    iw_view view;
    entry.path = iw_h5_join(&in->h5, "/", name);
    if (!iw_h5_shape(&in->h5, entry.path, &view)) return iw_dataset_refuse(in, &in->h5, entry.path);
    if (view.rank < 4 || iw_is_one_of(iw_h5_string(&in->h5, entry.path, "TopologicalLocation"), "None"))
        return IW_OK;
    double components = 1;
    for (int d = 0, x = dimension_of_x(in, &view); d < view.rank; d++)
        if (counts_components(d, x)) components *= (double)view.shape[d];
    const iw_status status = iw_check_counts(in, entry.path, 1, (int64_t)fmin(components, 0x1p60));
    const bool labelled = (double)labels.count == components;
    for (; labelled && (size_t)entry.part < labels.count; entry.part++) {
        entry.name = labels.at[entry.part];
        for (size_t i = 0; i < entries->count; i++)
            if (strcmp(entries->at[i].name, entry.name) == 0)
                entry.name = iw_text(in, "%s/%s", name, entry.name);
        iw_input_add(in, entries, entry);
    }
    if (status != IW_OK || (labelled && components != 3)) return status;
    entry.name = name;
    entry.part = -1;
    entry.components = (int64_t)components;
    iw_input_add(in, entries, entry);
    return IW_OK;
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    const iw_h5 *h5 = &in->h5;
    iw_strings datasets = iw_h5_strings(h5, "/Info", "OutputDatasetNames");
    if (datasets.count == 0) datasets = iw_h5_strings(h5, "/Info", "DatasetNames");
    if (datasets.count == 0)
        return iw_refuse(in, "is unfinished: /Info lacks OutputDatasetNames, which Parthenon writes last");
    const iw_strings labels = iw_h5_strings(h5, "/Info", "ComponentNames");
    const iw_numbers counts = iw_h5_numbers(h5, "/Info", "NumComponents");
    const iw_input_entry entry = {
        .step = iw_step_of(iw_h5_number(h5, "/Info", "NCycle", NAN), iw_h5_number(h5, "/Info", "Time", NAN))};
    in->flat |= iw_h5_number(h5, "/Info", "NumDims", 3) < 3;
    iw_status status = IW_OK;
    for (size_t d = 0, next = 0; d < datasets.count && status == IW_OK; d++) {
        const int64_t claimed = d < counts.count ? iw_whole(counts.at[d]) : 0;
        const size_t count = (size_t)iw_clamp(claimed, 0, (int64_t)(labels.count - next));
        status = list_dataset(in, datasets.at[d], (iw_strings){count, count ? labels.at + next : NULL}, entry,
                              entries);
        next += count;
    }
    return status;
}

/* One of Parthenon's own axes, x1 to x3. */
typedef struct {
    iw_numbers faces; /* [block, index] */
    int64_t cells, ghosts;
    int halvings;              /* 1 for a variable on cells of half the size, which Parthenon calls fine */
    double low, high, spacing; /* of the root grid */
    iw_site site;
} axis_data;

static iw_status read_axes(iw_input *in, int64_t blocks, axis_data axes[3]) {
    const iw_h5 *h5 = &in->h5;
    double domain[9], root[3];
    if (!iw_h5_vector(h5, "/Info", "RootGridDomain", 9, domain) ||
        !iw_h5_vector(h5, "/Info", "RootGridSize", 3, root))
        return iw_refuse(in, "/Info lacks RootGridDomain or RootGridSize");
    const int ghosts = iw_h5_number(h5, "/Info", "IncludesGhost", 0) != 0
                           ? iw_small(iw_h5_number(h5, "/Info", "NGhost", 0))
                           : 0;
    for (size_t k = 0; k < 3; k++) {
        axis_data *axis = axes + k;
        *axis = (axis_data){.faces = iw_h5_numbers(h5, iw_text(in, "/Locations/%c", (char)('x' + k)), NULL),
                            .ghosts = ghosts,
                            .low = domain[3 * k],
                            .high = domain[3 * k + 1],
                            .spacing = (domain[3 * k + 1] - domain[3 * k]) / root[k]};
        axis->cells = (int64_t)axis->faces.count / iw_max(blocks, 1) - 1 - 2 * axis->ghosts;
        if (ghosts < 0 || axis->cells < 1 || (int64_t)axis->faces.count % iw_max(blocks, 1) != 0)
            return iw_refuse(in, "/Locations/%c does not fit its blocks", (char)('x' + k));
    }
    return IW_OK;
}

/* Arrays that are not on cells have one more sample on every axis. Those on faces and edges have first a
 * dimension for the axis that they are across or along. */
static iw_status find_sites(iw_input *in, const char *path, const iw_view *view, axis_data axes[3]) {
    const char *location = iw_h5_string(&in->h5, path, "TopologicalLocation");
    const bool faces = iw_is_one_of(location, "Face"), edges = iw_is_one_of(location, "Edge"),
               padded = faces || edges || iw_is_one_of(location, "Node");
    for (int k = 0; k < 3; k++) {
        const bool own = view->fixed[1] == k;
        axes[k].site = padded && (faces ? own : !edges || !own) ? IW_AT_NODES : IW_AT_CENTRES;
        const int64_t cells = view->shape[dimension_of_x(in, view) - k] - 2 * axes[k].ghosts - padded;
        axes[k].halvings = k ? axes->halvings : cells > axes->cells;
        if (cells != axes[k].cells << axes[k].halvings ||
            ((faces || edges) && (view->rank < 5 || view->shape[1] != 3)))
            return iw_refuse(in, "%s does not have a value for each cell, face, edge or node of its blocks",
                             path);
    }
    return IW_OK;
}

static bool could_be_angle(const axis_data *axis, bool whole_turn) {
    const double turns = (axis->high - axis->low) / (2 * IW_PI);
    return turns < 1.00001 && (!whole_turn || turns > 0.99999);
}

/* Parthenon's cylinders run r, z, phi and AthenaPK's r, phi, z, under one name. Sets which is our second. */
static iw_status find_phi(iw_input *in, const axis_data axes[3], int *second) {
    const char *given = in->options->axes;
    *second = iw_is_set(given) && strcmp(given, "yzx") == 0 ? 2 : 1;
    if (iw_is_set(given) || in->options->has_coordinates) return IW_OK;
    for (int whole_turn = 0; whole_turn < 2; whole_turn++)
        if (could_be_angle(axes + 1, whole_turn) != could_be_angle(axes + 2, whole_turn)) {
            *second = could_be_angle(axes + 1, whole_turn) ? 1 : 2;
            return IW_OK;
        }
    return iw_refuse(
        in, "its cylindrical x2 and x3 could be phi and z, or z and phi; give --axes zyx for the first, "
            "or --axes yzx for the second");
}

/* Whether a block of the input deck has a line that starts with `start` once its blanks are taken out. */
static bool deck_has(iw_input *in, const char *block, const char *start) {
    const char *at = strstr(iw_h5_string(&in->h5, "/Input", "File"), block);
    while (at && (at = strchr(at, '\n')) && *++at != '<') {
        const char *wanted = start;
        while (*wanted && (*at == ' ' || *at == *wanted)) wanted += *at++ != ' ';
        if (!*wanted) return true;
    }
    return false;
}

/* The Coordinates of a mapped grid are still Parthenon's own. Returns what shows the mapping, or null. Which
 * variable holds the nodes' places is said only in the XDMF file, so without that its name must tell. */
static const char *find_mapping(iw_input *in) {
    if (deck_has(in, "<coordinates>", "base=") && !deck_has(in, "<coordinates>", "base=cartesian"))
        return "the <coordinates> of its input deck";
    iw_file_start xdmf;
    iw_read_start(iw_text(in, "%s.xdmf", in->path), &xdmf);
    if (strstr(xdmf.bytes, "3DSMesh")) return "the 3DSMesh of its .xdmf";
    const iw_strings names = iw_h5_children(&in->h5, "/");
    for (size_t i = 0; i < names.count; i++) {
        const char *name = names.at[i], *path = iw_h5_join(&in->h5, "/", name);
        iw_view view;
        if ((strstr(name, "coord") || strstr(name, "location") || strstr(name, "position")) &&
            iw_h5_shape(&in->h5, path, &view) && view.rank == 5 && view.shape[1] >= 3)
            return iw_text(in, "its variable %s", name);
    }
    return NULL;
}

static iw_status read_coordinates(iw_input *in, const axis_data axes[3], iw_placement *place, int *second) {
    const char *system = iw_h5_string(&in->h5, "/Info", "Coordinates");
    if (!iw_is_one_of(system, "UniformCartesian UniformCylindrical UniformSpherical") &&
        !in->options->has_coordinates)
        return iw_refuse(in, "its Coordinates are \"%s\"; say what that is with --coordinates", system);
    const char *mapping = in->options->has_coordinates ? NULL : find_mapping(in);
    if (mapping)
        return iw_refuse(in,
                         "by %s, the code maps x1, x2 and x3 to other places, which is not read; "
                         "--coordinates takes them as they stand",
                         mapping);
    place->coordinates = iw_is_one_of(system, "UniformSpherical")     ? IW_SPHERICAL
                         : iw_is_one_of(system, "UniformCylindrical") ? IW_CYLINDRICAL
                                                                      : IW_CARTESIAN;
    return place->coordinates == IW_CYLINDRICAL ? find_phi(in, axes, second) : IW_OK;
}

/* Levels and places come from the faces, since the logical ones count from each tree of a forest. */
static iw_status add_block(iw_input *in, const char *path, const iw_view *view, const axis_data axes[3],
                           const int order[3], iw_hierarchy *tree) {
    iw_grid_block *block = iw_hierarchy_add(in, tree, in->path, path, view);
    if (!block) return iw_fail_memory(in->err);
    for (int a = 0; a < 3; a++) {
        const axis_data *axis = axes + order[a];
        const double *face =
            axis->faces.at + view->fixed[0] * (axis->cells + 1 + 2 * axis->ghosts) + axis->ghosts;
        const double ratio = axis->spacing * (double)axis->cells / (face[axis->cells] - face[0]);
        if (a == 0) block->level = iw_small(round(log2(ratio)));
        block->piece.view.dimension[a] = view->dimension[a];
        block->piece.skip[a] = axis->ghosts;
        block->size[a] = (axis->cells << axis->halvings) + (axis->site == IW_AT_NODES);
        block->spacing[a] = ldexp(axis->spacing, -block->level - axis->halvings);
        const double index = (face[0] - axis->low) / block->spacing[a];
        block->low[a] = axis->low + round(index) * block->spacing[a];
        tree->site[a] = axis->site;
        if (!(fabs(ldexp(ratio, -block->level) - 1) < 0.01 && fabs(index - round(index)) < 0.1))
            return iw_refuse(
                in, "by /Locations, block %lld is no even refinement of the root grid, or was never written",
                (long long)view->fixed[0]);
    }
    return IW_OK;
}

static iw_status open_blocks(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    iw_view view;
    if (!iw_h5_shape(&in->h5, entry->path, &view)) return iw_dataset_refuse(in, &in->h5, entry->path);
    const int x = dimension_of_x(in, &view);
    int64_t component = entry->part < 0 ? variable->component : entry->part;
    for (int d = view.rank - 1; d > 0; d--) {
        if (!counts_components(d, x)) continue;
        view.fixed[d] = component % iw_max(view.shape[d], 1);
        component /= iw_max(view.shape[d], 1);
    }
    axis_data axes[3];
    int second = 1;
    iw_status status = read_axes(in, view.shape[0], axes);
    if (status == IW_OK) status = find_sites(in, entry->path, &view, axes);
    if (status == IW_OK) status = read_coordinates(in, axes, &variable->place, &second);
    const int order[3] = {0, second, 3 - second};
    for (int a = 0; a < 3; a++) view.dimension[a] = x - order[a];
    iw_hierarchy tree = {.leaves_only = true};
    for (; view.fixed[0] < view.shape[0] && status == IW_OK; view.fixed[0]++)
        status = add_block(in, entry->path, &view, axes, order, &tree);
    if (status != IW_OK) return status;
    const iw_field_options *given = in->options;
    iw_field_options turned = *given;
    if (second == 2) {
        in->axes = "yzx";
        turned.axes = NULL;
    }
    in->options = &turned;
    status =
        iw_hierarchy_join(in, &tree, "Coordinates, RootGridDomain and the faces in /Locations", variable);
    in->options = given;
    return status;
}

const iw_layout iw_layout_parthenon = {.name = "Parthenon",
                                       .evidence = "the attribute MeshBlockSize of /Info, and /Locations",
                                       .recognise = recognise,
                                       .list = list,
                                       .open = open_blocks};

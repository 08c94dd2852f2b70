/* openPMD 1.x: /data/<iteration>/<meshes>/<record>[/<component>], in SI units. */
#include "volume/layouts/standards/openpmd.h"

#include "volume/input/open_dataset.h"

#include <math.h>
#include <string.h>

typedef struct {
    iw_input *in;
    const iw_openpmd_container *container;
} series;

static bool has(series file, const char *path, const char *attribute) {
    return file.container->has(file.in, path, attribute);
}

/* True, and sets `values`, only if there are just `count`. */
static bool vector(series file, const char *path, const char *attribute, size_t count, double *values) {
    const iw_numbers found = file.container->numbers(file.in, path, attribute);
    if (found.count == count) memcpy(values, found.at, count * sizeof *values);
    return found.count == count;
}

static double number(series file, const char *path, const char *attribute, double otherwise) {
    (void)vector(file, path, attribute, 1, &otherwise);
    return otherwise;
}

static const char *string(series file, const char *path, const char *attribute) {
    const iw_strings found = file.container->strings(file.in, path, attribute);
    return found.count ? found.at[0] : "";
}

static iw_status place_by(series file, const char *path, const char *attribute, double values[3]) {
    return vector(file, path, attribute, 3, values) || !has(file, path, attribute)
               ? IW_OK
               : iw_refuse_place_attribute(file.in, path, attribute, 3);
}

static bool is_component(series file, const char *path) {
    return file.container->is_array(file.in, path) || has(file, path, "value");
}

static void list_record(series file, const char *iteration, const char *record, iw_input_entries *entries) {
    iw_input *in = file.in;
    const double time = (number(file, iteration, "time", NAN) + number(file, record, "timeOffset", 0)) *
                        number(file, iteration, "timeUnitSI", 1);
    iw_input_entry entry = {.name = iw_path_name(record),
                            .path = record,
                            .detail = record,
                            .step = iw_step_of(iw_last_number(iteration), time)};
    if (is_component(file, record)) {
        iw_input_add(in, entries, entry);
        return;
    }
    const iw_strings components = file.container->children(file.in, record);
    for (size_t i = 0; i < components.count; i++) {
        entry.name = iw_below(in, iw_path_name(record), components.at[i]);
        entry.path = iw_below(in, record, components.at[i]);
        if (is_component(file, entry.path)) iw_input_add(in, entries, entry);
    }
}

iw_status iw_openpmd_list(iw_input *in, const iw_openpmd_container *container, iw_input_entries *entries) {
    const series file = {in, container};
    /* Smilei's is empty: its records lie in the iteration itself. */
    const char *meshes = has(file, "/", "meshesPath") ? string(file, "/", "meshesPath") : "meshes";
    const iw_strings iterations = file.container->children(file.in, "/data");
    for (size_t i = 0; i < iterations.count; i++) {
        const char *iteration = iw_below(in, "/data", iterations.at[i]);
        const char *group = iw_below(in, iteration, meshes);
        const iw_strings records = file.container->children(file.in, group);
        for (size_t r = 0; r < records.count; r++)
            list_record(file, iteration, iw_below(in, group, records.at[r]), entries);
    }
    return IW_OK;
}

static iw_status read_coordinates(series file, const char *record, iw_coordinates *coordinates) {
    iw_input *in = file.in;
    const char *geometry = string(file, record, "geometry");
    *coordinates = iw_is_one_of(geometry, "cylindrical") ? IW_CYLINDRICAL
                   : iw_is_one_of(geometry, "spherical") ? IW_SPHERICAL
                                                         : IW_CARTESIAN;
    if (iw_is_one_of(geometry, "thetaMode"))
        return iw_refuse(in,
                         "%s holds azimuthal modes on a 2-D grid (thetaMode), which is no volume; rebuild "
                         "the 3-D field first",
                         record);
    if (geometry[0] && !iw_is_one_of(geometry, "cartesian cylindrical spherical") &&
        !in->options->has_coordinates)
        return iw_refuse(in, "%s has the geometry \"%s\"; say what that is with --coordinates", record,
                         geometry);
    return IW_OK;
}

static char letter_of(const char *label, iw_coordinates coordinates) {
    static const char *const labels[3][3] = {
        {"x", "y", "z"}, {"r", "t theta phi", "z"}, {"r", "t theta", "p phi"}};
    for (int axis = 0; axis < 3; axis++)
        if (iw_is_one_of(label, labels[coordinates][axis])) return "xyz"[axis];
    return '?';
}

static iw_status open_values(series file, const char *path, const char *letters, iw_view *view,
                             iw_variable *variable) {
    iw_input *in = file.in;
    double shape[3];
    iw_status status = IW_OK;
    if (file.container->is_array(file.in, path)) {
        status = file.container->open(in, path, letters, view, variable);
    } else if (vector(file, path, "shape", 3, shape)) {
        *view = (iw_view){.rank = 3, .shape = {iw_whole(shape[0]), iw_whole(shape[1]), iw_whole(shape[2])}};
        status = iw_view_assign(in, view, letters, 0, 0);
        const iw_box whole = iw_view_box(view);
        variable->source = iw_box_source_constant(&in->arena, whole.high, number(file, path, "value", NAN));
    } else {
        return iw_refuse(in, "%s is a constant without a 3-D shape", path);
    }
    if (status != IW_OK) return status;
    const iw_value_rules rules = iw_rules_scaled(number(file, path, "unitSI", 1));
    variable->source = iw_box_source_unpacked(&in->arena, variable->source, &rules, 0);
    return variable->source ? IW_OK : iw_fail_memory(in->err);
}

static const char *unit_of(series file, const char *record) {
    iw_input *in = file.in;
    static const char *const bases[7] = {"m", "kg", "s", "A", "K", "mol", "cd"};
    double powers[7] = {0};
    const char *unit = "";
    (void)vector(file, record, "unitDimension", 7, powers);
    for (int i = 0; i < 7; i++)
        if (powers[i] != 0)
            unit = iw_text(in, "%s%s%s%s", unit, unit[0] ? " " : "", bases[i],
                           powers[i] == 1 ? "" : iw_text(in, "^%g", powers[i]));
    return unit;
}

/* Since 2.0 an axis may be a momentum, a time or anything else. */
static bool spans_space(series file, const char *record, iw_coordinates coordinates) {
    const iw_numbers powers = file.container->numbers(file.in, record, "gridUnitDimension");
    for (size_t i = 0; i < powers.count; i++)
        if (powers.at[i] != (i % 7 == 0) && (powers.at[i] != 0 || coordinates == IW_CARTESIAN)) return false;
    return true;
}

iw_status iw_openpmd_open(iw_input *in, const iw_openpmd_container *container, const iw_input_entry *entry,
                          iw_variable *variable) {
    const series file = {in, container};
    const char *record = entry->detail;
    iw_placement *place = &variable->place;
    iw_status status = read_coordinates(file, record, &place->coordinates);
    if (status != IW_OK) return status;
    /* The attributes share the writer's order of indices, which for Fortran is the reverse of the shape's. */
    const bool reversed = iw_is_one_of(string(file, record, "dataOrder"), "F");
    const iw_strings labels = file.container->strings(file.in, record, "axisLabels");
    if (labels.count == 1 || labels.count == 2)
        return iw_refuse(in, "%s is from a %zu-D run; a surface needs a 3-D field", record, labels.count);
    char letters[4] = "???";
    for (int d = 0; d < 3 && labels.count == 3; d++)
        letters[d] = letter_of(labels.at[reversed ? 2 - d : d], place->coordinates);
    const bool named = strchr(letters, 'x') && strchr(letters, 'y') && strchr(letters, 'z');
    if (!named && !iw_is_set(in->options->axes))
        return iw_refuse(in, "the axisLabels of %s do not name its three axes; give --axes", record);
    if (!spans_space(file, record, place->coordinates) && !iw_is_set(in->options->axes))
        return iw_refuse(
            in, "by its gridUnitDimension, an axis of %s is no length; to draw it as one, give --axes",
            record);
    iw_view view;
    status = open_values(file, entry->path, named ? letters : "zyx", &view, variable);
    if (status != IW_OK) return status;
    double spacing[3] = {1, 1, 1}, offset[3] = {0}, position[3] = {0}, unit[3];
    unit[0] = unit[1] = unit[2] = number(file, record, "gridUnitSI", 1);
    const bool unit_per_axis = vector(file, record, "gridUnitSI", 3, unit);
    if (!vector(file, record, "gridSpacing", 3, spacing) && !in->options->has_spacing)
        return iw_refuse(in, "%s has no gridSpacing for three axes; give --spacing", record);
    status = place_by(file, record, "gridGlobalOffset", offset);
    if (status == IW_OK) status = place_by(file, entry->path, "position", position);
    if (status != IW_OK) return status;
    /* Smilei leaves the travel of its moving window out of gridGlobalOffset. */
    const double moved = number(file, iw_parent(in, record), "x_moved", 0);
    for (int axis = 0; axis < 3; axis++) {
        const int i = reversed ? 2 - view.dimension[axis] : view.dimension[axis];
        const double factor =
            iw_coordinate_is_angle(place->coordinates, axis) && !unit_per_axis ? 1 : unit[i];
        iw_place_evenly(place, axis, (offset[i] + (axis == 0 ? moved : 0)) * factor, spacing[i] * factor,
                        position[i]);
    }
    place->reason = iw_text(in, "the grid attributes of %s%s", record, moved != 0 ? ", and x_moved" : "");
    place->length_unit = "m";
    variable->value_unit = unit_of(file, record);
    return IW_OK;
}

/* openPMD 1.x: /data/<iteration>/<meshes>/<record>[/<component>], in SI units. */
#include "volume/input/open_dataset.h"

#include <math.h>
#include <string.h>

static bool recognise(iw_input *in) {
    return iw_h5_has(&in->h5, "/", "openPMD");
}

static bool is_component(const iw_h5 *h5, const char *path) {
    return iw_h5_is_dataset(h5, path) || iw_h5_has(h5, path, "value");
}

static void list_record(iw_input *in, const char *iteration, const char *record, iw_input_entries *entries) {
    const iw_h5 *h5 = &in->h5;
    const double time =
        (iw_h5_number(h5, iteration, "time", NAN) + iw_h5_number(h5, record, "timeOffset", 0)) *
        iw_h5_number(h5, iteration, "timeUnitSI", 1);
    iw_input_entry entry = {.name = iw_path_name(record),
                            .path = record,
                            .detail = record,
                            .step = iw_step_of(iw_last_number(iteration), time)};
    if (is_component(h5, record)) {
        iw_input_add(in, entries, entry);
        return;
    }
    const iw_strings components = iw_h5_children(h5, record);
    for (size_t i = 0; i < components.count; i++) {
        entry.name = iw_h5_join(h5, iw_path_name(record), components.at[i]);
        entry.path = iw_h5_join(h5, record, components.at[i]);
        if (is_component(h5, entry.path)) iw_input_add(in, entries, entry);
    }
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    const iw_h5 *h5 = &in->h5;
    /* Smilei's is empty: its records lie in the iteration itself. */
    const char *meshes = iw_h5_has(h5, "/", "meshesPath") ? iw_h5_string(h5, "/", "meshesPath") : "meshes";
    const iw_strings iterations = iw_h5_children(h5, "/data");
    for (size_t i = 0; i < iterations.count; i++) {
        const char *iteration = iw_h5_join(h5, "/data", iterations.at[i]);
        const char *group = iw_h5_join(h5, iteration, meshes);
        const iw_strings records = iw_h5_children(h5, group);
        for (size_t r = 0; r < records.count; r++)
            list_record(in, iteration, iw_h5_join(h5, group, records.at[r]), entries);
    }
    return IW_OK;
}

static iw_status read_coordinates(iw_input *in, const char *record, iw_coordinates *coordinates) {
    const char *geometry = iw_h5_string(&in->h5, record, "geometry");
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

static iw_status open_values(iw_input *in, const char *path, const char *letters, iw_view *view,
                             iw_variable *variable) {
    double shape[3];
    iw_status status = IW_OK;
    if (iw_h5_is_dataset(&in->h5, path)) {
        status = iw_dataset_open_as(in, &in->h5, path, letters, 0, 0, view, variable);
    } else if (iw_h5_vector(&in->h5, path, "shape", 3, shape)) {
        *view = (iw_view){.rank = 3, .shape = {iw_whole(shape[0]), iw_whole(shape[1]), iw_whole(shape[2])}};
        status = iw_view_assign(in, view, letters, 0, 0);
        const iw_box whole = iw_view_box(view);
        variable->source =
            iw_box_source_constant(&in->arena, whole.high, iw_h5_number(&in->h5, path, "value", NAN));
    } else {
        return iw_refuse(in, "%s is a constant without a 3-D shape", path);
    }
    if (status != IW_OK) return status;
    const iw_value_rules rules = iw_rules_scaled(iw_h5_number(&in->h5, path, "unitSI", 1));
    variable->source = iw_box_source_unpacked(&in->arena, variable->source, &rules, 0);
    return variable->source ? IW_OK : iw_fail_memory(in->err);
}

static const char *unit_of(iw_input *in, const char *record) {
    static const char *const bases[7] = {"m", "kg", "s", "A", "K", "mol", "cd"};
    double powers[7] = {0};
    const char *unit = "";
    (void)iw_h5_vector(&in->h5, record, "unitDimension", 7, powers);
    for (int i = 0; i < 7; i++)
        if (powers[i] != 0)
            unit = iw_text(in, "%s%s%s%s", unit, unit[0] ? " " : "", bases[i],
                           powers[i] == 1 ? "" : iw_text(in, "^%g", powers[i]));
    return unit;
}

/* Since 2.0 an axis may be a momentum, a time or anything else. */
static bool spans_space(const iw_h5 *h5, const char *record, iw_coordinates coordinates) {
    const iw_numbers powers = iw_h5_numbers(h5, record, "gridUnitDimension");
    for (size_t i = 0; i < powers.count; i++)
        if (powers.at[i] != (i % 7 == 0) && (powers.at[i] != 0 || coordinates == IW_CARTESIAN)) return false;
    return true;
}

static iw_status open_mesh(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    const iw_h5 *h5 = &in->h5;
    const char *record = entry->detail;
    iw_placement *place = &variable->place;
    iw_status status = read_coordinates(in, record, &place->coordinates);
    if (status != IW_OK) return status;
    /* The attributes share the writer's order of indices, which for Fortran is the reverse of the shape's. */
    const bool reversed = iw_is_one_of(iw_h5_string(h5, record, "dataOrder"), "F");
    const iw_strings labels = iw_h5_strings(h5, record, "axisLabels");
    if (labels.count == 1 || labels.count == 2)
        return iw_refuse(in, "%s is from a %zu-D run; a surface needs a 3-D field", record, labels.count);
    char letters[4] = "???";
    for (int d = 0; d < 3 && labels.count == 3; d++)
        letters[d] = letter_of(labels.at[reversed ? 2 - d : d], place->coordinates);
    const bool named = strchr(letters, 'x') && strchr(letters, 'y') && strchr(letters, 'z');
    if (!named && !iw_is_set(in->options->axes))
        return iw_refuse(in, "the axisLabels of %s do not name its three axes; give --axes", record);
    if (!spans_space(h5, record, place->coordinates) && !iw_is_set(in->options->axes))
        return iw_refuse(
            in, "by its gridUnitDimension, an axis of %s is no length; to draw it as one, give --axes",
            record);
    iw_view view;
    status = open_values(in, entry->path, named ? letters : "zyx", &view, variable);
    if (status != IW_OK) return status;
    double spacing[3] = {1, 1, 1}, offset[3] = {0}, position[3] = {0}, unit[3];
    unit[0] = unit[1] = unit[2] = iw_h5_number(h5, record, "gridUnitSI", 1);
    const bool unit_per_axis = iw_h5_vector(h5, record, "gridUnitSI", 3, unit);
    if (!iw_h5_vector(h5, record, "gridSpacing", 3, spacing) && !in->options->has_spacing)
        return iw_refuse(in, "%s has no gridSpacing for three axes; give --spacing", record);
    status = iw_place_attribute(in, record, "gridGlobalOffset", 3, offset);
    if (status == IW_OK) status = iw_place_attribute(in, entry->path, "position", 3, position);
    if (status != IW_OK) return status;
    /* Smilei leaves the travel of its moving window out of gridGlobalOffset. */
    const double moved = iw_h5_number(h5, iw_parent(in, record), "x_moved", 0);
    for (int axis = 0; axis < 3; axis++) {
        const int i = reversed ? 2 - view.dimension[axis] : view.dimension[axis];
        const double factor =
            iw_coordinate_is_angle(place->coordinates, axis) && !unit_per_axis ? 1 : unit[i];
        iw_place_evenly(place, axis, (offset[i] + (axis == 0 ? moved : 0)) * factor, spacing[i] * factor,
                        position[i]);
    }
    place->reason = iw_text(in, "the grid attributes of %s%s", record, moved != 0 ? ", and x_moved" : "");
    place->length_unit = "m";
    variable->value_unit = unit_of(in, record);
    return IW_OK;
}

const iw_layout iw_layout_openpmd = {.name = "openPMD",
                                     .evidence = "the root attribute openPMD",
                                     .step_groups = "/data/*",
                                     .recognise = recognise,
                                     .list = list,
                                     .open = open_mesh};

#include "volume/layouts/cf/scales.h"

#include "core/elementary.h"
#include "volume/layouts/cf/placing.h"
#include "volume/layouts/cf/units.h"
#include "volume/layouts/hints/hints.h"

#include <string.h>

enum { MOST_AUXILIARY_VALUES = 1 << 24 };

/* The axis of the grid that a variable's dimension runs along, or -1. */
static int axis_along(const iw_placing *self, const char *variable, int d) {
    const iw_strings own = iw_h5_scales(self->dimensions->home.h5, variable, d);
    for (int axis = 0; axis < 3 && own.count; axis++) {
        const char *scale = self->dimensions->scales[self->view->dimension[axis]];
        if (scale && strcmp(scale, own.at[0]) == 0) return axis;
    }
    return -1;
}

/* The values along dimension d, if they change along no other; else empty. */
static iw_numbers line_of(iw_numbers all, const iw_view *shape, int d) {
    size_t stride = 1;
    for (int later = d + 1; later < shape->rank; later++) stride *= (size_t)shape->shape[later];
    const size_t count = (size_t)shape->shape[d];
    for (size_t i = 0; i < all.count; i++)
        if (all.at[i] != all.at[i / stride % count * stride]) return (iw_numbers){0};
    for (size_t i = 0; i < count && all.count; i++) all.at[i] = all.at[i * stride];
    return (iw_numbers){.count = all.count ? count : 0, .at = all.at};
}

static void note_map(iw_placing *self, const char *variable, char role) {
    const bool known = role >= 'x' && role <= 'z';
    self->unused = iw_text(
        self->in, "%s gives a coordinate that is neither a list along one axis nor a map on its dimensions",
        variable);
    self->unmapped |= known ? 1u << (role - 'x') : 7;
    if (known && !self->maps[role - 'x'] && iw_lies_on_field(self, variable))
        self->maps[role - 'x'] = variable;
}

/* Takes coordinates from a variable beside the scales, for an axis that has none or only numbers its samples.
 */
static void consider(iw_placing *self, const char *variable, char role) {
    iw_input *in = self->in;
    const iw_h5 *h5 = self->dimensions->home.h5;
    const char *unit = iw_h5_string(h5, variable, "units");
    iw_view shape;
    if (!iw_h5_shape(h5, variable, &shape) ||
        (!strchr("xyz", role) && (shape.rank > 1 || iw_metres_in(unit) == 0)))
        return;
    int along = -1, own = -1;
    double size = 1;
    bool wanted = false;
    for (int d = 0; d < shape.rank; d++) {
        const int axis = axis_along(self, variable, d);
        size *= (double)shape.shape[d];
        if (axis < 0) continue;
        const iw_axis_values *now = self->axes + axis;
        wanted |= !now->variable || (iw_is_unit_of_place(unit) && !iw_is_unit_of_place(now->unit));
        if (role == "xyz"[axis] || (shape.rank == 1 && (role == '?' || iw_is_set(in->options->axes))))
            along = d, own = axis;
    }
    /* A map's height or depth is a property of the columns, and no place of the samples. */
    if (!wanted || (role == 'z' && own < 0 && shape.rank > 1)) return;
    const iw_numbers line = own >= 0 && size <= MOST_AUXILIARY_VALUES
                                ? line_of(iw_scales_values(h5, variable), &shape, along)
                                : (iw_numbers){0};
    if (!line.count || (int64_t)line.count != iw_view_length(self->view, own))
        note_map(self, variable, role);
    else if (!iw_is_unit_of_place(self->axes[own].unit))
        self->axes[own] = (iw_axis_values){iw_path_name(variable), variable, unit, line};
}

static char role_of(const iw_h5 *h5, const char *variable) {
    const char role = iw_role_of_attributes(h5, variable);
    const char *name = iw_path_name(variable);
    if (role != '?') return role;
    if (iw_is_one_of(name, "nav_lon xlong lon_rho lon_u lon_v x_rho x_u x_v")) return 'x';
    if (iw_is_one_of(name, "nav_lat xlat lat_rho lat_u lat_v y_rho y_u y_v")) return 'y';
    if (iw_is_one_of(name, "nav_lev z_rho z_w")) return 'z';
    return iw_role_of_name(name);
}

/* CM1's levels are nominal heights, which its terrain zs displaces. */
static void consider_terrain(iw_placing *self) {
    const iw_h5_object field = self->dimensions->home;
    if (!iw_h5_has(field.h5, "/", "CM1 version") && !iw_h5_has(field.h5, "/", "cm1 version")) return;
    const char *terrain = iw_scales_find(self->in, field, "zs"),
               *heights = iw_scales_find(self->in, field, "zhval");
    const iw_numbers ground = terrain ? iw_scales_values(field.h5, terrain) : (iw_numbers){0};
    size_t flat = 0;
    while (flat < ground.count && ground.at[flat] == 0) flat++;
    if (flat == ground.count) return;
    self->unused = "its levels follow the terrain zs, and no zhval on its dimensions gives their heights";
    self->unmapped |= 1u << 2;
    if (heights && iw_lies_on_field(self, heights)) self->maps[2] = heights;
}

static bool lacks_any(const iw_placing *self) {
    return !self->axes[0].variable || !self->axes[1].variable || !self->axes[2].variable;
}

/* Those that the field names; and for an axis that still has none, any in its group. */
static void consider_others(iw_placing *self) {
    const iw_h5_object field = self->dimensions->home;
    const iw_strings named = iw_scales_auxiliaries(self->in, field);
    for (size_t i = 0; i < named.count; i++) consider(self, named.at[i], role_of(field.h5, named.at[i]));
    if (!lacks_any(self) || self->unused) return;
    const char *group = iw_parent(self->in, field.path);
    const iw_strings names = iw_h5_children(field.h5, group);
    for (size_t i = 0; i < names.count; i++) {
        const char *path = iw_h5_join(field.h5, group, names.at[i]);
        const char role = role_of(field.h5, path);
        iw_view shape;
        if (strchr("xyz", role) && strcmp(path, field.path) != 0 && iw_h5_shape(field.h5, path, &shape) &&
            (shape.rank == 1 || role != 'z' || iw_is_one_of(names.at[i], "z z_rho z_w")))
            consider(self, path, role);
    }
}

/* Angles become radians, and lengths in several units become metres. */
static void take_values(iw_placing *self, iw_placement *place) {
    double metres = 0;
    bool all_lengths = true, alike = true;
    for (int axis = 0; axis < 3; axis++) {
        if (iw_coordinate_is_angle(place->coordinates, axis)) continue;
        const double own = iw_metres_in(self->axes[axis].unit);
        all_lengths &= own > 0;
        alike &= metres == 0 || own == metres;
        metres = own;
    }
    const bool converts = all_lengths && !alike && !self->in->options->has_spacing;
    for (int axis = 0; axis < 3; axis++) {
        const iw_axis_values *own = self->axes + axis;
        if (!own->variable) place->offset[axis] = iw_stagger_of(own->name);
        if (!own->variable) continue;
        const bool degrees = strncmp(own->unit, "deg", 3) == 0,
                   angle = iw_coordinate_is_angle(place->coordinates, axis);
        const double factor = angle ? degrees ? IW_PI / 180 : 1 : converts ? iw_metres_in(own->unit) : 1;
        for (size_t i = 0; i < own->values.count; i++) own->values.at[i] *= factor;
        const bool of_edges = (int64_t)own->values.count > iw_view_length(self->view, axis);
        *(of_edges ? &place->edges[axis] : &place->nodes[axis]) = own->values.at;
        if (place->coordinates == IW_CARTESIAN) {
            place->axis_names[axis] = strcmp(own->name, "unnamed") != 0 ? own->name : NULL;
            place->axis_units[axis] = own->unit;
        }
        if (angle || !own->unit[0]) continue;
        place->mixed_units |=
            !all_lengths &&
            (degrees || (place->length_unit[0] && strcmp(own->unit, place->length_unit) != 0));
        place->length_unit = converts ? "m" : own->unit;
    }
    place->mixed_units |= lacks_any(self) && place->length_unit[0];
    if (place->mixed_units) place->length_unit = "";
}

/* A vector's components go by their labels. Dedalus has none, and stores them in the order of its axes. */
static void direct_components(const iw_placing *self, iw_placement *place) {
    const iw_h5_object field = self->dimensions->home;

    if (iw_h5_has(field.h5, "/", "handler_name") || iw_h5_has(field.h5, field.path, "grid_space")) {
        for (int axis = 0; axis < 3; axis++) place->component_along[axis] = iw_view_order(self->view, axis);
        place->knows_components = true;
    }
    for (int d = 0; d < self->view->rank; d++) {
        const char *scale = self->dimensions->scales[d];
        if (!scale || self->view->shape[d] != 3) continue;
        const iw_strings labels = iw_h5_strings(field.h5, scale, NULL);
        static const char *const names[3] = {"x u", "y v", "z w"};
        int along[3] = {-1, -1, -1};
        for (size_t n = 0; n < 9 && labels.count == 3; n++)
            if (iw_is_one_of(labels.at[n % 3], names[n / 3])) along[n / 3] = (int)(n % 3);
        if (along[0] < 0 || along[1] < 0 || along[2] < 0 || place->coordinates != IW_CARTESIAN) continue;
        memcpy(place->component_along, along, sizeof along);
        place->knows_components = true;
    }
}

static iw_status read_axes(iw_placing *self) {
    iw_input *in = self->in;
    const iw_h5 *h5 = self->dimensions->home.h5;
    for (int axis = 0; axis < 3; axis++) {
        const int d = self->view->dimension[axis];
        const char *scale = self->dimensions->values[d], *attached = self->dimensions->scales[d];
        iw_axis_values *own = self->axes + axis;
        *own = (iw_axis_values){.name = self->dimensions->names[d], .unit = ""};
        if (!scale && attached && !iw_h5_scale_is_empty(h5, attached)) {
            self->unused =
                iw_text(in, "the scale %s is no list of numbers that fits its dimension", attached);
            self->unmapped |= 1u << axis;
        }
        if (!scale) continue;
        *own =
            (iw_axis_values){own->name, scale, iw_h5_string(h5, scale, "units"), iw_scales_values(h5, scale)};
        if (own->values.count == 0)
            return iw_refuse(in, "the coordinates %s are empty or cannot be read", scale);
    }
    return IW_OK;
}

/* For the axes without coordinates: not beside lengths, nor if the file has other lists or spacings. */
static bool indices_will_do(const iw_placing *self, const char *path) {
    for (int axis = 0; axis < 3; axis++) {
        const int64_t count = iw_view_length(self->view, axis);
        if (self->axes[axis].variable ? iw_metres_in(self->axes[axis].unit) > 0
                                      : iw_hinted_list(self->in, path, IW_AXIS_LISTS[axis], count).count > 0)
            return false;
    }
    const iw_facts facts = iw_facts_round(self->in, path);
    iw_placement hinted = iw_placement_identity();
    bool spaced = false;
    return iw_place_by_facts(&facts, self->view, &hinted, &spaced) == IW_OK && !spaced &&
           hinted.origin[0] == 0 && hinted.origin[1] == 0 && hinted.origin[2] == 0;
}

static iw_status refuse_placing(iw_input *in, const char *path, const char *cause) {
    return iw_refuse(in,
                     "%s cannot be placed: %s; --spacing and --origin give it even steps, and "
                     "--coordinates cartesian takes the 1-D coordinates as they stand, or else indices",
                     path, cause);
}

static iw_status place_by_maps(iw_placing *self, const char *path, iw_variable *variable) {
    iw_input *in = self->in;
    const bool wrf = iw_is_wrf(self);
    if (!wrf && (self->dimensions->coordinates != IW_CARTESIAN || !iw_adopt_maps(self)))
        return refuse_placing(in, path, self->unused);
    for (int axis = 0; axis < 3 && !wrf; axis++)
        if (!self->axes[axis].variable && !indices_will_do(self, path))
            return refuse_placing(
                in, path, iw_text(in, "it has other coordinates, but none for %s", self->axes[axis].name));
    if (wrf) variable->layout = iw_text(in, "WRF in %s", variable->layout);
    const iw_status status = iw_place_by_maps(self, variable);
    return status == IW_ERR_INPUT && in->err ? refuse_placing(in, path, iw_text(in, "%s", in->err->message))
                                             : status;
}

iw_status iw_scales_place(iw_input *in, const char *path, const iw_view *view,
                          const iw_dimensions *dimensions, iw_variable *variable) {
    const iw_field_options *options = in->options;
    iw_placement *place = &variable->place;
    variable->layout = iw_scales_layout(in, path);
    iw_placing self = {.in = in, .view = view, .dimensions = dimensions};
    const iw_status status = read_axes(&self);
    if (status != IW_OK) return status;
    const bool overridden = options->has_spacing || options->has_coordinates;
    if (!overridden && iw_is_wrf(&self) && iw_scales_find(in, dimensions->home, "PH"))
        return place_by_maps(&self, path, variable);
    if (!options->has_spacing) consider_others(&self);
    if (!overridden) consider_terrain(&self);
    const char *used = "", *lacking = "";
    bool parametric = false;
    for (const iw_axis_values *own = self.axes; own < self.axes + 3; own++) {
        const char **list = own->variable ? &used : &lacking;
        *list = iw_text(in, "%s%s%s", *list, **list ? ", " : "", own->name);
        if (!own->variable || !iw_h5_has(dimensions->home.h5, own->variable, "formula_terms")) continue;
        self.unused = iw_text(in, "%s is parametric, and its formula_terms give each column its own heights",
                              own->name);
        parametric = true;
    }
    if (self.unused && !overridden) return place_by_maps(&self, path, variable);
    if (!self.unused && used[0] && lacking[0] && !indices_will_do(&self, path))
        self.unused = iw_text(in, "it has coordinates for %s, but none for %s", used, lacking);
    if (self.unused && !overridden) return refuse_placing(in, path, self.unused);
    place->coordinates = options->has_coordinates ? options->coordinates
                         : used[0]                ? dimensions->coordinates
                                                  : IW_CARTESIAN;
    direct_components(&self, place);
    if (parametric && lacking[0] && options->has_spacing) {
        for (int axis = 0; axis < 3; axis++) self.axes[axis].variable = NULL;
        used = "";
    }
    take_values(&self, place);
    if (!used[0] && !self.unused && !options->has_spacing) {
        const iw_facts facts = iw_facts_round(in, path);
        return iw_hinted_place(&facts, view, place);
    }
    place->reason = !used[0] ? "by index"
                             : iw_text(in, "the coordinates %s%s%s", used,
                                       lacking[0] ? ", and the indices of " : "", lacking);
    return IW_OK;
}

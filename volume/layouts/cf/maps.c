/* Curvilinear grids in NetCDF: coordinates of two or three dimensions, formula_terms, WRF and ROMS. */
#include "volume/layouts/cf/placing.h"

#include "volume/blocks/stored_points.h"
#include "volume/layouts/cf/units.h"
#include "volume/layouts/cf/vertical.h"

#include <math.h>
#include <string.h>
#include <strings.h>

double iw_stagger_of(const char *dimension) {
    if (iw_ends_with(dimension, "_stag") || iw_is_one_of(dimension, "s_w")) return -0.5;
    return iw_is_one_of(dimension, "xi_u xi_psi eta_v eta_psi") ? 0.5 : 0;
}

static bool is_of_roms(const char *dimension) {
    return iw_is_one_of(dimension, "xi_rho xi_u xi_v xi_psi eta_rho eta_u eta_v eta_psi s_rho s_w");
}

/* Two dimensions along one axis of a staggered grid. */
static bool are_siblings(const char *a, const char *b) {
    const char *wrf = "west_east west_east_stag south_north south_north_stag bottom_top bottom_top_stag";
    return a[0] == b[0] &&
           ((is_of_roms(a) && is_of_roms(b)) || (iw_is_one_of(a, wrf) && iw_is_one_of(b, wrf)));
}

/* CDO has hybrid coefficients on dimensions of their own, for all levels even if the field has only some. */
static bool lists_levels(const iw_placing *self, const char *dimension, int64_t count) {
    return iw_is_one_of(dimension, "nhym nhyi") && count == iw_view_length(self->view, 2);
}

/* How a variable lies in the field's indices. With `siblings` it may be staggered against it. */
static bool find_view(const iw_placing *self, const char *variable, bool siblings, iw_view *view,
                      double first[3]) {
    const iw_dimensions *field = self->dimensions;
    if (!iw_h5_shape(field->home.h5, variable, view)) return false;
    for (int axis = 0; axis < 3; axis++) view->dimension[axis] = -1;
    for (int d = 0; d < view->rank; d++) {
        const iw_strings scales = iw_h5_scales(field->home.h5, variable, d);
        const char *scale = scales.count ? scales.at[0] : variable,
                   *name = iw_scale_name(field->home.h5, scale);
        int same = self->view->rank - 1;
        while (same >= 0 && !(field->scales[same] && strcmp(field->scales[same], scale) == 0) &&
               !(siblings && are_siblings(field->names[same], name)))
            same--;
        if (same < 0 && lists_levels(self, name, view->shape[d])) same = self->view->dimension[2];
        const int axis = same < 0 ? -1 : iw_view_axis(self->view, same);
        if (same < 0 ? view->shape[d] != 1
                     : iw_abs(view->shape[d] - self->view->shape[same]) > (axis >= 0 && siblings))
            return false;
        if (axis >= 0 && view->dimension[axis] >= 0) return false;
        if (axis >= 0) view->dimension[axis] = d;
        if (axis >= 0) first[axis] = iw_stagger_of(name);
        if (axis < 0 && same >= 0) view->fixed[d] = self->view->fixed[same];
    }
    return true;
}

bool iw_lies_on_field(const iw_placing *self, const char *variable) {
    return find_view(self, variable, false, &(iw_view){0}, (double[3]){0});
}

static iw_status open_term(const iw_placing *self, const char *variable, iw_given_coordinate *term) {
    iw_view view;
    *term = (iw_given_coordinate){0};
    if (!find_view(self, variable, true, &view, term->first))
        return iw_refuse(self->in, "%s does not lie on its dimensions", variable);
    return iw_coordinate_open(self->in, self->dimensions->home.h5, variable, &view, &term->source);
}

static const char *find(const iw_placing *self, const char *name) {
    return iw_scales_find(self->in, self->dimensions->home, name);
}

static const char *dimension_of(const iw_placing *self, int axis) {
    return self->dimensions->names[self->view->dimension[axis]];
}

bool iw_is_wrf(const iw_placing *self) {
    return are_siblings(dimension_of(self, 0), "west_east") &&
           are_siblings(dimension_of(self, 1), "south_north") &&
           are_siblings(dimension_of(self, 2), "bottom_top");
}

static bool is_roms(const iw_placing *self) {
    return are_siblings(dimension_of(self, 0), "xi_rho") && are_siblings(dimension_of(self, 1), "eta_rho");
}

/* ROMS's depths are at the cells' centres, so all its fields go by the map of those. */
bool iw_adopt_maps(iw_placing *self) {
    static const char *const centres[][2] = {{"lon_rho", "lat_rho"}, {"x_rho", "y_rho"}};
    const char *spherical = find(self, "spherical");
    const bool flat =
        spherical && (iw_h5_number(self->dimensions->home.h5, spherical, NULL, 1) == 0 ||
                      iw_is_one_of(iw_h5_string(self->dimensions->home.h5, spherical, NULL), "F"));
    for (int k = 0; k < 2 && is_roms(self); k++) {
        const char *preferred = find(self, centres[flat][k]),
                   *map = preferred ? preferred : find(self, centres[!flat][k]);
        if (map) self->maps[k] = map;
    }
    for (int k = 0; k < 3; k++)
        if (!self->maps[k] && self->unmapped >> k & 1) return false;
    for (int k = 0; k < 3; k++)
        if (self->maps[k])
            self->axes[k] = (iw_axis_values){iw_path_name(self->maps[k]),
                                             self->maps[k],
                                             iw_h5_string(self->dimensions->home.h5, self->maps[k], "units"),
                                             {0}};
    /* A longitude is no partner for the numbers of rows. */
    return iw_is_unit_of_place(self->axes[0].unit) == iw_is_unit_of_place(self->axes[1].unit) ||
           (!self->maps[0] && !self->maps[1]);
}

/* The variable after "TERM:" in the attribute, or "". */
static const char *variable_of_term(iw_input *in, const char *formula_terms, const char *term) {
    for (const char *at = formula_terms; *(at += strspn(at, " ,"));) {
        const size_t length = strcspn(at, ": ,");
        const char *name = at + length + strspn(at + length, ": ");
        const bool wanted = length == strlen(term) && strncasecmp(at, term, length) == 0;
        at = name + strcspn(name, " ,");
        if (wanted) return iw_text(in, "%.*s", (int)(at - name), name);
    }
    return "";
}

static iw_status agree_on_unit(iw_input *in, const char *variable, const char *own, const char **unit) {
    if (!own[0]) return IW_OK;
    if (**unit && strcmp(*unit, own) != 0 &&
        !(iw_metres_in(own) > 0 && iw_metres_in(own) == iw_metres_in(*unit)))
        return iw_refuse(in, "%s is in %s, but another of its formula_terms in %s", variable, own, *unit);
    *unit = own;
    return IW_OK;
}

/* The terms must agree on where their samples lie. */
static iw_status add_term(iw_input *in, const char *variable, const iw_given_coordinate *term,
                          int64_t samples[3], double first[3]) {
    for (int axis = 0; axis < 3; axis++) {
        if (term->source->samples[axis] == 1) continue;
        if (samples[axis] > 1 &&
            (samples[axis] != term->source->samples[axis] || first[axis] != term->first[axis]))
            return iw_refuse(in, "%s does not lie where the other terms of its heights do", variable);
        samples[axis] = term->source->samples[axis];
        first[axis] = term->first[axis];
    }
    return IW_OK;
}

static iw_status open_formula(const iw_placing *self, const iw_vertical_formula *formula,
                              const char *formula_terms, iw_given_coordinate *heights, const char **unit) {
    iw_input *in = self->in;
    iw_box_source *sources[IW_MOST_VERTICAL_TERMS] = {0};
    int64_t samples[3] = {1, 1, 1};
    const char *left = formula->terms;
    iw_status status = IW_OK;
    *unit = "";
    iw_word word;
    for (int t = 0; status == IW_OK && iw_next_word(&left, word); t++) {
        const char *name = variable_of_term(in, formula_terms, word),
                   *variable = name[0] ? find(self, name) : NULL;
        iw_given_coordinate term;
        if (!name[0]) continue;
        if (!variable)
            return iw_refuse(in, "the heights of %s need %s, which the file lacks", self->axes[2].name, name);
        status = open_term(self, variable, &term);
        if (status == IW_OK) status = add_term(in, variable, &term, samples, heights->first);
        if (status == IW_OK && iw_is_one_of(word, formula->measured))
            status =
                agree_on_unit(in, variable, iw_h5_string(self->dimensions->home.h5, variable, "units"), unit);
        sources[t] = term.source;
    }
    if (status != IW_OK) return status;
    heights->source = iw_box_source_vertical(&in->arena, formula, sources, samples);
    return heights->source ? IW_OK : iw_fail_memory(in->err);
}

static iw_status open_list(iw_input *in, int axis, const double *values, int64_t count, double first,
                           iw_given_coordinate *list) {
    int64_t samples[3] = {1, 1, 1};
    samples[axis] = count;
    *list =
        (iw_given_coordinate){iw_box_source_values(&in->arena, values, samples, (const int64_t[3]){1, 1, 1}),
                              {first, first, first}};
    return list->source ? IW_OK : iw_fail_memory(in->err);
}

static iw_status open_even(iw_input *in, int axis, double start, double spacing, iw_given_coordinate *list) {
    double *values = NULL;
    if (!IW_ARENA_NEW(&in->arena, values, 2)) return iw_fail_memory(in->err);
    values[0] = start;
    values[1] = start + spacing;
    return open_list(in, axis, values, 2, 0, list);
}

/* Takes the jumps of 360 degrees out of longitudes, and tells whether a map follows its own axis alone. */
static iw_status smooth_map(iw_input *in, int k, bool longitudes, iw_given_coordinate *map, bool *aligned) {
    const int64_t *samples = map->source->samples, strides[3] = {1, samples[0], samples[0] * samples[1]};
    const iw_box box = iw_box_of(samples);
    double *values = NULL;
    if (!IW_ARENA_NEW(&in->arena, values, iw_box_count(&box))) return iw_fail_memory(in->err);
    const iw_request request = iw_request_packed(&box, true, values);
    const iw_status status = map->source->read(map->source, &request, in->err);
    double row_start = NAN, before = NAN;
    *aligned = true;
    for (int64_t i = 0; i < (int64_t)iw_box_count(&box) && status == IW_OK; i++) {
        if (i % samples[0] == 0) before = row_start;
        if (longitudes && isfinite(before)) values[i] += 360 * round((before - values[i]) / 360);
        if (isfinite(values[i])) before = values[i];
        if (i % samples[0] == 0 || isnan(row_start)) row_start = before;
        *aligned &= values[i] == values[i / strides[k] % samples[k] * strides[k]];
    }
    map->source = iw_box_source_values(&in->arena, values, samples, strides);
    return map->source ? status : iw_fail_memory(in->err);
}

static iw_status open_map(const iw_placing *self, int k, iw_given_points *points) {
    const iw_axis_values *own = self->axes + k;
    iw_view view;
    bool aligned = k == 2;
    iw_status status = open_term(self, own->variable, &points->at[k]);
    if (status == IW_OK && k < 2 && iw_h5_shape(self->dimensions->home.h5, own->variable, &view) &&
        view.rank < 3)
        status =
            smooth_map(self->in, k, k == 0 && strncmp(own->unit, "deg", 3) == 0, &points->at[k], &aligned);
    points->turned_vectors |= !aligned;
    return status;
}

static iw_status open_coordinate(const iw_placing *self, int k, iw_given_points *points, const char **unit) {
    iw_input *in = self->in;
    const iw_h5 *h5 = self->dimensions->home.h5;
    const iw_axis_values *own = self->axes + k;
    *unit = own->unit;
    if (!own->variable) return open_even(in, k, 0, 1, &points->at[k]);
    if (iw_h5_has(h5, own->variable, "formula_terms")) {
        const char *name = iw_h5_string(h5, own->variable, "standard_name");
        const iw_vertical_formula *formula = iw_vertical_formula_named(name);
        return formula ? open_formula(self, formula, iw_h5_string(h5, own->variable, "formula_terms"),
                                      &points->at[k], unit)
                       : iw_refuse(in,
                                   "%s has formula_terms, but its standard_name \"%s\" is of no formula that "
                                   "isowave knows",
                                   own->name, name);
    }
    if (own->values.count == 0) return open_map(self, k, points);
    const bool of_edges = (int64_t)own->values.count > iw_view_length(self->view, k);
    const double stagger = iw_stagger_of(dimension_of(self, k));
    return open_list(in, k, own->values.at, (int64_t)own->values.count, stagger - 0.5 * of_edges,
                     &points->at[k]);
}

/* In metres on the model's own map, from the corner of its domain. */
static iw_status open_wrf(const iw_placing *self, iw_given_points *points, const char *units[3]) {
    iw_status status =
        open_formula(self, iw_vertical_formula_named("wrf"), "PH: PH PHB: PHB", &points->at[2], units);
    for (int k = 0; k < 2 && status == IW_OK; k++) {
        const double spacing = iw_h5_number(self->dimensions->home.h5, "/", k ? "DY" : "DX", NAN);
        status = spacing > 0 && isfinite(spacing)
                     ? open_even(self->in, k, spacing / 2, spacing, &points->at[k])
                     : iw_refuse(self->in, "the file lacks WRF's attribute %s", k ? "DY" : "DX");
    }
    units[0] = units[1] = units[2] = "m";
    return status;
}

/* Lengths in several units become metres. */
static bool settle_units(iw_input *in, const char *const units[3], iw_placement *place) {
    bool lengths = true, alike = true;
    for (int k = 0; k < 3; k++) {
        place->axis_units[k] = units[k];
        lengths &= iw_metres_in(units[k]) > 0;
        alike &= strcmp(units[k], units[0]) == 0;
    }
    place->mixed_units = !lengths && (!alike || strncmp(units[0], "deg", 3) == 0);
    place->length_unit = place->mixed_units ? "" : alike ? units[0] : "m";
    for (int k = 0; k < 3 && lengths && !alike; k++) {
        const iw_value_rules rules = iw_rules_scaled(iw_metres_in(units[k]));
        place->points->at[k].source =
            iw_box_source_unpacked(&in->arena, place->points->at[k].source, &rules, 0);
    }
    return !in->arena.failed;
}

static bool is_land(double mask) {
    return mask < 0.5;
}

/* ROMS writes zeros there unless it was built to write fill values. */
static iw_status hide_land(const iw_placing *self, iw_variable *variable) {
    for (const char *const *name = (const char *const[]){"mask_rho", "mask_u", "mask_v", "mask_psi", NULL};
         *name; name++) {
        const char *path = find(self, *name);
        iw_given_coordinate mask;
        if (!path || !iw_lies_on_field(self, path)) continue;
        const iw_status status = open_term(self, path, &mask);
        if (status != IW_OK) return status;
        iw_box_source *flags =
            iw_box_source_spread(&self->in->arena, &mask, mask.first, variable->source->samples);
        variable->source = iw_box_source_masked(&self->in->arena, variable->source, flags, is_land);
        if (!variable->source) return iw_fail_memory(self->in->err);
    }
    return IW_OK;
}

static const char *reason_of(const iw_placing *self) {
    const char *text = "";
    for (const iw_axis_values *own = self->axes; own < self->axes + 3; own++)
        text = iw_text(self->in, "%s%s%s%s", text, own == self->axes ? "the coordinates " : ", ",
                       !own->variable ? "the indices of "
                       : iw_h5_has(self->dimensions->home.h5, own->variable, "formula_terms")
                           ? "the formula_terms of "
                           : "",
                       own->name);
    return text;
}

iw_status iw_place_by_maps(const iw_placing *self, iw_variable *variable) {
    iw_input *in = self->in;
    iw_placement *place = &variable->place;
    if (!IW_ARENA_NEW(&in->arena, place->points, 1)) return iw_fail_memory(in->err);
    const bool wrf = iw_is_wrf(self);
    const char *units[3];
    iw_status status = wrf ? open_wrf(self, place->points, units) : IW_OK;
    for (int k = 0; k < 3 && !wrf && status == IW_OK; k++)
        status = open_coordinate(self, k, place->points, &units[k]);
    if (status == IW_OK && is_roms(self)) status = hide_land(self, variable);
    if (status != IW_OK) return status;
    for (int axis = 0; axis < 3; axis++) place->offset[axis] = iw_stagger_of(dimension_of(self, axis));
    place->coordinates = IW_CURVILINEAR;
    place->reason = wrf ? "WRF's DX and DY, and the heights (PH + PHB) / g" : reason_of(self);
    place->points->name = is_roms(self) && is_of_roms(dimension_of(self, 2)) ? "ROMS" : place->reason;
    return settle_units(in, units, place) ? IW_OK : iw_fail_memory(in->err);
}

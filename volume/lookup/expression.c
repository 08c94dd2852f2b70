#include "volume/lookup/expression.h"

#include "volume/blocks/hierarchy.h"
#include "volume/input/listing_cache.h"

#include <string.h>

static int64_t components_of(const iw_vocabulary *words, iw_input *in, const char *name) {
    (void)words;
    iw_variable_steps series;
    if (!iw_variables_has(in, name)) return 0;
    return iw_variables_find(in, name, &series) == IW_OK ? iw_max(series.steps.at[0].components, 1) : 1;
}

/* Where datasets are the variables, asking for one saves listing the whole file. */
static bool is_taken(const iw_vocabulary *words, iw_input *in, const char *name) {
    (void)words;
    iw_variable_steps series;
    if (strpbrk(name, "([=") && in->h5.id >= 0 &&
        (iw_h5_is_dataset(&in->h5, name) || in->layout->list_dataset))
        return iw_h5_is_dataset(&in->h5, name);
    if (!iw_variables_has(in, name) || iw_variables_find(in, name, &series) != IW_OK) return false;
    const char *own = series.steps.at[0].name;
    return strcmp(own + (own[0] == '/'), name + (name[0] == '/')) == 0;
}

static iw_status find_variable(iw_input *in, const char *name, iw_variable_steps *series) {
    const iw_status status = iw_variables_find(in, name, series);
    if (status == IW_OK || !in->err || (*name != '-' && !strpbrk(name, "+*^"))) return status;
    const iw_error cause = *in->err;
    return iw_fail(in->err, status, "%s; a formula starts with =", cause.message);
}

static iw_status steps_of(iw_input *in, const iw_expression *expression, iw_variable_steps *series) {
    iw_status status = IW_OK;
    for (size_t k = 0; k < expression->field_count && status == IW_OK; k++) {
        iw_variable_steps own;
        status = find_variable(in, expression->fields[k], &own);
        if (k == 0 || own.steps.count > series->steps.count) *series = own;
    }
    return status == IW_OK && in->flat ? iw_refuse_flat(in, "its grid") : status;
}

iw_status iw_expression_steps(iw_input *in, const char *text, iw_variable_steps *series) {
    iw_expression expression;
    const iw_status status = iw_expression_parse(in, &IW_VARIABLES.words, text, NULL, &expression);
    return status == IW_OK ? steps_of(in, &expression, series) : status;
}

/* A refined mesh's blocks are listed once, with its finest level. */
static iw_status open_entry(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    const iw_level_choice *choice = in->options->level_choice;
    const bool coarser = choice && choice->halvings > 0;
    const iw_status status = coarser ? IW_OK : entry->layout->open(in, entry, variable);
    if (status != IW_OK || !(coarser || variable->levels)) return status;
    void **note =
        iw_input_note(in, iw_text(in, "finest %s[%lld]", entry->name, (long long)variable->component));
    if (!note || (!coarser && !(*note = iw_arena_alloc(&in->arena, 1, sizeof *variable))))
        return iw_fail_memory(in->err);
    iw_variable *finest = *note;
    if (!finest) return iw_refuse(in, "%s has no coarser level", entry->name);
    if (coarser)
        *variable = *finest;
    else
        *finest = *variable;
    return coarser ? iw_hierarchy_coarsen(in, choice->halvings, variable) : IW_OK;
}

static iw_status open_variable(const iw_names *names, iw_input *in, const char *text, bool among_others,
                               iw_operand *result) {
    (void)names;
    iw_variable_steps series;
    iw_status status = find_variable(in, text, &series);
    if (status != IW_OK) return status;
    const iw_input_entry *entry = series.steps.at;
    const bool constant = among_others && series.steps.count == 1 && !entry->step.has_number &&
                          !entry->step.has_time && !entry->step.is_broken && !in->flat;
    if (!constant) status = iw_variables_pick(in, &series, &entry);
    if (status != IW_OK) return status;
    if (entry->components > 1 && series.component < 0)
        return iw_refuse(in, "%s has %lld components; choose one as %s[0], or use mag(%s)", entry->name,
                         (long long)entry->components, entry->name, entry->name);
    *result = (iw_operand){
        .variable = {.place = iw_placement_identity(), .layout = entry->layout->name, .value_unit = ""},
        .name = entry->name[0] == '/' ? iw_path_name(entry->name) : entry->name,
        .dataset = entry->name,
        .step = entry->step,
        .step_count = (int64_t)series.steps.count};
    if (series.component >= 0)
        result->name = iw_text(in, "%s[%lld]", result->name, (long long)series.component);
    result->variable.component = iw_max(series.component, 0);
    status = open_entry(in, entry, &result->variable);
    if (status != IW_OK) return status;
    result->in_series = series.steps.count > 1 || strchr(entry->name, '*') || entry->layout->step_groups ||
                        result->variable.storage.view.rank > 3 + (entry->components > 1);
    if (entry->layout != in->layout && !in->is_array && !in->options->has_spacing &&
        iw_placement_is_identity(&result->variable.place))
        return iw_refuse(in,
                         "%s is no field of the %s layout, and nothing else places it; give --spacing, and "
                         "any --origin and --axes",
                         entry->path, in->layout->name);
    status =
        iw_placement_resolve(in, &result->variable.place, result->variable.source->samples, &result->lattice);
    if (status != IW_OK) iw_error_prefix(in->err, "%s", entry->name);
    return status;
}

const iw_names IW_VARIABLES = {{components_of, is_taken}, open_variable};

iw_status iw_expression_open(iw_input *in, const char *text, const char *carrier, iw_operand *result) {
    iw_expression expression;
    iw_variable_steps series;
    const iw_input_entry *entry = NULL;
    iw_status status = iw_expression_parse(in, &IW_VARIABLES.words, text, carrier, &expression);
    /* Constant fields serve at any step, but one of the fields must have it. */
    if (status == IW_OK && expression.field_count > 1) status = steps_of(in, &expression, &series);
    if (status == IW_OK && expression.field_count > 1) status = iw_variables_pick(in, &series, &entry);
    return status == IW_OK ? iw_formula_open(in, &IW_VARIABLES, &expression, text, result) : status;
}

/* Slowest first. Blocks that no letters were given for have x fastest. */
static const char *order_of(iw_input *in, const iw_view *view, iw_coordinates coordinates) {
    const char *letters = in->axes ? in->axes : "zyx", *order = "";
    for (int d = 0; view->rank ? d < view->rank : letters[d] != 0; d++) {
        const int axis = view->rank ? iw_view_axis(view, d) : letters[d] - 'x';
        if (axis >= 0)
            order = iw_text(in, "%s%s%s", order, *order ? "," : "", iw_coordinate_name(coordinates, axis));
    }
    return order;
}

static const char *spacing_of(iw_input *in, const iw_geometry *geometry, int axis) {
    const double *spacing = geometry->basis[axis];
    if (geometry->ticks[axis]) return "uneven";
    if (!iw_axis_is_skewed(spacing, axis)) return iw_text(in, "%.7g", spacing[axis]);
    return iw_text(in, "(%.7g,%.7g,%.7g)", spacing[0], spacing[1], spacing[2]);
}

const char *iw_placed_line(iw_input *in, const iw_operand *field) {
    const iw_geometry *geometry = &field->lattice.geometry;
    const iw_variable *variable = &field->variable;
    if (field->lattice.points)
        return iw_text(in, "%s, on a curvilinear grid; %s", variable->layout, variable->place.reason);
    return iw_text(in, "%s, stored as %s, first sample at %.7g,%.7g,%.7g, spacing %s,%s,%s; %s",
                   variable->layout, order_of(in, &variable->storage.view, geometry->coordinates),
                   iw_geometry_along(geometry, 0, 0), iw_geometry_along(geometry, 1, 0),
                   iw_geometry_along(geometry, 2, 0), spacing_of(in, geometry, 0),
                   spacing_of(in, geometry, 1), spacing_of(in, geometry, 2), variable->place.reason);
}

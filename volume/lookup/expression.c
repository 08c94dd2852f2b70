#include "volume/lookup/expression.h"

#include "volume/source/derived.h"

#include <string.h>

enum { DEEPEST = 8 };

typedef struct {
    iw_function function;
    const char *name;
    size_t count;
    bool by_position; /* its arguments stand for all components of one array */
    const char *arguments[IW_MOST_OPERANDS];
} call;

static const char *trimmed(iw_input *in, const char *text, size_t length) {
    for (; length > 0 && text[0] == ' '; length--) text++;
    while (length > 0 && text[length - 1] == ' ') length--;
    return iw_text(in, "%.*s", (int)length, text);
}

/* False if the text is not NAME(...) for one of the functions. Counts arguments beyond those that it keeps.
 */
static bool parse_call(iw_input *in, const char *text, call *parsed) {
    static const char *const names[] = {
        [IW_MAGNITUDE] = "mag", [IW_VORTICITY] = "vorticity", [IW_Q] = "q", [IW_LOG10] = "log10"};
    if (!text || !iw_ends_with(text, ")") || (in->h5.id >= 0 && iw_h5_is_dataset(&in->h5, text)))
        return false;
    const size_t length = strcspn(text, "(");
    const char *name = trimmed(in, text, length);
    *parsed = (call){0};
    for (size_t f = 0; f < sizeof names / sizeof *names; f++)
        if (iw_is_one_of(name, names[f])) *parsed = (call){.function = (iw_function)f, .name = names[f]};
    if (!parsed->name) return false;
    int depth = 0;
    for (const char *start = text + length + 1, *at = start; *at; at++) {
        if ((*at == ',' && depth == 0) || !at[1]) {
            if (parsed->count < IW_MOST_OPERANDS)
                parsed->arguments[parsed->count] = trimmed(in, start, (size_t)(at - start));
            parsed->count++;
            start = at + 1;
        }
        depth += (*at == '(') - (*at == ')');
    }
    return true;
}

/* One name stands for three: B for B[0], B/x, B_x or Bx, and so on. */
static void expand_vector(iw_input *in, call *parsed) {
    static const char *const endings[][3] = {
        {"/x", "/y", "/z"}, {"_x", "_y", "_z"}, {"x", "y", "z"}, {"1", "2", "3"}, {"[0]", "[1]", "[2]"}};
    const char *name = parsed->arguments[0];
    iw_variable_steps series;
    if (iw_variables_has(in, name)) {
        if (iw_variables_find(in, name, &series) != IW_OK || series.steps.at[0].components < 2 ||
            series.steps.at[0].components > 3)
            return;
        parsed->by_position = true;
        parsed->count = (size_t)series.steps.at[0].components;
        for (size_t k = 0; k < parsed->count; k++) parsed->arguments[k] = iw_text(in, "%s[%zu]", name, k);
        return;
    }
    for (size_t form = 0; form < sizeof endings / sizeof *endings && parsed->count == 1; form++) {
        if (!iw_variables_has(in, iw_text(in, "%s%s", name, endings[form][0]))) continue;
        parsed->count = 3;
        for (size_t k = 0; k < 3; k++) parsed->arguments[k] = iw_text(in, "%s%s", name, endings[form][k]);
    }
}

static iw_status complete_call(iw_input *in, const char *text, call *parsed, int depth) {
    const bool scalar = parsed->function == IW_LOG10;
    if (depth >= DEEPEST) return iw_fail(in->err, IW_ERR_USAGE, "the expression is nested too deeply");
    for (size_t k = 0; k < parsed->count && k < IW_MOST_OPERANDS; k++)
        if (!parsed->arguments[k][0]) return iw_fail(in->err, IW_ERR_USAGE, "%s lacks an argument", text);
    if (parsed->count == 1 && !scalar) expand_vector(in, parsed);
    if (parsed->count == (scalar ? 1 : 3) || (parsed->function == IW_MAGNITUDE && parsed->count < 3))
        return IW_OK;
    return iw_fail(in->err, IW_ERR_USAGE, "%s takes %s, and %s has %zu", parsed->name,
                   scalar ? "one field" : "the three components of a vector", text, parsed->count);
}

iw_status iw_expression_steps(iw_input *in, const char *text, iw_variable_steps *series) {
    call parsed;
    for (int depth = 0; parse_call(in, text, &parsed); depth++) {
        const iw_status status = complete_call(in, text, &parsed, depth);
        if (status != IW_OK) return status;
        text = parsed.arguments[0];
    }
    const iw_status status = iw_variables_find(in, text, series);
    return status == IW_OK && in->flat ? iw_refuse_flat(in, "its grid") : status;
}

static iw_status open_variable(iw_input *in, const char *text, iw_operand *result) {
    iw_variable_steps series;
    const iw_input_entry *entry = NULL;
    iw_status status = iw_variables_find(in, text, &series);
    if (status == IW_OK) status = iw_variables_pick(in, &series, &entry);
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
    status = entry->layout->open(in, entry, &result->variable);
    if (status != IW_OK) return status;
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

static bool is_same_step(const iw_step *a, const iw_step *b) {
    if (a->has_number && b->has_number) return a->number == b->number;
    return !a->has_time || !b->has_time || iw_same_moment(&a->clock, a->time, &b->clock, b->time);
}

static iw_status check_derivatives(iw_input *in, const char *text, const call *parsed,
                                   const iw_operand *grid) {
    if (grid->variable.place.mixed_units && !in->options->has_spacing)
        return iw_refuse(
            in, "%s needs lengths on all axes, but they are in different units or degrees; give --spacing",
            text);
    /* XDMF's components run x, y, z on any grid. */
    const iw_coordinates coordinates = grid->lattice.geometry.coordinates;
    if (!parsed->by_position || coordinates == IW_CARTESIAN || grid->variable.place.knows_components)
        return IW_OK;
    return iw_refuse(in,
                     "%s needs the components along %s, %s and %s; name them in that order, as %s(%s,%s,%s) "
                     "if that is how they are stored",
                     text, iw_coordinate_name(coordinates, 0), iw_coordinate_name(coordinates, 1),
                     iw_coordinate_name(coordinates, 2), parsed->name, parsed->arguments[0],
                     parsed->arguments[1], parsed->arguments[2]);
}

static void put_along_axes(const iw_placement *place, iw_box_source *components[3]) {
    iw_box_source *const stored[3] = {components[0], components[1], components[2]};
    for (int axis = 0; axis < 3 && place->knows_components; axis++)
        components[axis] = stored[place->component_along[axis]];
}

static iw_status open_at_depth(iw_input *in, const char *text, iw_operand *result, int depth) {
    call parsed;
    if (!parse_call(in, text, &parsed)) return open_variable(in, text, result);
    iw_status status = complete_call(in, text, &parsed, depth);
    iw_operand operands[IW_MOST_OPERANDS];
    iw_box_source *sources[IW_MOST_OPERANDS];
    iw_lattice lattices[IW_MOST_OPERANDS];
    const char *names = "";
    for (size_t k = 0; k < parsed.count && status == IW_OK; k++) {
        status = open_at_depth(in, parsed.arguments[k], operands + k, depth + 1);
        if (status != IW_OK) break;
        if (!is_same_step(&operands[0].step, &operands[k].step))
            return iw_refuse(in, "the fields in %s are at different steps; choose one with --step", text);
        sources[k] = operands[k].variable.source;
        lattices[k] = operands[k].lattice;
        names = iw_text(in, "%s%s%s", names, k ? "," : "", operands[k].name);
    }
    if (status != IW_OK) return status;
    *result = operands[0];
    result->name = iw_text(in, "%s(%s)", parsed.name, names);
    if (parsed.function != IW_MAGNITUDE) result->variable.value_unit = "";
    if (!iw_bring_together(&in->arena, parsed.count, sources, lattices, &result->lattice))
        return iw_refuse(in, "the fields in %s do not lie on one grid", text);
    const int64_t *common = result->lattice.geometry.samples;
    if (memcmp(common, operands[0].lattice.geometry.samples, sizeof(int64_t[3])) != 0)
        iw_input_notice(in, "the fields in %s are staggered, so they are interpolated to common points",
                        text);
    if (parsed.function == IW_VORTICITY || parsed.function == IW_Q)
        status = check_derivatives(in, text, &parsed, result);
    if (status != IW_OK) return status;
    if (parsed.by_position && parsed.count == 3 && parsed.function != IW_MAGNITUDE)
        put_along_axes(&result->variable.place, sources);
    result->variable.source =
        iw_box_source_derived(&in->arena, parsed.function, parsed.count, sources, &result->lattice);
    return result->variable.source ? IW_OK : iw_fail_memory(in->err);
}

iw_status iw_expression_open(iw_input *in, const char *text, iw_operand *result) {
    return open_at_depth(in, text, result, 0);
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
    return iw_text(in, "%s, stored as %s, first sample at %.7g,%.7g,%.7g, spacing %s,%s,%s; %s",
                   variable->layout, order_of(in, &variable->storage.view, geometry->coordinates),
                   iw_geometry_along(geometry, 0, 0), iw_geometry_along(geometry, 1, 0),
                   iw_geometry_along(geometry, 2, 0), spacing_of(in, geometry, 0),
                   spacing_of(in, geometry, 1), spacing_of(in, geometry, 2), variable->place.reason);
}

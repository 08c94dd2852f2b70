#include "volume/formula/bind.h"

#include "core/alloc.h"
#include "volume/formula/calculus.h"
#include "volume/source/boundaries.h"
#include "volume/source/points.h"

#include <string.h>

typedef struct {
    iw_input *in;
    const char *text;
    size_t count;
    iw_operand fields[IW_MOST_INPUTS];
    iw_box_source *sources[IW_MOST_INPUTS];
    iw_lattice lattices[IW_MOST_INPUTS];
    iw_program program;
} binding;

static bool is_same_step(const iw_step *a, const iw_step *b) {
    if (a->has_number && b->has_number) return a->number == b->number;
    return !a->has_time || !b->has_time || iw_same_moment(&a->clock, a->time, &b->clock, b->time);
}

/* Least for a field that is constant in time. */
static int64_t rank_in_time(const iw_operand *field) {
    return 2 * field->step_count + (field->step.has_number || field->step.has_time);
}

/* A call with the short names of its fields. Null if a formula is part of it. */
static const char *spelling(const binding *b, const iw_term *term) {
    if (term->kind == IW_TERM_FIELD) return b->fields[term->index].name;
    const bool indexed = term->kind == IW_TERM_COMPONENT || term->kind == IW_TERM_ALONG;
    if (!term->function && !indexed && term->kind != IW_TERM_VECTOR) return NULL;
    const char *list = "";
    for (int k = 0; k < term->count; k++) {
        const char *argument = spelling(b, term->arguments[k]);
        if (!argument) return NULL;
        list = iw_text(b->in, "%s%s%s", list, k ? "," : "", argument);
    }
    if (indexed || term->kind == IW_TERM_DOT) return NULL;
    return term->function ? iw_text(b->in, "%s(%s)", term->function, list) : list;
}

/* Whether the term has the unit of its first field. */
static bool keeps_unit(const iw_term *term) {
    if (term->kind == IW_TERM_FIELD) return true;
    return (term->kind == IW_TERM_MAGNITUDE || term->kind == IW_TERM_VECTOR ||
            term->kind == IW_TERM_COMPONENT || term->kind == IW_TERM_ALONG) &&
           keeps_unit(term->arguments[0]);
}

/* XDMF's components run x, y, z on any grid, and other codes' follow the grid. */
static iw_status check_components(const binding *b, const iw_term *term, const iw_operand *grid) {
    const iw_coordinates coordinates = grid->lattice.geometry.coordinates;
    iw_status status = IW_OK;
    for (int k = 0; k < term->count && status == IW_OK; k++) {
        const iw_term *part = term->arguments[k];
        const iw_given_points *points = grid->lattice.points;
        if (points && points->turned_vectors && part->kind == IW_TERM_VECTOR &&
            term->kind != IW_TERM_MAGNITUDE && term->kind != IW_TERM_COMPONENT)
            return iw_refuse(b->in,
                             "%s needs the components along x, y and z, but here they may follow the grid's "
                             "lines; if so, --spacing takes the grid as an even one",
                             b->text);
        if (part->by_position && term->kind != IW_TERM_MAGNITUDE && coordinates != IW_CARTESIAN && !points &&
            !grid->variable.place.knows_components)
            return iw_refuse(
                b->in,
                "%s needs the components along %s, %s and %s; name them in that order, as %s(%s) if that "
                "is how they are stored",
                b->text, iw_coordinate_name(coordinates, 0), iw_coordinate_name(coordinates, 1),
                iw_coordinate_name(coordinates, 2),
                term->function && term->count == 1 ? term->function : "vector",
                spelling(b, &(iw_term){
                                IW_TERM_VECTOR, .count = 3,
                                .arguments = {part->arguments[0], part->arguments[1], part->arguments[2]}}));
        status = check_components(b, part, grid);
    }
    return status;
}

/* A curvilinear grid's own arrays of coordinates have no place by themselves. */
static void share_points(binding *b, iw_operand *result) {
    for (size_t k = 0; k < b->count; k++)
        for (size_t other = 0; other < b->count && b->lattices[k].points; other++) {
            if (!iw_placement_is_identity(&b->fields[other].variable.place) ||
                memcmp(b->sources[k]->samples, b->sources[other]->samples, sizeof b->sources[k]->samples) !=
                    0)
                continue;
            b->lattices[other] = b->lattices[k];
            result->variable.place = b->fields[k].variable.place;
        }
}

static iw_status open_fields(binding *b, const iw_names *names, const iw_expression *expression,
                             iw_operand *result) {
    iw_input *in = b->in;
    for (; b->count < expression->field_count; b->count++) {
        iw_operand *field = b->fields + b->count;
        const iw_status status =
            names->open(names, in, expression->fields[b->count], expression->field_count > 1, field);
        if (status != IW_OK) return status;
        if (b->count > 0 && !is_same_step(&result->step, &field->step))
            return iw_refuse(in, "the fields in %s are at different steps; choose one with --step", b->text);
        if (b->count == 0 || rank_in_time(field) > rank_in_time(result)) *result = *field;
        b->sources[b->count] = field->variable.source;
        b->lattices[b->count] = field->lattice;
    }
    share_points(b, result);
    if (!iw_bring_together(&in->arena, b->count, b->sources, b->lattices, &result->lattice))
        return iw_refuse(in, "the fields in %s do not lie on one grid", b->text);
    for (size_t k = 0; k < b->count; k++)
        if (b->sources[k] != b->fields[k].variable.source)
            iw_input_notice(in, "the fields in %s are staggered, so they are interpolated to common points",
                            b->text);
    return IW_OK;
}

/* Where a file repeats its first layer, as round an angle, differences across that seam give both copies one
 * value. */
static bool wrap_seams(binding *b, iw_lattice *lattice) {
    for (int axis = 0; axis < 3; axis++) {
        if (!(lattice->geometry.periodic >> axis & 1)) continue;
        const double *ticks = lattice->geometry.ticks[axis];
        const int64_t copy = --lattice->geometry.samples[axis];
        if (!lattice->points)
            lattice->wrap_spacing[axis] =
                ticks ? ticks[copy] - ticks[copy - 1] : lattice->geometry.basis[axis][axis];
    }
    lattice->wraps |= lattice->geometry.periodic;
    lattice->geometry.periodic = 0;
    for (size_t k = 0; k < b->count; k++)
        b->sources[k] = iw_box_source_window(&b->in->arena, b->sources[k], (const int64_t[3]){0},
                                             lattice->geometry.samples);
    return !b->in->arena.failed;
}

static iw_status compile(binding *b, const iw_term *root, iw_operand *result) {
    iw_input *in = b->in;
    const iw_value value = iw_term_compile(root, &result->lattice, &result->variable.place, &b->program);
    if (b->program.is_full)
        return iw_fail(in->err, IW_ERR_USAGE, "%s takes over %d operations", b->text, IW_MOST_INSTRUCTIONS);
    const int depth = iw_program_depth(&b->program, value);
    if (depth > IW_DEEPEST_DERIVATIVE)
        return iw_fail(in->err, IW_ERR_USAGE, "%s takes over %d derivatives in turn", b->text,
                       IW_DEEPEST_DERIVATIVE);
    if (depth > 0 && result->variable.place.mixed_units && !in->options->has_spacing)
        return iw_refuse(
            in, "%s needs lengths on all axes, but they are in different units or degrees; give --spacing",
            b->text);
    if (depth > 0 && !wrap_seams(b, &result->lattice)) return iw_fail_memory(in->err);
    result->variable.source =
        iw_box_source_program(&in->arena, &b->program, value, b->sources, &result->lattice,
                              2 + 2 * (int)in->options->derivatives, &result->reach);
    return result->variable.source ? IW_OK : iw_fail_memory(in->err);
}

iw_status iw_formula_open(iw_input *in, const iw_names *names, const iw_expression *expression,
                          const char *text, iw_operand *result) {
    const iw_term *root = expression->root;
    if (root->kind == IW_TERM_FIELD && !expression->name)
        return names->open(names, in, expression->fields[0], false, result);
    binding *b = NULL;
    if (!IW_NEW_ZERO(b, 1)) return iw_fail_memory(in->err);
    b->in = in;
    b->text = text;
    iw_status status = open_fields(b, names, expression, result);
    if (status == IW_OK) status = check_components(b, root, result);
    if (status == IW_OK) status = compile(b, root, result);
    if (status == IW_OK) {
        const char *name = expression->name ? expression->name : spelling(b, root);
        result->name = name ? name : iw_text(in, "%s", text + (text[0] == '/'));
        result->variable.value_unit = keeps_unit(root) ? b->fields[0].variable.value_unit : "";
    }
    iw_free(b);
    return status;
}

#include "volume/supplied.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "volume/blocks/lent.h"
#include "volume/input/curvilinear.h"
#include "volume/refined_field.h"

#include <stdlib.h>
#include <string.h>

enum { PLANES_A_TASK = 16 };

typedef struct {
    iw_box_source source;
    iw_supply supply;
    iw_strided whole;
} supplied;

typedef struct {
    const iw_strided *whole;
    const iw_request *request;
    int axis; /* along which the request is shared out */
} copying;

static iw_status copy_planes(void *context, size_t first, size_t end, iw_error *err) {
    (void)err;
    const copying *copy = context;
    iw_box slab = copy->request->box;
    slab.high[copy->axis] = slab.low[copy->axis] + (int64_t)end;
    slab.low[copy->axis] += (int64_t)first;
    const iw_request part = iw_request_part(copy->request, &slab);
    iw_strided_copy(copy->whole, &part);
    return IW_OK;
}

static iw_status read_array(iw_box_source *source, const iw_request *request, iw_error *err) {
    const iw_strided *whole = &((const supplied *)source)->whole;
    copying copy = {whole, request, llabs(whole->stride[2]) >= llabs(whole->stride[1]) ? 2 : 1};
    return iw_parallel_try(iw_box_size(&request->box, copy.axis), PLANES_A_TASK, copy_planes, &copy, err);
}

static iw_status read_called(iw_box_source *source, const iw_request *request, iw_error *err) {
    const supplied *self = (const supplied *)source;
    const iw_box *box = &request->box;
    const iw_request packed = iw_request_packed(box, request->wide, NULL);
    iw_tile tile = {.type = self->whole.type, .box = *box, .stride = {1, packed.row, packed.plane}};
    const bool direct = tile.type.kind == 'f' && request->wide == source->wide &&
                        request->row == packed.row && request->plane == packed.plane;
    void *values = direct ? request->values : iw_alloc(iw_box_count(box), tile.type.size);
    if (!values) return iw_fail_memory(err);
    int64_t size[3];
    for (int axis = 0; axis < 3; axis++) size[axis] = box->high[axis] - box->low[axis];
    const int failure = self->supply.read(self->supply.context, box->low, size, values);
    tile.data = values;
    if (!failure && !direct) iw_tile_copy(&tile, request);
    if (!direct) iw_free(values);
    return failure ? iw_fail(err, IW_ERR_INPUT, "the function that reads it returned %d", failure) : IW_OK;
}

static iw_box_source *source_of(iw_arena *arena, const iw_supply *supply) {
    const iw_sample_type type = {supply->kind, supply->size, false};
    if (supply->blocks)
        return iw_box_source_patchwork(arena, supply->blocks, supply->samples, iw_sample_type_is_wide(type));
    supplied *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1)) return NULL;
    self->supply = *supply;
    self->whole = (iw_strided){.first = supply->data, .type = type, .box = iw_box_of(supply->samples)};
    self->source = iw_box_source_of(supply->data ? read_array : read_called, supply->samples,
                                    iw_sample_type_is_wide(type),
                                    supply->data ? 0 : (size_t)type.size * IW_BRICK_SAMPLES);
    for (int axis = 0; axis < 3; axis++) self->whole.stride[axis] = (ptrdiff_t)supply->strides[axis];
    return &self->source;
}

/* One coordinate of a grid that has points for another. `spare` is 1 if those are the cells' corners. */
static iw_box_source *source_along(iw_input *in, const iw_placement *place, int axis, const int64_t size[3],
                                   int64_t spare) {
    const double *list = spare ? place->edges[axis] : place->nodes[axis];
    double *even = NULL;
    if (!list && IW_ARENA_NEW(&in->arena, even, size[axis]))
        for (int64_t i = 0; i < size[axis]; i++)
            even[i] = place->origin[axis] +
                      ((double)i + (spare ? 0 : place->offset[axis])) * place->basis[axis][axis];
    int64_t samples[3] = {1, 1, 1};
    samples[axis] = size[axis];
    return iw_box_source_values(&in->arena, list ? list : even, samples, (const int64_t[3]){1, 1, 1});
}

/* `place` comes with what is known of the other coordinates. */
static iw_status place_points(iw_input *in, const int64_t samples[3], const iw_axis_coordinates axes[3],
                              iw_placement *place) {
    int64_t spare = 0;
    for (int n = 0; n < 9; n++) spare |= axes[n / 3].points.samples[n % 3] > samples[n % 3];
    iw_point_arrays arrays = {.size = {samples[0] + spare, samples[1] + spare, samples[2] + spare},
                              .name = "the caller's arrays",
                              .in_order = true};
    for (int k = 0; k < 3; k++) {
        const int64_t *own = axes[k].points.samples;
        bool fits = !axes[k].values || axes[k].count == arrays.size[k];
        for (int axis = 0; axis < 3; axis++) fits &= own[axis] <= 1 || own[axis] == arrays.size[axis];
        if (!fits)
            return iw_refuse(in,
                             "the %c coordinates do not fit %lld x %lld x %lld samples; all must be at "
                             "those, or all at their cells' corners, with one more on each axis",
                             "xyz"[k], (long long)samples[0], (long long)samples[1], (long long)samples[2]);
        arrays.general |= axes[k].points.blocks != NULL; /* or every rank would read them all */
        arrays.at[k] =
            own[0] ? source_of(&in->arena, &axes[k].points) : source_along(in, place, k, arrays.size, spare);
        if (!arrays.at[k]) return iw_fail_memory(in->err);
    }
    const iw_status status = iw_points_place(in, &arrays, place, (int[3]){0});
    for (int axis = 0; axis < 3 && spare; axis++) iw_place_cells(place, axis);
    return status;
}

/* Options override a file's coordinates, but the caller's own outrank them. So they are spent here, on the
 * other axes. */
static iw_status place_axes(iw_input *in, const int64_t samples[3], const iw_axis_coordinates axes[3],
                            iw_field_options *options, iw_placement *place) {
    for (int axis = 0; axis < 3; axis++) {
        const int64_t count = axes[axis].count;
        if (!axes[axis].values)
            iw_place_evenly(place, axis, options->has_origin ? options->origin[axis] : 0,
                            options->has_spacing ? options->spacing[axis] : 1,
                            options->centering == IW_CENTERING_CELL ? 0.5 : 0);
        else if (count == samples[axis])
            place->nodes[axis] = axes[axis].values;
        else if (count == samples[axis] + 1)
            place->edges[axis] = axes[axis].values;
        else
            return iw_refuse(in, "axis %d has %lld coordinates for %lld samples; give as many, or one more",
                             axis, (long long)count, (long long)samples[axis]);
    }
    options->has_origin = options->has_spacing = false;
    options->centering = IW_CENTERING_AUTO;
    if (!iw_has_points(axes)) return IW_OK;
    if (options->has_coordinates && options->coordinates != IW_CARTESIAN)
        return iw_refuse(in, "points are x, y and z, so the key 'coordinates' does not apply to them");
    options->has_coordinates = false;
    return place_points(in, samples, axes, place);
}

/* The arrays, as an expression finds them. */
typedef struct {
    iw_names names;
    const iw_supplies *supplies;
    bool *read;
    iw_placement place;
    int level;                   /* that refined arrays are opened at */
    const iw_amr_levels **first; /* gets the levels of the first of those */
    iw_amr_interest *interest;
} lexicon;

/* `count` if there is none. */
static size_t array_named(const iw_vocabulary *words, const char *name) {
    const iw_supplies *all = ((const lexicon *)words)->supplies;
    for (size_t array = all->count; array-- > 0;)
        if (strcmp(all->names[array], name) == 0) return array;
    return all->count;
}

static bool is_taken(const iw_vocabulary *words, iw_input *in, const char *name) {
    (void)in;
    return array_named(words, name) < ((const lexicon *)words)->supplies->count;
}

static int64_t components_of(const iw_vocabulary *words, iw_input *in, const char *name) {
    return is_taken(words, in, name);
}

static iw_status open_array(const lexicon *self, iw_input *in, size_t array, iw_operand *result) {
    const iw_supply *supply = &self->supplies->arrays[array];
    if (self->read) self->read[array] = true;
    *result = (iw_operand){.variable = {.place = self->place, .value_unit = ""},
                           .name = iw_text(in, "%s", self->supplies->names[array]),
                           .step_count = 1};
    iw_variable *variable = &result->variable;
    variable->source =
        supply->levels ? iw_box_source_of_lent_level(&in->arena, supply->levels, self->level, self->interest)
                       : source_of(&in->arena, supply);
    if (!variable->source) return iw_fail_memory(in->err);
    if (!*self->first) *self->first = supply->levels;
    for (int axis = 0; axis < 3; axis++)
        variable->place.basis[axis][axis] /= (double)((int64_t)1 << self->level);
    return iw_placement_resolve(in, &variable->place, variable->source->samples, &result->lattice);
}

static iw_status open_named(const iw_names *names, iw_input *in, const char *name, bool among_others,
                            iw_operand *result) {
    (void)among_others;
    if (!is_taken(&names->words, in, name))
        return iw_refuse(in, "no array has the name %s%s", name,
                         strpbrk(name, "+*^") ? "; a formula starts with =" : "");
    return open_array((const lexicon *)names, in, array_named(&names->words, name), result);
}

static lexicon lexicon_of(const iw_supplies *supplies, bool *read) {
    lexicon self = {
        {{components_of, is_taken}, open_named}, supplies, read, .place = iw_placement_identity()};
    self.place.reason = "given by the caller";
    return self;
}

/* An expression, or without one that array. */
typedef struct {
    const char *text;
    size_t array;
    iw_expression expression;
} subject;

static iw_status open_view(const lexicon *words, iw_input *in, const subject *wanted, iw_operand *view) {
    return wanted->text ? iw_formula_open(in, &words->names, &wanted->expression, wanted->text, view)
                        : open_array(words, in, wanted->array, view);
}

/* A mesh whose finest level is whole is a plain grid. An attribute goes by its field. */
static bool is_refined(const iw_amr_levels *levels, const iw_field *carrier) {
    if (!levels || carrier) return levels && carrier->refined;
    bool coarser = false;
    for (int level = 0; level + 1 < levels->count; level++) coarser |= levels->at[level].count > 0;
    return coarser && !iw_lent_level_is_whole(&levels->at[levels->count - 1]);
}

static iw_status take_levels(iw_field *field, lexicon *words, const subject *wanted,
                             const iw_operand *finest) {
    iw_input *in = &field->in;
    iw_amr_levels *levels = NULL;
    iw_operand *views = NULL;
    if (!IW_ARENA_NEW(&in->arena, levels, 1) || !IW_ARENA_NEW(&in->arena, views, (*words->first)->count))
        return iw_fail_memory(in->err);
    *levels = **words->first;
    levels->interest = words->interest;
    views[0] = *finest;
    iw_status status = IW_OK;
    while (status == IW_OK && --words->level >= 0)
        status = open_view(words, in, wanted, &views[levels->count - 1 - words->level]);
    if (status != IW_OK) return status;
    const char *obstacle = NULL;
    if (!iw_field_take_levels(field, levels, views, &obstacle)) return iw_fail_memory(in->err);
    return obstacle ? iw_refuse(in, "%s cannot be taken at its own levels, since %s", finest->name, obstacle)
                    : IW_OK;
}

static iw_status open_supplied(iw_field *field, lexicon words, subject wanted, iw_field_options *options) {
    iw_input *in = &field->in;
    const iw_supplies *all = words.supplies;
    const iw_amr_levels *levels = NULL;
    words.first = &levels;
    if (all->arrays->levels && !IW_ARENA_NEW(&in->arena, words.interest, 1)) return iw_fail_memory(in->err);
    words.level = all->arrays->levels ? all->arrays->levels->count - 1 : 0;
    iw_operand result;
    iw_status status = place_axes(in, all->arrays->samples, all->axes, options, &words.place);
    if (status == IW_OK && wanted.text)
        status =
            iw_expression_parse(in, &words.names.words, wanted.text,
                                options->carrier ? options->carrier->info.dataset : NULL, &wanted.expression);
    if (status == IW_OK) status = open_view(&words, in, &wanted, &result);
    if (status != IW_OK) return status;
    field->info.name = result.name;
    field->info.dataset = wanted.text ? iw_text(in, "%s", wanted.text) : result.name;
    field->info.reason = words.place.reason;
    field->info.reach = result.reach;
    if (is_refined(levels, options->carrier)) return take_levels(field, &words, &wanted, &result);
    return iw_field_take_source(field, result.variable.source, &result.lattice) ? IW_OK
                                                                                : iw_fail_memory(in->err);
}

static iw_status open_field(lexicon words, const char *text, size_t array, iw_field **field, iw_error *err) {
    *field = iw_field_new();
    if (!*field) return iw_fail_memory(err);
    iw_input *in = &(*field)->in;
    iw_field_options own = *words.supplies->options;
    in->options = &own;
    in->err = err;
    in->path = !text && words.supplies->arrays[array].data ? "the array" : "the field";
    (*field)->info = (iw_field_info){.layout = "supplied",
                                     .placed = "",
                                     .notice = "",
                                     .value_unit = "",
                                     .length_unit = "",
                                     .step = words.supplies->step,
                                     .step_count = 1};
    iw_status status = open_supplied(*field, words, (subject){.text = text, .array = array}, &own);
    if (in->arena.failed) status = iw_fail_memory(err);
    in->options = NULL;
    in->err = NULL;
    if (status != IW_OK) iw_field_close(field);
    return status;
}

iw_status iw_field_supplied(const iw_supplies *supplies, size_t array, iw_field **field, iw_error *err) {
    return open_field(lexicon_of(supplies, NULL), NULL, array, field, err);
}

iw_status iw_field_of_supplies(const iw_supplies *supplies, const char *expression, bool *read,
                               iw_field **field, iw_error *err) {
    return open_field(lexicon_of(supplies, read), expression, 0, field, err);
}

iw_status iw_supplies_make_vector(const iw_supplies *supplies, const char *expression, bool *is_vector,
                                  iw_error *err) {
    const lexicon words = lexicon_of(supplies, NULL);
    iw_input in = {0};
    *is_vector = iw_expression_is_vector(&in, &words.names.words, expression);
    const bool failed = in.arena.failed;
    iw_arena_free(&in.arena);
    return failed ? iw_fail_memory(err) : IW_OK;
}

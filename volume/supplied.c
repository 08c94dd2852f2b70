#include "volume/supplied.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "volume/handle.h"
#include "volume/source/tile.h"

#include <stdlib.h>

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
    supplied *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1)) return NULL;
    const iw_sample_type type = {supply->kind, supply->size, false};
    self->supply = *supply;
    self->whole = (iw_strided){.first = supply->data, .type = type, .box = iw_box_of(supply->samples)};
    self->source = iw_box_source_of(supply->data ? read_array : read_called, supply->samples,
                                    iw_sample_type_is_wide(type),
                                    supply->data ? 0 : (size_t)type.size * IW_BRICK_SAMPLES);
    for (int axis = 0; axis < 3; axis++) self->whole.stride[axis] = (ptrdiff_t)supply->strides[axis];
    return &self->source;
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
    return IW_OK;
}

static iw_status open_supplied(iw_field *field, const iw_supply *supply, const iw_axis_coordinates axes[3],
                               iw_field_options *options) {
    iw_input *in = &field->in;
    iw_placement place = iw_placement_identity();
    place.reason = "given by the caller";
    iw_lattice lattice;
    iw_status status = place_axes(in, supply->samples, axes, options, &place);
    if (status == IW_OK) status = iw_placement_resolve(in, &place, supply->samples, &lattice);
    if (status != IW_OK) return status;
    field->info.reason = place.reason;
    iw_box_source *source = source_of(&in->arena, supply);
    const bool taken = source && iw_field_take_source(field, source, &lattice);
    return taken && !in->arena.failed ? IW_OK : iw_fail_memory(in->err);
}

iw_status iw_field_supplied(const char *name, const iw_supply *supply, const iw_axis_coordinates axes[3],
                            const iw_step *step, const iw_field_options *options, iw_field **field,
                            iw_error *err) {
    *field = iw_field_new();
    if (!*field) return iw_fail_memory(err);
    iw_input *in = &(*field)->in;
    iw_field_options own = *options;
    in->options = &own;
    in->err = err;
    in->path = supply->data ? "the array" : "the field";
    const char *kept = iw_text(in, "%s", name);
    (*field)->info = (iw_field_info){.name = kept,
                                     .dataset = kept,
                                     .layout = "supplied",
                                     .placed = "",
                                     .notice = "",
                                     .value_unit = "",
                                     .length_unit = "",
                                     .step = *step,
                                     .step_count = 1};
    const iw_status status = open_supplied(*field, supply, axes, &own);
    in->options = NULL;
    in->err = NULL;
    if (status != IW_OK) iw_field_close(field);
    return status;
}

/* The arrays of a grid's pieces as one source. */
#include "volume/layouts/vtk/grid.h"

#include "volume/blocks/hierarchy.h"
#include "volume/encodings/decoded.h"
#include "volume/source/contiguous.h"

#include <string.h>

const iw_vtk_array *iw_vtk_find(const iw_vtk_grid *grid, const iw_vtk_part *part, iw_vtk_choice choice) {
    for (size_t i = 0; i < part->piece->count; i++) {
        const iw_vtk_array *array = part->piece->arrays + i;
        if (array->role == choice.role && (array->step < 0 || array->step == grid->step) &&
            (choice.name ? strcmp(array->name, choice.name) == 0 : choice.n-- == 0))
            return array;
    }
    return NULL;
}

iw_status iw_vtk_part_open(iw_input *in, const iw_vtk_part *part, const iw_vtk_array *array, int64_t size[3],
                           iw_vtk_values *values) {
    for (int axis = 0; axis < 3; axis++)
        size[axis] =
            iw_max(iw_vtk_points_along(part->piece->extent, axis) - (array->role == IW_VTK_ON_CELLS), 1);
    const iw_status status =
        (double)size[0] * (double)size[1] * (double)size[2] <= 0x1p56
            ? iw_vtk_values_open(in, part->file, array, size[0] * size[1] * size[2], values)
            : iw_refuse(in, "a piece is too large: the limit is 2^56 samples");
    return iw_input_blame(in, part->file->path, status);
}

typedef struct {
    size_t count;
    iw_encoded_array *arrays;
    iw_stored_piece *pieces; /* the same, as long as all are plain */
    bool plain;
} gathered;

static iw_status gather(iw_input *in, const iw_vtk_grid *grid, const iw_vtk_part *part, iw_vtk_choice choice,
                        int64_t component, gathered *all) {
    const char *path = part->file->path;
    const iw_vtk_array *array = iw_vtk_find(grid, part, choice);
    iw_encoded_array one = {0};
    for (size_t axis = 0; axis < 3; axis++) {
        one.skip[axis] = part->points.low[axis] - part->piece->extent[2 * axis];
        one.box.low[axis] = part->points.low[axis] - grid->points.low[axis];
        one.box.high[axis] =
            part->points.high[axis] - grid->points.low[axis] - (choice.role == IW_VTK_ON_CELLS);
    }
    if (iw_box_count(&one.box) == 0 || (!array && choice.optional)) return IW_OK;
    if (!array || component >= array->components)
        return iw_input_blame(in, path,
                              iw_refuse(in, "has no array %s%s", choice.name ? choice.name : "of points",
                                        array ? " with that many components" : ""));
    int64_t size[3];
    iw_vtk_values values = {0};
    const iw_status status = iw_vtk_part_open(in, part, array, size, &values);
    if (status != IW_OK) return status;
    one.run = values.run;
    one.name = strcmp(path, in->path) == 0 ? array->name : iw_text(in, "%s in %s", array->name, path);
    one.type = values.type;
    one.view = (iw_view){4, {size[2], size[1], size[0], array->components}, {2, 1, 0}, {0, 0, 0, component}};
    all->plain &= values.offset >= 0;
    if (all->plain) {
        iw_box_source *source = iw_box_source_in_pool(&in->arena, iw_input_file_pool(in), path, values.offset,
                                                      one.type, &one.view);
        if (!source) return iw_fail_memory(in->err);
        iw_stored_piece *piece = all->pieces + all->count;
        *piece = iw_piece_of_source(source, path, array->name);
        piece->box = one.box;
        memcpy(piece->skip, one.skip, sizeof one.skip);
    }
    all->arrays[all->count++] = one;
    return IW_OK;
}

/* `pack` keeps the numbers' own type. Doubles carry the bits of long integers. */
static void describe_storage(iw_input *in, const iw_encoded_array *array, iw_variable *variable) {
    iw_storage *storage = &variable->storage;
    *storage =
        (iw_storage){.values = variable->source,
                     .numbers = variable->source,
                     .type = {array->type.kind, array->type.size},
                     .carrier = {(char)(array->type.size == 8 ? 'f' : array->type.kind), array->type.size},
                     .rules = iw_rules_scaled(1)};
    iw_encoded_array *bits = NULL;
    if (!in->is_array || storage->carrier.kind == storage->type.kind || !IW_ARENA_NEW(&in->arena, bits, 1))
        return;
    *bits = *array;
    bits->type.kind = 'f';
    storage->numbers = iw_box_source_decoded(&in->arena, bits, 1, variable->source->samples, &in->budget);
}

iw_status iw_vtk_join(iw_input *in, const iw_vtk_grid *grid, iw_vtk_choice choice, int64_t component,
                      iw_variable *variable) {
    gathered all = {.plain = true};
    if (!IW_ARENA_NEW(&in->arena, all.arrays, grid->count) ||
        !IW_ARENA_NEW(&in->arena, all.pieces, grid->count))
        return iw_fail_memory(in->err);
    iw_status status = IW_OK;
    for (size_t p = 0; p < grid->count && status == IW_OK; p++)
        status = gather(in, grid, grid->parts + p, choice, component, &all);
    if (status != IW_OK) return status;
    int64_t samples[3];
    for (int axis = 0; axis < 3; axis++)
        samples[axis] = (int64_t)iw_box_size(&grid->points, axis) - (choice.role == IW_VTK_ON_CELLS);
    if (all.plain)
        status = iw_pieces_join(in, all.pieces, all.count, samples, variable);
    else
        variable->source = iw_box_source_decoded(&in->arena, all.arrays, all.count, samples, &in->budget);
    if (status == IW_OK && variable->source && grid->count == 1 && all.count == 1)
        describe_storage(in, all.arrays, variable);
    return in->arena.failed ? iw_fail_memory(in->err) : status;
}

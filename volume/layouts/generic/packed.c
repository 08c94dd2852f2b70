/* A grid that `pack` wrote. */
#include "core/alloc.h"
#include "io/file/file.h"
#include "volume/layouts/generic/generic.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    iw_file file;
    iw_packed packed;
} opened;

static void close_opened(void *object) {
    opened *self = object;
    iw_packed_close(&self->packed);
    iw_file_close(&self->file);
}

bool iw_is_packed_file(const char *path) {
    uint8_t start[8];
    FILE *file = iw_file_exists(path) ? fopen(path, "rb") : NULL;
    if (!file) return false;
    const iw_reader reader = iw_memory_reader((iw_span){start, fread(start, 1, sizeof start, file)});
    (void)fclose(file);
    return iw_record_recognise(IW_RECORD_GRID, &reader) || iw_ends_with(path, ".isg");
}

static bool recognise(iw_input *in) {
    return iw_is_packed_file(in->path);
}

iw_status iw_packed_input(iw_input *in, const iw_packed **packed) {
    opened *self = in->state;
    if (!self) {
        self = iw_arena_object(&in->arena, sizeof *self, close_opened);
        if (!self) return iw_fail_memory(in->err);
        iw_status status = iw_file_open(in->path, &self->file, in->err);
        if (status == IW_OK)
            status = iw_packed_open(iw_file_reader(&self->file), false, &self->packed, in->err);
        if (status != IW_OK) return status;
        iw_input_uses(in, in->path);
        in->state = self;
    }
    *packed = &self->packed;
    return IW_OK;
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    const iw_packed *packed = NULL;
    iw_status status = iw_packed_input(in, &packed);
    if (status == IW_OK) status = iw_check_counts(in, "it", packed->info.samples[3], 1);
    if (status != IW_OK) return status;
    const iw_array_info *info = &packed->info;
    if (info->rank < 3)
        return iw_refuse(in, "holds an array of %d dimension%s, and a field has three", info->rank,
                         info->rank > 1 ? "s" : "");
    iw_input_entry entry = {.name = *info->name ? info->name : "field", .path = "/field"};
    for (int64_t t = 0; t < info->samples[3] && !in->arena.failed; t++) {
        entry.step =
            iw_step_of(info->steps ? (double)info->steps[t] : NAN, info->times ? info->times[t] : NAN);
        entry.step.clock = info->clock;
        entry.slice = t;
        iw_input_add(in, entries, entry);
    }
    return IW_OK;
}

/* One step of the grid. */
typedef struct {
    iw_box_source source;
    const iw_packed *packed;
    int64_t t;
    iw_number_type type; /* as cached: halves become floats */
    iw_chunk_cache *cache;
} unpacking;

typedef struct {
    const unpacking *self;
    iw_box blocks;
    int64_t index;
    iw_error *err;
} reading;

static iw_status load_block(void *context, iw_chunk_contents *chunk) {
    const reading *reader = context;
    const iw_packed *packed = reader->self->packed;
    const iw_number_type type = packed->info.type;
    const iw_array_box box = iw_packed_box(packed, reader->index);
    const size_t count = iw_array_count(box.size) / (size_t)box.size[3];
    uint8_t *numbers = iw_alloc(iw_array_count(box.size), type.size);
    const iw_status status = numbers ? iw_packed_decode(packed, reader->index, 0, numbers, reader->err)
                                     : iw_fail_memory(reader->err);
    if (status == IW_OK) {
        const uint8_t *step = numbers + (size_t)(reader->self->t - box.low[3]) * count * type.size;
        if (reader->self->type.size == type.size) memcpy(chunk->data, step, count * type.size);
        for (size_t i = 0; i < count && reader->self->type.size != type.size; i++) {
            double value = 0;
            iw_numbers_to_doubles(type, step + i * type.size, 1, &value);
            iw_numbers_from_doubles(reader->self->type, &value, 1, chunk->data + i * reader->self->type.size);
        }
    }
    iw_free(numbers);
    return status;
}

static iw_status copy_blocks(const void *context, iw_chunk_task *task, iw_error *err) {
    reading reader = *(const reading *)context;
    const iw_packed *packed = reader.self->packed;
    iw_status status = IW_OK;
    reader.err = err;
    for (size_t n = 0; status == IW_OK && iw_chunk_task_next(task, &n);) {
        int64_t place[3];
        iw_box_nth(&reader.blocks, n, place);
        reader.index = reader.self->t / packed->block[3];
        for (int axis = 3; axis-- > 0;)
            reader.index = reader.index * iw_packed_along(packed, axis) + place[axis];
        const iw_array_box box = iw_packed_box(packed, reader.index);
        iw_chunk_wish wish = {(uint64_t)reader.index,
                              {.type = {reader.self->type.kind, reader.self->type.size, false}},
                              load_block,
                              &reader};
        for (int axis = 0; axis < 3; axis++) {
            wish.tile.box.low[axis] = box.low[axis];
            wish.tile.box.high[axis] = box.low[axis] + box.size[axis];
            wish.tile.stride[axis] = axis ? wish.tile.stride[axis - 1] * (size_t)box.size[axis - 1] : 1;
        }
        status = iw_chunk_task_copy(task, &wish, err);
    }
    return status;
}

static iw_status read_packed(iw_box_source *source, const iw_request *request, iw_error *err) {
    reading reader = {.self = (const unpacking *)source};
    reader.blocks = iw_box_in_chunks(&request->box, reader.self->packed->block);
    if (!iw_chunk_cache_begin(reader.self->cache, &request->sweep)) return iw_fail_memory(err);
    const iw_status status = iw_chunk_cache_read(reader.self->cache, request, iw_box_count(&reader.blocks), 1,
                                                 copy_blocks, &reader, err);
    iw_chunk_cache_end(reader.self->cache, &request->sweep);
    return status;
}

static iw_box_source *source_of(iw_input *in, const iw_packed *packed, int64_t t) {
    unpacking *self = NULL;
    if (!IW_ARENA_NEW(&in->arena, self, 1)) return NULL;
    *self = (unpacking){.packed = packed, .t = t, .type = packed->info.type};
    if (self->type.kind == 'f' && self->type.size == 2) self->type.size = 4;
    self->source = (iw_box_source){
        .read = read_packed,
        .read_bytes = iw_packed_block_bytes(packed),
        .wide = iw_sample_type_is_wide((iw_sample_type){self->type.kind, self->type.size, false})};
    memcpy(self->source.samples, packed->info.samples, sizeof self->source.samples);
    self->cache = iw_chunk_cache_new(
        &in->arena, iw_array_count(packed->block) / (size_t)packed->block[3] * self->type.size, &in->budget);
    return self->cache ? &self->source : NULL;
}

static iw_status open_step(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    const iw_packed *packed = &((const opened *)in->state)->packed;
    const iw_array_info *info = &packed->info;
    if (iw_is_set(in->options->axes) && strcmp(in->options->axes, "zyx") != 0)
        return iw_fail(in->err, IW_ERR_USAGE,
                       "its axes were settled when it was packed, so --axes cannot apply");
    iw_box_source *numbers = source_of(in, packed, entry->slice);
    variable->source = iw_box_source_unpacked(&in->arena, numbers, &info->rules, 0);
    variable->value_unit = info->value_unit;
    iw_placement *place = &variable->place;
    place->coordinates = info->geometry.coordinates;
    memcpy(place->origin, info->geometry.origin, sizeof place->origin);
    memcpy(place->basis, info->geometry.basis, sizeof place->basis);
    for (int axis = 0; axis < 3; axis++) place->nodes[axis] = info->geometry.ticks[axis];
    place->length_unit = info->length_unit;
    place->reason = "as it was packed";
    if (packed->bound > 0)
        iw_input_notice(in, "its samples were packed to within %g, and errors are measured from those",
                        packed->bound);
    return variable->source ? IW_OK : iw_fail_memory(in->err);
}

const iw_layout iw_layout_packed = {.name = "packed grid",
                                    .evidence = "its first bytes",
                                    .recognise = recognise,
                                    .list = list,
                                    .open = open_step};

/* All calls of ADIOS2. They take turns, since its decompressors keep global state. */
#include "volume/layouts/adios/bp.h"

#include "core/alloc.h"
#include "volume/input/listing_cache.h"
#include "volume/input/open_dataset.h"
#include "volume/input/plain_files.h"
#include "volume/layouts/standards/openpmd.h"

#include <adios2_c.h>
#include <stdlib.h>
#include <string.h>

#define LOCKED(...)                         \
    do {                                    \
        _Pragma("omp critical(iw_adios)") { \
            __VA_ARGS__;                    \
        }                                   \
    } while (0)

#define ITERATIONS "/data/"

enum { LONGEST_NAME = 4096, LONGEST_ATTRIBUTE = 64, MOST_STRINGS = 8 };

enum { LARGEST_GRANULE = 1 << 24 }; /* which makes chunks of 256 MiB */

typedef struct iw_bp_reader {
    iw_bp_folder folder;
    adios2_adios *adios;
    adios2_io *io;
    adios2_engine *engine;
    bool by_steps;      /* its iterations are steps of the same variables */
    double array_bytes; /* of all arrays, were they not compressed */
} reader;

static void close_locked(reader *self) {
    if (self->engine) (void)adios2_close(self->engine);
    if (self->adios) (void)adios2_finalize(self->adios);
    self->engine = NULL;
    self->adios = NULL;
}

static void close_reader(void *self) {
    LOCKED(close_locked(self));
}

static iw_status start(iw_input *in, reader *self, adios2_mode mode) {
    close_locked(self);
    self->adios = adios2_init_serial();
    self->io = self->adios ? adios2_declare_io(self->adios, "isowave") : NULL;
    if (self->io &&
        adios2_set_engine(self->io, self->folder.version == 4 ? "BP4" : "BP5") == adios2_error_none &&
        adios2_set_parameters(self->io, "OpenTimeoutSecs=0,Threads=1") == adios2_error_none)
        self->engine = adios2_open(self->io, in->path, mode);
    return self->engine ? IW_OK : iw_refuse(in, "is damaged or unfinished: ADIOS2 cannot open it");
}

/* Its size is 0 for what is no real number. */
static iw_sample_type type_of(adios2_type type) {
    if (type == adios2_type_float || type == adios2_type_double)
        return (iw_sample_type){'f', type == adios2_type_float ? 4 : 8, false};
    if (type < adios2_type_int8_t || type > adios2_type_uint64_t) return (iw_sample_type){0};
    return (iw_sample_type){type < adios2_type_uint8_t ? 'i' : 'u',
                            (uint8_t)(1 << (type - adios2_type_int8_t) % 4), false};
}

static void read_strings(iw_input *in, const adios2_attribute *attribute, size_t count, iw_bp_item *item) {
    char *texts[MOST_STRINGS], *room = NULL;
    adios2_bool single = adios2_false;
    if (count > MOST_STRINGS || !IW_NEW_ZERO(room, count * LONGEST_NAME + 1)) {
        in->arena.failed |= count <= MOST_STRINGS;
        return;
    }
    for (size_t i = 0; i < count; i++) texts[i] = room + i * LONGEST_NAME;
    (void)adios2_attribute_is_value(&single, attribute);
    if (adios2_attribute_data(single ? (void *)room : (void *)texts, &(size_t){0}, attribute) ==
        adios2_error_none)
        for (size_t i = 0; i < count; i++)
            iw_strings_add(&in->arena, &item->strings, iw_text(in, "%s", texts[i]));
    iw_free(room);
}

static void read_attribute(iw_input *in, const adios2_attribute *attribute, iw_bp_item *item) {
    adios2_type type = adios2_type_unknown;
    size_t count = 0;
    long double stored[LONGEST_ATTRIBUTE];
    (void)adios2_attribute_type(&type, attribute);
    (void)adios2_attribute_size(&count, attribute);
    if (type == adios2_type_string &&
        iw_is_one_of(iw_path_name(item->path), IW_OPENPMD_STRINGS " iterationEncoding"))
        read_strings(in, attribute, count, item);
    const iw_sample_type own = type_of(type);
    if ((!own.size && type != adios2_type_long_double) || count > LONGEST_ATTRIBUTE ||
        adios2_attribute_data(stored, &count, attribute) != adios2_error_none ||
        !IW_ARENA_NEW(&in->arena, item->numbers.at, count))
        return;
    item->numbers.count = count;
    if (own.size)
        iw_numbers_to_doubles((iw_number_type){own.kind, own.size}, stored, count, item->numbers.at);
    for (size_t i = 0; i < count && !own.size; i++) item->numbers.at[i] = (double)stored[i];
}

static iw_bp_item read_named(iw_input *in, const reader *self, const char *path) {
    iw_bp_item item = {.path = path};
    const adios2_attribute *attribute = adios2_inquire_attribute(self->io, path);
    if (attribute) read_attribute(in, attribute, &item);
    return item;
}

/* `group` takes the place of /data/, unless it is null. */
static iw_bp_item *add_item(iw_input *in, iw_bp *bp, const char *name, const char *group) {
    const bool moves = group && strncmp(name, ITERATIONS, strlen(ITERATIONS)) == 0;
    iw_bp_item *item = strstr(name, "/particles/") ? NULL : IW_ARENA_PUSH(&in->arena, bp->items, bp->count);
    if (item) item->path = iw_text(in, "%s%s", moves ? group : "", name + (moves ? strlen(ITERATIONS) : 0));
    return item;
}

static void add_attributes(iw_input *in, iw_bp *bp, const char *group) {
    adios2_attribute **all = NULL;
    size_t count = 0;
    (void)adios2_inquire_all_attributes(&all, &count, bp->reader->io);
    for (size_t i = 0, length = 0; i < count; i++) {
        char name[LONGEST_NAME];
        if (adios2_attribute_name(NULL, &length, all[i]) != adios2_error_none || length >= sizeof name)
            continue;
        (void)adios2_attribute_name(name, &length, all[i]);
        name[length] = 0;
        iw_bp_item *item = add_item(in, bp, name, group);
        if (item) read_attribute(in, all[i], item);
    }
    free((void *)all);
}

/* False if it has none. */
static bool read_shape(const adios2_variable *variable, iw_view *view, iw_sample_type *type) {
    size_t rank = 0, shape[IW_MOST_RANK];
    adios2_type own = adios2_type_unknown;
    adios2_shapeid kind = adios2_shapeid_unknown;
    (void)adios2_variable_type(&own, variable);
    (void)adios2_variable_shapeid(&kind, variable);
    (void)adios2_variable_ndims(&rank, variable);
    if (kind != adios2_shapeid_global_array || rank > IW_MOST_RANK ||
        adios2_variable_shape(shape, variable) != adios2_error_none)
        return false;
    *type = type_of(own);
    *view = (iw_view){.rank = (int)rank};
    for (size_t d = 0; d < rank; d++) view->shape[d] = iw_whole((double)shape[d]);
    return true;
}

static void add_arrays(iw_input *in, iw_bp *bp, const char *group, size_t step) {
    adios2_variable **all = NULL;
    size_t count = 0;
    (void)adios2_inquire_all_variables(&all, &count, bp->reader->io);
    for (size_t i = 0, length = 0; i < count; i++) {
        char name[LONGEST_NAME];
        iw_view view;
        iw_sample_type type;
        if (!all[i] || adios2_variable_name(NULL, &length, all[i]) != adios2_error_none ||
            length >= sizeof name || !read_shape(all[i], &view, &type))
            continue;
        (void)adios2_variable_name(name, &length, all[i]);
        name[length] = 0;
        bp->reader->array_bytes += iw_view_bytes(&view, type);
        iw_bp_item *item = add_item(in, bp, name, group);
        if (!item) continue;
        item->variable = iw_text(in, "%s", name);
        void **note = iw_input_note(in, iw_text(in, "steps so far %s", name));
        size_t *steps = note ? *note : NULL;
        if (note && !steps && IW_ARENA_NEW(&in->arena, steps, 1)) *note = steps;
        item->step = step;
        if (steps) item->own_step = (*steps)++;
    }
    free((void *)all);
}

/* Attributes that change can only be read step by step, and only so does BP4 tell an array's step. */
static iw_status add_steps(iw_input *in, iw_bp *bp) {
    reader *self = bp->reader;
    const iw_status status = start(in, self, adios2_mode_read);
    adios2_step_status state = adios2_step_status_ok;
    for (size_t step = 0; status == IW_OK && !in->arena.failed; step++) {
        if (adios2_begin_step(self->engine, adios2_step_mode_read, 0, &state) != adios2_error_none ||
            state == adios2_step_status_other_error)
            return iw_refuse(in, "is damaged: ADIOS2 cannot read its step %zu", step);
        if (state != adios2_step_status_ok) break;
        const iw_numbers snapshot = read_named(in, self, ITERATIONS "snapshot").numbers;
        const char *group = iw_text(in, ITERATIONS "%.0f/", snapshot.count ? snapshot.at[0] : (double)step);
        if (self->by_steps) add_attributes(in, bp, group);
        add_arrays(in, bp, self->by_steps ? group : NULL, step);
        (void)adios2_end_step(self->engine);
    }
    return status == IW_OK ? start(in, self, adios2_mode_readRandomAccess) : status;
}

/* Of two with one path, as after a restart, the later step comes first. */
static int compare_items(const void *left, const void *right) {
    const iw_bp_item *a = left, *b = right;
    const int order = strcmp(a->path, b->path);
    return order ? order : (a->step < b->step) - (a->step > b->step);
}

static iw_status open_locked(iw_input *in, iw_bp *bp) {
    const iw_status status = start(in, bp->reader, adios2_mode_readRandomAccess);
    if (status != IW_OK) return status;
    const iw_strings encoding = read_named(in, bp->reader, "/iterationEncoding").strings;
    bp->reader->by_steps = encoding.count && iw_is_one_of(encoding.at[0], "variableBased");
    if (!bp->reader->by_steps) add_attributes(in, bp, NULL);
    if (bp->reader->by_steps || bp->reader->folder.version == 4) return add_steps(in, bp);
    add_arrays(in, bp, NULL, 0);
    return IW_OK;
}

iw_status iw_bp_open(iw_input *in, const iw_bp_folder *folder, iw_bp *bp) {
    *bp = (iw_bp){.reader = iw_arena_object(&in->arena, sizeof(reader), close_reader)};
    if (!bp->reader) return iw_fail_memory(in->err);
    bp->reader->folder = *folder;
    iw_status status;
    LOCKED(status = open_locked(in, bp));
    if (bp->count) qsort(bp->items, bp->count, sizeof *bp->items, compare_items);
    return in->arena.failed ? iw_fail_memory(in->err) : status;
}

/* What one writer put. */
typedef struct {
    iw_byte_run run;
    adios2_engine *engine;
    adios2_variable *variable;
    size_t step, sample_bytes, start[3], count[3];
} block;

static bool get(const block *self, const size_t start[3], const size_t count[3], void *to) {
    return adios2_set_step_selection(self->variable, self->step, 1) == adios2_error_none &&
           adios2_set_selection(self->variable, 3, start, count) == adios2_error_none &&
           adios2_get(self->engine, self->variable, to, adios2_mode_sync) == adios2_error_none;
}

static iw_status read_block(const iw_byte_run *run, int64_t offset, size_t size, uint8_t *to, iw_error *err) {
    const block *self = (const block *)run;
    const size_t row = self->count[2] * self->sample_bytes, first = (size_t)offset / row, rows = size / row,
                 plane = self->count[1];
    const size_t start[3] = {self->start[0] + first / plane, self->start[1] + first % plane, self->start[2]},
                 count[3] = {rows < plane ? 1 : rows / plane, rows < plane ? rows : plane, self->count[2]};
    bool done;
    LOCKED(done = get(self, start, count, to));
    return done ? IW_OK
                : iw_fail(
                      err, IW_ERR_INPUT,
                      "ADIOS2 cannot read it: it is damaged, or needs a compressor that the library lacks");
}

/* ADIOS2 decompresses all of a block for any part of it, and does not say whether it will. The folder's size
 * does. */
static bool add_block(iw_input *in, const reader *self, block own, const adios2_blockinfo *info,
                      iw_encoded_array *array) {
    const iw_view whole = array->view;
    bool inside = true;
    for (int axis = 0; axis < 3; axis++) {
        const int d = whole.dimension[axis];
        own.start[d] = info->Start[d];
        own.count[d] = info->Count[d];
        inside &=
            own.start[d] <= (size_t)whole.shape[d] && own.count[d] <= (size_t)whole.shape[d] - own.start[d];
        array->view.shape[d] = (int64_t)own.count[d];
        array->box.low[axis] = (int64_t)own.start[d];
        array->box.high[axis] = (int64_t)(own.start[d] + own.count[d]);
    }
    block *kept = NULL;
    if (!inside || !IW_ARENA_NEW(&in->arena, kept, 1)) return false;
    const int64_t size = (int64_t)iw_view_bytes(&array->view, array->type);
    own.run = (iw_byte_run){
        read_block, size,
        self->folder.data_bytes < self->array_bytes ? (size_t)iw_min(size, LARGEST_GRANULE) : 1, false};
    *kept = own;
    array->run = &kept->run;
    return true;
}

static iw_status join_blocks(iw_input *in, iw_bp *bp, block own, size_t step, iw_encoded_array whole,
                             iw_variable *variable) {
    const reader *self = bp->reader;
    size_t count = 0;
    adios2_varinfo *info = adios2_inquire_blockinfo(self->engine, own.variable, step);
    iw_encoded_array *arrays = NULL;
    bool sound = info && IW_ARENA_NEW(&in->arena, arrays, info->nblocks);
    for (size_t b = 0; sound && b < info->nblocks; b++) {
        arrays[count] = whole;
        sound = add_block(in, self, own, info->BlocksInfo + b, arrays + count);
        count += sound && iw_box_count(&arrays[count].box) > 0;
    }
    bp->blocks = arrays;
    bp->block_count = count;
    if (info) adios2_free_blockinfo(info);
    if (sound && count)
        variable->source =
            iw_box_source_decoded(&in->arena, arrays, count, iw_view_box(&whole.view).high, &in->budget);
    if (in->arena.failed) return iw_fail_memory(in->err);
    return sound && count ? IW_OK
                          : iw_refuse(in, "%s was never written, or its blocks lie outside it", whole.name);
}

static iw_status open_array_locked(iw_input *in, iw_bp *bp, const iw_bp_item *item, const char *letters,
                                   iw_view *view, iw_variable *variable) {
    const reader *self = bp->reader;
    block own = {.engine = self->engine,
                 .variable = adios2_inquire_variable(self->io, item->variable),
                 .step = item->own_step};
    iw_encoded_array whole = {.name = item->path};
    size_t steps = 0;
    if (!own.variable || adios2_variable_steps(&steps, own.variable) != adios2_error_none ||
        adios2_set_step_selection(own.variable, own.step, 1) != adios2_error_none ||
        !read_shape(own.variable, view, &whole.type) || !whole.type.size)
        return iw_refuse(in, "%s does not hold integers, floats or doubles", item->path);
    if (steps > 1 && !self->by_steps)
        return iw_refuse(in, "%s was written in %zu steps of ADIOS2, but an iteration has one", item->path,
                         steps);
    if (view->rank != 3) return iw_refuse_rank(in, item->path, view);
    iw_status status = iw_view_assign(in, view, letters, 0, 0);
    if (status == IW_OK) status = iw_check_thickness(in, iw_view_box(view).high);
    own.sample_bytes = whole.type.size;
    whole.view = *view;
    const size_t listed = self->folder.version == 4 ? item->step : item->own_step;
    return status == IW_OK ? join_blocks(in, bp, own, listed, whole, variable) : status;
}

iw_status iw_bp_open_array(iw_input *in, iw_bp *bp, const iw_bp_item *item, const char *letters,
                           iw_view *view, iw_variable *variable) {
    iw_status status;
    LOCKED(status = open_array_locked(in, bp, item, letters, view, variable));
    return status;
}

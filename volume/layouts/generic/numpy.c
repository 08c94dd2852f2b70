#include "volume/layouts/generic/numpy.h"

#include "core/alloc.h"
#include "volume/encodings/decoded.h"
#include "volume/input/open_dataset.h"
#include "volume/input/plain_files.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define MAGIC "\x93NUMPY"

enum { MAGIC_SIZE = 6, LONGEST_HEADER = 1 << 16 };

static bool recognise(iw_input *in) {
    return iw_input_starts_with(in, MAGIC, MAGIC_SIZE);
}

/* What follows a key and its colon, or "". */
static const char *value_of(const char *dictionary, const char *key) {
    const char *at = strstr(dictionary, key);
    return at ? at + strlen(key) + strspn(at + strlen(key), "'\": ") : "";
}

/* Such as <f4. Booleans are bytes. */
static iw_status parse_type(iw_input *in, const char *text, iw_sample_type *type) {
    const char order = (char)(*text && strchr("<>|=", *text) ? *text++ : '=');
    const char kind = (char)(*text == 'b' ? 'u' : *text);
    const long size = kind ? strtol(text + 1, NULL, 10) : 0;
    const bool is_usual = size == 1 ? kind != 'f' : size == 2 || size == 4 || size == 8;
    if (kind == 'c') return iw_refuse(in, "holds complex numbers; save their abs(), .real or .imag instead");
    if (!kind || !strchr("uif", kind) || (!is_usual && (kind != 'f' || size != sizeof(long double))))
        return iw_refuse(in, "holds records, objects, dates or text; save one array of real numbers instead");
    *type =
        (iw_sample_type){kind, (uint8_t)size, size > 1 && order == (iw_machine_is_big_endian() ? '<' : '>')};
    return IW_OK;
}

static iw_status parse_shape(iw_input *in, const char *text, iw_view *view) {
    if (*text++ != '(') return iw_refuse(in, "is damaged: its header has no shape");
    for (char *end = NULL; isdigit((unsigned char)*(text += strspn(text, " ,L"))); text = end) {
        if (view->rank == IW_MOST_RANK)
            return iw_refuse(in, "its array has more than %d dimensions", IW_MOST_RANK);
        view->shape[view->rank] = strtoll(text, &end, 10);
        if (view->shape[view->rank++] == 0) return iw_refuse(in, "its array is empty");
    }
    return *text == ')' ? IW_OK : iw_refuse(in, "is damaged: its header has no shape");
}

static iw_status read_dictionary(iw_input *in, int64_t size, const char **dictionary, int64_t *end) {
    iw_file_start start;
    iw_read_start(in->path, &start);
    const uint8_t *bytes = (const uint8_t *)start.bytes;
    if (start.size < MAGIC_SIZE + 6) return iw_refuse_cut(in, in->path, "its header");
    const int version = bytes[MAGIC_SIZE], first = version == 1 ? 10 : 12;
    if (version < 1 || version > 3)
        return iw_refuse(in, "is of .npy version %d, and 1 to 3 are known", version);
    int64_t length = 0;
    for (int k = first - 1; k >= 8; k--) length = length << 8 | bytes[k];
    if (length > LONGEST_HEADER) return iw_refuse(in, "its header is longer than %d bytes", LONGEST_HEADER);
    *end = first + length;
    if (*end > size) return iw_refuse_cut(in, in->path, "its header");
    char *text = NULL;
    if (!iw_input_file_pool(in) || !IW_ARENA_NEW(&in->arena, text, length + 1))
        return iw_fail_memory(in->err);
    *dictionary = text;
    return iw_file_pool_read(in->file_pool, in->path, text, (size_t)length, first, in->err);
}

iw_status iw_npy_read(iw_input *in, iw_npy *npy) {
    *npy = (iw_npy){0};
    int64_t size = 0;
    const char *dictionary = "";
    iw_status status = iw_input_take_file(in, in->path, &size);
    if (status == IW_OK) status = read_dictionary(in, size, &dictionary, &npy->offset);
    if (status != IW_OK) return status;
    const char *order = value_of(dictionary, "fortran_order");
    if (*order != 'T' && *order != 'F') return iw_refuse(in, "is damaged: its header has no fortran_order");
    npy->fortran_order = *order == 'T';
    status = parse_type(in, value_of(dictionary, "descr"), &npy->type);
    if (status == IW_OK) status = parse_shape(in, value_of(dictionary, "shape"), &npy->view);
    const double needed = (double)npy->offset + iw_view_bytes(&npy->view, npy->type);
    if (status == IW_OK) status = iw_require_bytes(in, in->path, size, needed);
    if (status != IW_OK || (double)size == needed || in->options->ignore_trailing) return status;
    return iw_refuse(
        in,
        "%.0f bytes follow its array, as when several are saved to one file; save each to its own, "
        "or give --ignore-trailing to read only the first",
        (double)size - needed);
}

/* Half floats as floats, or long doubles as doubles. Like NumPy, it takes those to be this machine's. */
typedef struct {
    iw_byte_run run;
    iw_file_pool *pool;
    const char *path;
    iw_npy npy;
} converted;

static iw_status read_converted(const iw_byte_run *run, int64_t offset, size_t size, uint8_t *to,
                                iw_error *err) {
    const converted *self = (const converted *)run;
    const size_t stored = self->npy.type.size, own = stored == 2 ? sizeof(float) : sizeof(double),
                 count = size / own;
    uint8_t *bytes = iw_alloc(count, stored);
    if (!bytes) return iw_fail_memory(err);
    const iw_status status =
        iw_file_pool_read(self->pool, self->path, bytes, count * stored,
                          self->npy.offset + offset / (int64_t)own * (int64_t)stored, err);
    for (size_t i = 0; i < count && self->npy.type.swapped && status == IW_OK; i++)
        for (uint8_t *a = bytes + i * stored, *b = a + stored - 1; a < b; a++, b--) {
            const uint8_t first = *a;
            *a = *b;
            *b = first;
        }
    enum { RUN = 256 };
    for (size_t done = 0; done < count && status == IW_OK; done += RUN) {
        const size_t length = (size_t)iw_min((int64_t)(count - done), RUN);
        double values[RUN];
        if (stored == 2) iw_numbers_to_doubles((iw_number_type){'f', 2}, bytes + 2 * done, length, values);
        for (size_t i = 0; i < length && stored != 2; i++)
            values[i] = (double)((long double *)(void *)bytes)[done + i];
        iw_numbers_from_doubles((iw_number_type){'f', (uint8_t)own}, values, length, to + done * own);
    }
    iw_free(bytes);
    return status;
}

static iw_box_source *source_converted(iw_input *in, const iw_npy *npy, const iw_view *view) {
    converted *run = NULL;
    iw_encoded_array *array = NULL;
    if (!IW_ARENA_NEW(&in->arena, run, 1) || !IW_ARENA_NEW(&in->arena, array, 1)) return NULL;
    const iw_sample_type type = {'f', npy->type.size == 2 ? 4 : 8, false};
    *run = (converted){
        {read_converted, (int64_t)iw_view_bytes(view, type), 1, false}, in->file_pool, in->path, *npy};
    *array = (iw_encoded_array){&run->run, "its array", type, *view, .box = iw_view_box(view)};
    return iw_box_source_decoded(&in->arena, array, 1, array->box.high, &in->budget);
}

iw_status iw_npy_open(iw_input *in, const iw_npy *npy, const iw_view *view, iw_storage *storage) {
    iw_view stored = *view;
    for (int d = 0; d < view->rank && npy->fortran_order; d++) {
        stored.shape[d] = view->shape[view->rank - 1 - d];
        stored.fixed[d] = view->fixed[view->rank - 1 - d];
        if (d < 3) stored.dimension[d] = view->rank - 1 - view->dimension[d];
    }
    if (npy->type.size > 8 && in->is_array)
        return iw_refuse(in, "its numbers have more digits than a double; save them as floats of 64 bits");
    const iw_status status = iw_input_stored_array(in, in->path, npy->offset, npy->type, &stored, storage);
    storage->view = *view;
    if (status != IW_OK || (storage->values && npy->type.size <= 8)) return status;
    storage->values = source_converted(in, npy, &stored);
    return storage->values ? IW_OK : iw_fail_memory(in->err);
}

static iw_status read_letters(iw_input *in, const iw_view *view, const char **letters) {
    const char *usual = iw_usual_letters(in, view);
    *letters = view->rank < 3 ? NULL : iw_view_letters(in, view->rank, usual);
    if (*letters) return IW_OK;
    return view->rank >= 3 && iw_is_set(in->options->axes) ? IW_ERR_USAGE
                                                           : iw_refuse_rank(in, "its array", view);
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    iw_npy *npy = NULL;
    const char *letters = NULL;
    if (!IW_ARENA_NEW(&in->arena, npy, 1)) return iw_fail_memory(in->err);
    iw_status status = iw_npy_read(in, npy);
    if (status == IW_OK) status = read_letters(in, &npy->view, &letters);
    if (!letters) return status;
    const char *steps = strchr(letters, 't'), *components = strchr(letters, 'c');
    iw_input_entry entry = {.name = "field", .detail = npy};
    entry.components = components ? npy->view.shape[components - letters] : 1;
    const int64_t count = steps ? npy->view.shape[steps - letters] : 1;
    status = iw_check_counts(in, "its array", count, entry.components);
    for (; status == IW_OK && entry.slice < count && !in->arena.failed; entry.slice++)
        iw_input_add(in, entries, entry);
    return status;
}

static iw_status open_array(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    const iw_npy *npy = entry->detail;
    iw_view view = npy->view;
    iw_status status =
        iw_view_assign(in, &view, iw_usual_letters(in, &view), entry->slice, variable->component);
    if (status == IW_OK) status = iw_npy_open(in, npy, &view, &variable->storage);
    variable->source = variable->storage.values;
    return status;
}

const iw_layout iw_layout_numpy = {.name = "NumPy",
                                   .evidence = "the first bytes of a .npy file",
                                   .recognise = recognise,
                                   .list = list,
                                   .open = open_array};

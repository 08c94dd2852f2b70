/* The encodings of VTK's arrays. In XML, binary data follow a header: their count of bytes, or if they are
 * compressed the count of blocks, the size of one and of the last, and then each one's compressed size. */
#include "volume/layouts/vtk/file.h"

#include "core/alloc.h"
#include "volume/source/tile.h"

#include <string.h>

enum {
    LARGEST_BLOCK = 2000 << 20,
    BEST_RATIO = 1 << 13, /* beyond what lzma makes of zeros */
    MOST_BLANKS = 255,    /* between a header and its data */
    MOST_WITNESSES = 16,
    HEADER_SLACK = 8 /* some writers count the header among the bytes */
};

/* Writers on Windows part folders by backslashes. */
const char *iw_vtk_find_file(iw_input *in, const iw_vtk_file *file, const char *name) {
    const char *path = iw_input_find(in, file->path, iw_text(in, "%s", name));
    char *slashed = NULL;
    if (!strchr(name, '\\') || iw_file_exists(path) || !IW_ARENA_NEW(&in->arena, slashed, strlen(name) + 1))
        return path;
    for (size_t i = 0; name[i]; i++) slashed[i] = (char)(name[i] == '\\' ? '/' : name[i]);
    return iw_input_find(in, file->path, slashed);
}

iw_status iw_vtk_refuse_kind(iw_input *in, const char *kind) {
    if (iw_is_one_of(kind, "PolyData PPolyData"))
        return iw_refuse(
            in, "is VTK PolyData, so a surface or points and no volume; in ParaView save it as .ply, "
                "which `isowave compress` takes");
    return iw_refuse(in, "is a VTK %.40s, but only structured grids are volumes; " IW_VTK_RESAMPLE, kind);
}

/* An array as it stands in the file, before base64 is undone. */
typedef struct {
    const iw_vtk_file *file;
    const iw_vtk_array *array;
    const iw_byte_run *stored;
} binary_array;

static iw_file_range range_of(iw_input *in, const iw_vtk_file *file, const iw_vtk_array *array) {
    return (iw_file_range){iw_input_file_pool(in), file->path, array->start, array->end};
}

static const iw_byte_run *run_at(iw_input *in, const binary_array *self, int64_t first, int64_t skip) {
    if (self->array->encoding == IW_VTK_BASE64)
        return iw_byte_run_base64(&in->arena, self->stored, first, skip);
    iw_file_range range = range_of(in, self->file, self->array);
    range.start += first + skip;
    return iw_byte_run_plain(&in->arena, range);
}

/* What is too large for any file becomes -1. */
static iw_status read_header(iw_input *in, const iw_vtk_file *file, const iw_byte_run *run, int64_t first,
                             int64_t count, int64_t *words) {
    const iw_status status =
        iw_byte_run_read(run, first * file->header_size, (size_t)(count * file->header_size), words, in->err);
    const bool big = file->swapped != iw_machine_is_big_endian();
    for (int64_t i = count - 1; i >= 0 && status == IW_OK; i--) {
        const uint8_t *bytes = (const uint8_t *)words + i * file->header_size;
        uint64_t word = 0;
        for (int k = 0; k < file->header_size; k++)
            word = word << 8 | bytes[big ? k : file->header_size - 1 - k];
        words[i] = word >> 60 ? -1 : (int64_t)word;
    }
    return status;
}

static int64_t letters_for(int64_t bytes) {
    return (bytes + 2) / 3 * 4;
}

/* Gives the `size` bytes after a header. In base64 they may go on from it, or start anew after its padding.
 */
static iw_status pass_header(iw_input *in, const binary_array *self, int64_t header, int64_t size,
                             iw_vtk_values *values) {
    const iw_vtk_array *array = self->array;
    int64_t first = 0;
    if (array->encoding == IW_VTK_BASE64) {
        char next[MOST_BLANKS + 2] = "";
        const int64_t last = iw_min(letters_for(header) - 1, self->stored->size);
        const iw_status status = iw_byte_run_read(
            self->stored, last, (size_t)iw_min(self->stored->size - last, MOST_BLANKS + 1), next, in->err);
        if (status != IW_OK) return status;
        if (*next == '=' || header % 3 == 0) {
            first = last + 1 + (int64_t)strspn(next + 1, " \t\r\n");
            header = 0;
        }
    }
    values->run = run_at(in, self, first, header);
    if (!values->run) return iw_fail_memory(in->err);
    if (size > values->run->size)
        return iw_refuse_cut(in, in->path, iw_text(in, "the array %s", array->name));
    values->end = array->start + first +
                  (array->encoding == IW_VTK_BASE64 ? letters_for(header + size) : header + size);
    return IW_OK;
}

static iw_status refuse_size(iw_input *in, const iw_vtk_array *array, double held, int64_t needed,
                             const char *unit) {
    return iw_refuse(in, "is damaged or unfinished: the array %s has %.0f %s, but its grid needs %lld",
                     array->name, held, unit, (long long)needed);
}

static iw_status open_uncompressed(iw_input *in, const binary_array *self, const iw_byte_run *header,
                                   int64_t needed, iw_vtk_values *values) {
    const iw_vtk_file *file = self->file;
    const iw_vtk_array *array = self->array;
    int64_t size = needed;
    const iw_status status = file->header_size ? read_header(in, file, header, 0, 1, &size) : IW_OK;
    if (status != IW_OK) return status;
    if (needed < 0) needed = iw_max(size, 0);
    const int64_t counted = file->header_size == 4 ? needed & UINT32_MAX : needed;
    if (size < counted || size > counted + HEADER_SLACK)
        return refuse_size(in, array, (double)size, needed, "bytes");
    if (array->encoding == IW_VTK_RAW) values->offset = array->start + file->header_size;
    return pass_header(in, self, file->header_size, needed, values);
}

static iw_status open_compressed(iw_input *in, const binary_array *self, const iw_byte_run *header,
                                 int64_t needed, iw_vtk_values *values) {
    const iw_vtk_file *file = self->file;
    const iw_vtk_array *array = self->array;
    int64_t words[3], *starts = NULL;
    iw_status status = read_header(in, file, header, 0, 3, words);
    if (status != IW_OK) return status;
    const int64_t count = words[0], block = words[1], last = words[2] ? words[2] : block;
    const double size = count ? (double)(count - 1) * (double)block + (double)last : 0;
    if (needed >= 0 && size != (double)needed) return refuse_size(in, array, size, needed, "bytes");
    if (count < 0 || count > header->size / file->header_size || last < 1 || last > block || size > 0x1p60)
        return iw_refuse(in, "is damaged or unfinished: the header of the array %s makes no sense",
                         array->name);
    const int64_t largest = count > 1 ? block : last;
    if (largest > LARGEST_BLOCK)
        return iw_refuse(in, "the array %s is compressed in blocks of more than %d bytes", array->name,
                         LARGEST_BLOCK);
    if (!IW_ARENA_NEW(&in->arena, starts, count + 1)) return iw_fail_memory(in->err);
    status = read_header(in, file, header, 3, count, starts + 1);
    for (int64_t b = 1; b <= count && status == IW_OK; b++) {
        if (starts[b] <= (b < count ? block : last) / BEST_RATIO || starts[b] > INT32_MAX)
            return iw_refuse(in, "is damaged or unfinished: block %lld of the array %s has no size",
                             (long long)b - 1, array->name);
        starts[b] = iw_min(starts[b] + starts[b - 1], file->size);
    }
    if (status == IW_OK)
        status = pass_header(in, self, (3 + count) * file->header_size, starts[count], values);
    if (status != IW_OK) return status;
    values->run = iw_byte_run_compressed(&in->arena, values->run,
                                         (iw_block_table){file->codec, (int64_t)size, largest, starts});
    return values->run ? IW_OK : iw_fail_memory(in->err);
}

static iw_status open_text(iw_input *in, const iw_vtk_file *file, const iw_vtk_array *array, int64_t count,
                           iw_vtk_values *values) {
    iw_numerals numerals = array->numerals;
    if (!numerals.marks) {
        iw_file_cursor cursor;
        iw_file_cursor_start(&cursor, range_of(in, file, array), in->err);
        numerals = iw_numerals_find(&in->arena, &cursor, INT64_MAX);
        if (cursor.status != IW_OK) return cursor.status;
    }
    const bool wide = iw_sample_type_is_wide(array->type);
    values->type = (iw_sample_type){'f', wide ? 8 : 4, false};
    values->run =
        iw_byte_run_numerals(&in->arena, iw_input_file_pool(in), file->path, numerals, wide, array->shares);
    if (in->arena.failed) return iw_fail_memory(in->err);
    return numerals.count == count ? IW_OK : refuse_size(in, array, (double)numerals.count, count, "numbers");
}

static iw_status judge_order(iw_input *in, const iw_vtk_file *file, const iw_vtk_array *array,
                             iw_order_verdict *verdict) {
    iw_sample_type type = array->type;
    type.swapped = file->swapped;
    return iw_input_judge_order(in, file->path, array->start, array->end - array->start, type,
                                array->components, verdict);
}

static bool is_open_question(iw_order_verdict verdict) {
    return verdict == IW_ORDER_UNKNOWN || verdict == IW_ORDER_DOUBTFUL;
}

/* Many who write legacy files by themselves forget to swap the bytes, of all arrays or of some. Where an
 * array leaves it open, the first ones of the file speak for it. */
static iw_status settle_order(iw_input *in, const iw_vtk_file *file, const iw_vtk_array *array,
                              iw_sample_type *type) {
    iw_order_verdict verdict = IW_ORDER_RIGHT, other = IW_ORDER_UNKNOWN;
    iw_status status = judge_order(in, file, array, &verdict);
    const iw_vtk_piece *piece = file->pieces;
    const size_t count = (size_t)iw_min((int64_t)(piece->count + file->own.count), MOST_WITNESSES);
    for (size_t i = 0; i < count && status == IW_OK && is_open_question(verdict); i++) {
        const iw_vtk_array *witness =
            i < piece->count ? piece->arrays + i : file->own.arrays + (i - piece->count);
        if (witness == array) continue;
        status = judge_order(in, file, witness, &other);
        if (!is_open_question(other)) verdict = other;
    }
    /* A lone number, such as a time, gives no cause to refuse the rest. */
    if (verdict != IW_ORDER_WRONG &&
        (array->role == IW_VTK_FIELD_DATA || (verdict == IW_ORDER_DOUBTFUL && file->is_by_vtk)))
        verdict = IW_ORDER_UNKNOWN;
    return status == IW_OK ? iw_input_settle_order(
                                 in, iw_text(in, "in a legacy file the array %s", array->name), verdict, type)
                           : status;
}

iw_status iw_vtk_values_open(iw_input *in, const iw_vtk_file *file, const iw_vtk_array *array, int64_t tuples,
                             iw_vtk_values *values) {
    *values = (iw_vtk_values){.type = array->type, .offset = -1, .end = array->end};
    values->type.swapped = file->swapped && array->type.size > 1;
    if (tuples >= 0 && array->tuples >= 0 && array->tuples != tuples)
        return refuse_size(in, array, (double)array->tuples, tuples, "tuples");
    if ((double)tuples * (double)array->components * array->type.size > 0x1p60)
        return iw_refuse(in, "the array %s is too large", array->name);
    const int64_t count = tuples * array->components, needed = tuples < 0 ? -1 : count * array->type.size;
    if (array->encoding == IW_VTK_TEXT) return open_text(in, file, array, count, values);
    binary_array self = {file, array, iw_byte_run_plain(&in->arena, range_of(in, file, array))};
    iw_status status = IW_OK;
    if (array->in_lines)
        status = iw_byte_run_unbroken(&in->arena, range_of(in, file, array), &self.stored, in->err);
    else if (file->header_size == 0 && array->type.size > 1)
        status = settle_order(in, file, array, &values->type);
    if (status != IW_OK) return status;
    const iw_byte_run *header = run_at(in, &self, 0, 0);
    if (!header) return iw_fail_memory(in->err);
    return (file->codec ? open_compressed : open_uncompressed)(in, &self, header, needed, values);
}

iw_status iw_vtk_values_read(iw_input *in, const iw_vtk_values *values, int64_t first, int64_t count,
                             double *numbers) {
    const size_t size = values->type.size;
    uint8_t *bytes = iw_alloc((size_t)count, size);
    if (!bytes) return iw_fail_memory(in->err);
    const iw_status status =
        iw_byte_run_read(values->run, first * (int64_t)size, (size_t)count * size, bytes, in->err);
    const iw_tile tile = {bytes, values->type, .box.high = {count, 1, 1}, .stride = {1, 1, 1}};
    const iw_request request = iw_request_packed(&tile.box, true, numbers);
    if (status == IW_OK) iw_tile_copy(&tile, &request);
    iw_free(bytes);
    return status;
}

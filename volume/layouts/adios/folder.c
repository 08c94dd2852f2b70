/* A BP folder has an index of its steps, md.idx, their metadata, md.0, and files data.N. BP5 also has the
 * formats of its metadata, mmd.0. */
#include "volume/layouts/adios/bp.h"

#include "volume/encodings/file_cursor.h"
#include "volume/input/plain_files.h"

#include <string.h>

enum { HEADER_BYTES = 64, ENDIAN_AT = 36, VERSION_AT = 37, BP4_RECORD = 64 };
enum { DATA_SIZE_AT = 40 }; /* in a writer's metadata of BP5 */

typedef struct {
    const char *path;
    int64_t size;
} file;

/* Only the first failure is worded, and reading then yields zeros. */
typedef struct {
    iw_input *in;
    iw_status status;
    bool big_endian, active; /* its writer has not closed it */
    file index, metadata;
    size_t data_count;
    file *data;
    int64_t metadata_end; /* by the index */
} checker;

static file take(checker *self, const char *name) {
    file one = {iw_text(self->in, "%s/%s", self->in->path, name), 0};
    if (self->status == IW_OK) self->status = iw_input_take_file(self->in, one.path, &one.size);
    return one;
}

static void require(checker *self, const file *one, double bytes) {
    if (self->status == IW_OK) self->status = iw_require_bytes(self->in, one->path, one->size, bytes);
}

/* Held below 2^56, so that a few can be added. */
static int64_t number_at(checker *self, const file *one, int64_t offset, int size) {
    uint8_t bytes[8] = {0};
    require(self, one, (double)offset + size);
    if (self->status != IW_OK) return 0;
    self->status = iw_input_blame(
        self->in, one->path,
        iw_file_pool_read(self->in->file_pool, one->path, bytes, (size_t)size, offset, self->in->err));
    uint64_t value = 0;
    for (int k = 0; k < size; k++) value = value << 8 | bytes[self->big_endian ? k : size - 1 - k];
    return value >> 56 ? (int64_t)1 << 56 : (int64_t)value;
}

/* Takes the files up to that one. Null on failure. */
static const file *data_file(checker *self, int64_t number) {
    while (self->status == IW_OK && (int64_t)self->data_count <= number) {
        const file one = take(self, iw_text(self->in, "data.%zu", self->data_count));
        file *slot = IW_ARENA_PUSH(&self->in->arena, self->data, self->data_count);
        if (slot) *slot = one;
        if (!slot) self->status = iw_fail_memory(self->in->err);
    }
    return self->status == IW_OK ? self->data + number : NULL;
}

/* Each has a tag and its length. A writer that had nothing to put leaves bytes between them. */
static int64_t count_groups(checker *self, const file *data) {
    iw_file_cursor cursor;
    iw_file_cursor_start(&cursor, (iw_file_range){self->in->file_pool, data->path, HEADER_BYTES, data->size},
                         self->in->err);
    int64_t count = 0;
    while (self->status == IW_OK && iw_file_cursor_find(&cursor, '[')) {
        int64_t next = iw_file_cursor_place(&cursor) + 1;
        if (iw_file_cursor_accept(&cursor, "[PGI")) {
            next += 3 + number_at(self, data, next + 3, 8);
            if (!self->active) require(self, data, (double)next);
            count += next <= data->size;
        }
        iw_file_cursor_seek(&cursor, next);
    }
    if (self->status == IW_OK) self->status = iw_input_blame(self->in, data->path, cursor.status);
    return count;
}

/* Each step's metadata start with their count of process groups, which follow each other in the data. */
static void check_bp4(checker *self) {
    int64_t groups = 0;
    for (int64_t at = HEADER_BYTES; at < self->index.size && self->status == IW_OK; at += BP4_RECORD) {
        require(self, &self->index, (double)(at + BP4_RECORD));
        self->metadata_end = number_at(self, &self->index, at + 40, 8);
        const int64_t count = number_at(self, &self->metadata, number_at(self, &self->index, at + 16, 8), 8);
        groups = iw_min(groups + count, (int64_t)1 << 56);
    }
    for (int64_t n = 0; self->status == IW_OK; n++) {
        const char *next = iw_text(self->in, "%s/data.%lld", self->in->path, (long long)n);
        if (n > 0 && !iw_file_exists(next)) {
            if (groups > 0)
                self->status = iw_refuse(
                    self->in, "is truncated: one of its files data.N is cut short, or %s is missing", next);
            return;
        }
        const file *data = data_file(self, n);
        if (data) groups -= count_groups(self, data);
    }
}

/* A step of BP5: where its metadata lie, and for each writer the place and size of each flush and the place
 * of the rest. Only its metadata have the size of all. */
static void check_step(checker *self, int64_t at, int64_t map) {
    const file *index = &self->index;
    const int64_t writers = number_at(self, index, map, 8), metadata = number_at(self, index, at, 8),
                  flushes = number_at(self, index, at + 16, 8);
    self->metadata_end = metadata + number_at(self, index, at + 8, 8);
    require(self, &self->metadata, (double)self->metadata_end);
    require(self, index, (double)at + 24 + (double)writers * (16 * (double)flushes + 8));
    at += 24;
    int64_t block = metadata + 8 + 16 * writers;
    for (int64_t w = 0; w < writers && self->status == IW_OK; w++, at += 8) {
        const file *data = data_file(self, number_at(self, index, map + 24 + 8 * w, 8));
        const int64_t block_size = number_at(self, &self->metadata, metadata + 8 + 8 * w, 8);
        double rest = block_size >= DATA_SIZE_AT + 8
                          ? (double)number_at(self, &self->metadata, block + DATA_SIZE_AT, 8)
                          : 0;
        for (int64_t f = 0; f < flushes && data; f++, at += 16) {
            const double size = (double)number_at(self, index, at + 8, 8);
            if (size > 0) require(self, data, (double)number_at(self, index, at, 8) + size);
            rest -= size;
        }
        if (data && rest > 0) require(self, data, (double)number_at(self, index, at, 8) + rest);
        block = iw_min(block + block_size, self->metadata.size);
    }
}

/* The index has records of a letter and a length: w maps the writers to the files of data, and s is a step.
 */
static void check_bp5(checker *self) {
    const file formats = take(self, "mmd.0");
    int64_t map = 0;
    for (int64_t at = HEADER_BYTES; at < self->index.size && self->status == IW_OK;) {
        const int64_t letter = number_at(self, &self->index, at, 1), start = at + 9;
        at = start + number_at(self, &self->index, at + 1, 8);
        require(self, &self->index, (double)at);
        if (letter == 'w') map = start;
        if (self->status == IW_OK && (!map || (letter != 'w' && letter != 's')))
            self->status =
                iw_refuse(self->in, "its index, md.idx, is damaged at byte %lld", (long long)start - 9);
        if (letter == 's') check_step(self, start, map);
    }
    for (int64_t at = 0; (at == 0 || at < formats.size) && self->metadata_end > 0 && self->status == IW_OK;) {
        at += 16 + number_at(self, &formats, at, 8) + number_at(self, &formats, at + 8, 8);
        require(self, &formats, (double)at);
    }
}

iw_status iw_bp_check(iw_input *in, iw_bp_folder *folder) {
    if (!iw_input_file_pool(in)) return iw_fail_memory(in->err);
    checker self = {.in = in};
    self.index = take(&self, "md.idx");
    self.metadata = take(&self, "md.0");
    require(&self, &self.index, HEADER_BYTES);
    self.big_endian = number_at(&self, &self.index, ENDIAN_AT, 1) != 0;
    *folder = (iw_bp_folder){.version = (int)number_at(&self, &self.index, VERSION_AT, 1)};
    self.active = number_at(&self, &self.index, VERSION_AT + (folder->version == 4 ? 1 : 2), 1) != 0;
    if (self.status != IW_OK) return self.status;
    if (folder->version != 4 && folder->version != 5)
        return iw_refuse(in, "is of BP version %d, and 4 and 5 are known", folder->version);
    in->busy = self.active && !in->options->ignore_locks;
    if (in->busy)
        return iw_refuse(in,
                         "is still being written, or its writer died; wait, or pass --ignore-locks to read "
                         "the steps that are whole");
    (folder->version == 4 ? check_bp4 : check_bp5)(&self);
    require(&self, &self.metadata, (double)self.metadata_end);
    for (size_t n = 0; n < self.data_count; n++) folder->data_bytes += (double)self.data[n].size;
    if (self.status == IW_OK &&
        (self.metadata_end == 0 || (self.metadata.size > self.metadata_end && !self.active)))
        return iw_refuse_cut(in, self.index.path, "the list of its steps");
    return self.status;
}

#include "volume/hdf5/pieces.h"

#include "core/alloc.h"
#include "io/hdf5/dataset.h"
#include "volume/hdf5/chunked.h"
#include "volume/source/box_index.h"

#include <math.h>
#include <string.h>

enum { OPEN_FILES = 16 };

typedef struct {
    iw_h5 h5;
    const char *path; /* of the dataset that was read last, which is still open */
    iw_h5_dataset stored;
    uint64_t used;
} open_file;

struct iw_piece_reader {
    bool ignore_locks, marks_holes;
    uint64_t clock;
    open_file files[OPEN_FILES];
};

iw_region iw_region_of_view(const iw_h5_dataset *stored, const iw_view *view, const iw_box *box) {
    const int rank = iw_region_of_dataset(stored->id).rank;
    iw_region region = {0};
    for (int d = (int)iw_max(view->rank - rank, 0); d < view->rank; d++, region.rank++) {
        const int axis = iw_view_axis(view, d);
        region.low[region.rank] = axis < 0 ? view->fixed[d] : box->low[axis];
        region.high[region.rank] = axis < 0 ? view->fixed[d] + 1 : box->high[axis];
    }
    return region;
}

iw_status iw_read_tile_locked(const iw_h5_dataset *stored, const iw_view *view, void *values, iw_tile *tile,
                              iw_error *err) {
    int64_t start[IW_MOST_RANK], count[IW_MOST_RANK];
    for (int d = 0; d < view->rank; d++) {
        const int axis = iw_view_axis(view, d);
        start[d] = axis < 0 ? view->fixed[d] : tile->box.low[axis];
        count[d] = axis < 0 ? 1 : (int64_t)iw_box_size(&tile->box, axis);
    }
    tile->data = values;
    tile->type = stored->type;
    tile->shuffled = 0;
    iw_tile_lay_out(tile, view, count);
    return iw_h5_dataset_read(stored, view->rank, start, count, count, values, err);
}

static void close_file(open_file *file) {
    iw_h5_dataset_close(&file->stored);
    iw_h5_close(&file->h5);
}

static void close_reader(void *object) {
    iw_piece_reader *reader = object;
    for (int i = 0; i < OPEN_FILES; i++) close_file(reader->files + i);
}

iw_piece_reader *iw_piece_reader_new(iw_arena *arena, bool ignore_locks) {
    iw_piece_reader *reader = iw_arena_object(arena, sizeof *reader, close_reader);
    if (!reader) return NULL;
    reader->ignore_locks = ignore_locks;
    for (int i = 0; i < OPEN_FILES; i++) reader->files[i].h5.id = reader->files[i].stored.id = IW_H5_CLOSED;
    return reader;
}

void iw_piece_reader_mark_holes(iw_piece_reader *reader) {
    reader->marks_holes = true;
}

static iw_status open_piece(iw_piece_reader *reader, const iw_stored_piece *piece,
                            const iw_h5_dataset **stored, iw_error *err) {
    open_file *file = NULL, *oldest = reader->files;
    for (int i = 0; i < OPEN_FILES && !file; i++) {
        if (reader->files[i].h5.id >= 0 && strcmp(reader->files[i].h5.path, piece->file) == 0)
            file = reader->files + i;
        if (reader->files[i].used < oldest->used) oldest = reader->files + i;
    }
    if (!file) {
        bool busy = false;
        close_file(file = oldest);
        const iw_status status = iw_h5_open(&file->h5, piece->file, reader->ignore_locks, NULL, &busy, err);
        if (status != IW_OK) return status;
    }
    file->used = ++reader->clock;
    *stored = &file->stored;
    if (file->stored.id >= 0 && strcmp(file->path, piece->path) == 0) return IW_OK;
    iw_h5_dataset_close(&file->stored);
    file->path = piece->path;
    return iw_h5_dataset_open(&file->stored, &file->h5, piece->path, err);
}

/* A part of the piece's box, in stored indices. */
static iw_box stored_box(const iw_stored_piece *piece, iw_box part) {
    for (int axis = 0; axis < 3; axis++) {
        part.low[axis] += piece->skip[axis] - piece->box.low[axis];
        part.high[axis] += piece->skip[axis] - piece->box.low[axis];
    }
    return part;
}

/* The rows of a flat piece's dataset that hold `tile->box`. Lays out the tile within them. */
static iw_region flat_rows(const iw_stored_piece *piece, iw_tile *tile) {
    iw_tile_lay_out(tile, &piece->view, piece->view.shape);
    int64_t start = piece->start + (int64_t)tile->first, count = 1;
    for (int axis = 0; axis < 3; axis++) {
        start += tile->box.low[axis] * (int64_t)tile->stride[axis];
        count += (int64_t)((iw_box_size(&tile->box, axis) - 1) * tile->stride[axis]);
    }
    const int64_t row = iw_max(piece->row, 1);
    tile->first = (size_t)(start % row);
    return (iw_region){piece->row ? 2 : 1, {start / row, 0}, {(start + count - 1) / row + 1, row}};
}

/* Where the dataset has `tile->box`. */
static iw_region region_of(const iw_h5_dataset *stored, const iw_stored_piece *piece, iw_tile *tile) {
    return piece->flat ? flat_rows(piece, tile) : iw_region_of_view(stored, &piece->view, &tile->box);
}

iw_status iw_piece_coverage_locked(iw_piece_reader *reader, const iw_stored_piece *piece,
                                   iw_coverage *coverage, iw_error *err) {
    coverage->written |= piece->source != NULL;
    if (piece->source) return IW_OK;
    const iw_h5_dataset *stored = NULL;
    iw_status status = open_piece(reader, piece, &stored, err);
    if (status == IW_OK) {
        const iw_region region = region_of(stored, piece, &(iw_tile){.box = stored_box(piece, piece->box)});
        status = iw_holes_coverage(stored, &region, coverage, err);
    }
    if (status != IW_OK) iw_error_prefix(err, "%s in %s", piece->path, piece->file);
    return status;
}

static void mark_box(const iw_stored_piece *piece, const iw_region *hole, iw_box part,
                     const iw_request *request) {
    for (int axis = 0; axis < 3; axis++) {
        const int d = piece->view.dimension[axis] - (piece->view.rank - hole->rank);
        if (d < 0) continue;
        part.low[axis] = hole->low[d] + piece->box.low[axis] - piece->skip[axis];
        part.high[axis] = hole->high[d] + piece->box.low[axis] - piece->skip[axis];
    }
    iw_request_fill(request, &part, NAN);
}

static void mark_flat(const iw_region *rows, const iw_tile *tile, const iw_region *hole, const iw_box *part,
                      const iw_request *request) {
    for (size_t n = 0; n < iw_box_count(part); n++) {
        iw_box one;
        iw_box_nth(part, n, one.low);
        size_t at = tile->first;
        for (int axis = 0; axis < 3; axis++) {
            at += (size_t)(one.low[axis] - part->low[axis]) * tile->stride[axis];
            one.high[axis] = one.low[axis] + 1;
        }
        const int64_t row = rows->low[0] + (int64_t)at / rows->high[1], column = (int64_t)at % rows->high[1];
        if (row >= hole->low[0] && row < hole->high[0] &&
            (hole->rank == 1 || (column >= hole->low[1] && column < hole->high[1])))
            iw_request_fill(request, &one, NAN);
    }
}

iw_status iw_piece_mark_holes_locked(const iw_h5_dataset *stored, const iw_stored_piece *piece,
                                     const iw_request *request, iw_error *err) {
    const iw_box part = iw_box_meet(&piece->box, &request->box);
    iw_tile tile = {.box = stored_box(piece, part)};
    const iw_region region = region_of(stored, piece, &tile);
    iw_arena arena = {0};
    iw_holes holes;
    const iw_status status = iw_holes_find(stored, &region, true, &arena, &holes, err);
    for (size_t i = 0; i < holes.count; i++)
        if (piece->flat)
            mark_flat(&region, &tile, holes.at + i, &part, request);
        else
            mark_box(piece, holes.at + i, part, request);
    iw_arena_free(&arena);
    return status;
}

static iw_status mark(iw_piece_reader *reader, const iw_stored_piece *piece, const iw_request *request,
                      iw_error *err) {
    const iw_h5_dataset *stored = NULL;
    const iw_status status = open_piece(reader, piece, &stored, err);
    return status == IW_OK ? iw_piece_mark_holes_locked(stored, piece, request, err) : status;
}

/* Completes a tile whose box counts stored indices. The caller frees `*values`. Or sets `*chunk` in its
 * place, where that is not null and the piece has one of its own. */
static iw_status fetch(iw_piece_reader *reader, const iw_stored_piece *piece, iw_tile *tile, void **values,
                       iw_lone_chunk **chunk, iw_error *err) {
    const iw_h5_dataset *stored = NULL;
    const iw_status status = open_piece(reader, piece, &stored, err);
    if (status != IW_OK) return status;
    if (chunk && !piece->flat) *chunk = iw_lone_chunk_fetch(stored, &piece->view, &tile->box);
    if (chunk && *chunk) return IW_OK;
    const iw_region rows = piece->flat ? flat_rows(piece, tile) : (iw_region){0};
    const int64_t size[2] = {rows.high[0] - rows.low[0], rows.high[1]};
    tile->type = stored->type;
    tile->data = *values = iw_alloc_zero(piece->flat ? (size_t)(size[0] * size[1]) : iw_box_count(&tile->box),
                                         stored->type.size);
    if (!*values) return iw_fail_memory(err);
    return piece->flat ? iw_h5_dataset_read(stored, rows.rank, rows.low, size, size, *values, err)
                       : iw_read_tile_locked(stored, &piece->view, *values, tile, err);
}

iw_stored_piece iw_piece_of_source(iw_box_source *source, const char *file, const char *path) {
    const int64_t *size = source->samples;
    return (iw_stored_piece){
        .file = file,
        .path = path,
        .box = iw_box_of(size),
        .view = {.rank = 3, .shape = {size[2], size[1], size[0]}, .dimension = {2, 1, 0}},
        .source = source};
}

/* For a piece whose axes are not those of its source, or whose source is too wide for the request. */
static iw_status read_converted(const iw_stored_piece *piece, const iw_request *part, iw_error *err) {
    const iw_box wanted = stored_box(piece, part->box);
    iw_box own;
    for (int axis = 0; axis < 3; axis++) {
        own.low[2 - piece->view.dimension[axis]] = wanted.low[axis];
        own.high[2 - piece->view.dimension[axis]] = wanted.high[axis];
    }
    const bool wide = piece->source->wide;
    void *values = iw_alloc(iw_box_count(&own), iw_sample_bytes(wide));
    if (!values) return iw_fail_memory(err);
    const iw_request request = iw_request_packed(&own, wide, values);
    const size_t strides[3] = {request.plane, request.row, 1};
    iw_tile tile = {values, {'f', wide ? 8 : 4, false}, .box = part->box};
    for (int axis = 0; axis < 3; axis++) tile.stride[axis] = strides[piece->view.dimension[axis]];
    const iw_status status = piece->source->read(piece->source, &request, err);
    if (status == IW_OK) iw_tile_copy(&tile, part);
    iw_free(values);
    return status;
}

static iw_status read_from_source(const iw_stored_piece *piece, iw_request part, iw_error *err) {
    iw_status status;
    if (piece->view.dimension[0] != 2 || piece->view.dimension[1] != 1 || piece->source->wide > part.wide) {
        status = read_converted(piece, &part, err);
    } else {
        part.box = stored_box(piece, part.box);
        for (int axis = 0; axis < 3; axis++)
            part.sweep.shift[axis] += piece->skip[axis] - piece->box.low[axis];
        status = piece->source->read(piece->source, &part, err);
    }
    if (status == IW_ERR_INPUT) iw_error_prefix(err, "%s in %s", piece->path, piece->file);
    return status;
}

static iw_status read_piece(iw_piece_reader *reader, const iw_stored_piece *piece, const iw_request *request,
                            bool locked, iw_error *err) {
    const iw_box part = iw_box_meet(&piece->box, &request->box);
    if (iw_box_count(&part) == 0) return IW_OK;
    if (piece->source) return read_from_source(piece, iw_request_part(request, &part), err);
    iw_tile tile = {.box = stored_box(piece, part)};
    void *values = NULL;
    iw_status status;
    iw_lone_chunk *chunk = NULL;
    if (locked)
        status = fetch(reader, piece, &tile, &values, NULL, err);
    else
        IW_H5_LOCKED(status = fetch(reader, piece, &tile, &values, &chunk, err));
    if (chunk && !iw_lone_chunk_copy(chunk, &part, request))
        IW_H5_LOCKED(status = fetch(reader, piece, &tile, &values, NULL, err));
    tile.box = part;
    if (status == IW_OK && values) iw_tile_copy(&tile, request);
    if (status == IW_OK && reader->marks_holes) IW_H5_LOCKED(status = mark(reader, piece, request, err));
    if (status != IW_OK) iw_error_prefix(err, "%s in %s", piece->path, piece->file);
    iw_free(values);
    return status;
}

iw_status iw_piece_read(iw_piece_reader *reader, const iw_stored_piece *piece, const iw_request *request,
                        iw_error *err) {
    return read_piece(reader, piece, request, false, err);
}

iw_status iw_piece_read_locked(iw_piece_reader *reader, const iw_stored_piece *piece,
                               const iw_request *request, iw_error *err) {
    return read_piece(reader, piece, request, true, err);
}

typedef struct {
    iw_box_source source;
    iw_piece_reader *reader;
    const iw_stored_piece *pieces;
    size_t count;
    iw_box_index index;
    double fill;
} mosaic;

static iw_status read_mosaic(iw_box_source *source, const iw_request *request, iw_error *err) {
    const mosaic *self = (const mosaic *)source;
    const iw_box covered = self->count ? iw_box_meet(&self->pieces->box, &request->box) : (iw_box){0};
    if (iw_box_count(&covered) < iw_box_count(&request->box))
        iw_request_fill(request, &request->box, self->fill);
    iw_status status = IW_OK;
    IW_FOR_BOXES (i, &self->index, &request->box)
        if (status == IW_OK) status = iw_piece_read(self->reader, self->pieces + i, request, err);
    return status;
}

iw_box_source *iw_box_source_mosaic(iw_arena *arena, iw_piece_reader *reader, const iw_stored_piece *pieces,
                                    size_t count, const int64_t samples[3], bool wide, double fill) {
    mosaic *self = NULL;
    if (!reader || !IW_ARENA_NEW(arena, self, 1)) return NULL;
    *self = (mosaic){.reader = reader, .pieces = pieces, .count = count, .fill = fill};
    if (count > 0 && !iw_box_index_make(arena, &pieces->box, count, sizeof *pieces, &self->index))
        return NULL;
    size_t bytes = 0;
    for (size_t i = 0; i < count; i++)
        if (pieces[i].source && pieces[i].source->read_bytes > bytes) bytes = pieces[i].source->read_bytes;
    self->source = iw_box_source_of(read_mosaic, samples, wide, bytes + sizeof(double) * IW_BRICK_SAMPLES);
    return &self->source;
}

#include "volume/input/coverage.h"

void iw_input_track(iw_input *in, iw_tracked samples) {
    iw_tracked *slot = IW_ARENA_PUSH(&in->arena, in->tracked, in->tracked_count);
    if (slot) *slot = samples;
}

static iw_status cover_all(const iw_input *in, iw_coverage *coverage, iw_error *err) {
    iw_arena arena = {0};
    iw_piece_reader *reader = iw_piece_reader_new(&arena, true);
    iw_status status = reader ? IW_OK : iw_fail_memory(err);
    for (size_t t = 0; t < in->tracked_count && status == IW_OK; t++) {
        const iw_tracked *samples = in->tracked + t;
        if (samples->stored) status = iw_holes_coverage(samples->stored, &samples->region, coverage, err);
        for (size_t i = 0; i < samples->count && status == IW_OK; i++)
            status = iw_piece_coverage_locked(reader, samples->pieces + i, coverage, err);
    }
    iw_arena_free(&arena);
    return status;
}

iw_status iw_input_coverage(const iw_input *in, iw_coverage *coverage, iw_error *err) {
    *coverage = (iw_coverage){0};
    iw_status status = IW_OK;
    if (in->tracked_count) IW_H5_LOCKED(status = cover_all(in, coverage, err));
    return status;
}

iw_piece_reader *iw_input_piece_reader(iw_input *in) {
    iw_piece_reader *reader = iw_piece_reader_new(&in->arena, in->options->ignore_locks);
    if (reader && in->options->unwritten == IW_UNWRITTEN_MISSING) iw_piece_reader_mark_holes(reader);
    return reader;
}

typedef struct {
    iw_box_source source;
    iw_box_source *inner;
    const iw_h5_dataset *stored;
    iw_stored_piece whole;
} marked;

static iw_status read_marked(iw_box_source *source, const iw_request *request, iw_error *err) {
    const marked *self = (const marked *)source;
    iw_status status = self->inner->read(self->inner, request, err);
    if (status == IW_OK)
        IW_H5_LOCKED(status = iw_piece_mark_holes_locked(self->stored, &self->whole, request, err));
    return status;
}

iw_box_source *iw_input_heed_unwritten(iw_input *in, iw_box_source *source, const iw_h5_dataset *stored,
                                       const iw_view *view) {
    if (!source || in->options->unwritten != IW_UNWRITTEN_MISSING) return source;
    marked *self = NULL;
    if (!IW_ARENA_NEW(&in->arena, self, 1)) return NULL;
    *self = (marked){.inner = source, .stored = stored, .whole = {.box = iw_view_box(view), .view = *view}};
    self->source = iw_box_source_of(read_marked, source->samples, source->wide, source->read_bytes);
    return &self->source;
}

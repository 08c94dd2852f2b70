#include "volume/blocks/inflated.h"

#include "volume/encodings/decoded.h"

enum { LARGEST_BLOCK = 257 * 257 * 257 };

typedef struct {
    iw_byte_run run;
    iw_piece_reader *reader;
    const iw_stored_piece *piece;
    bool wide;
} block;

bool iw_pieces_are_blocks(const iw_stored_piece *pieces, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const iw_box *box = &pieces[i].box;
        const double samples =
            (double)iw_box_size(box, 0) * (double)iw_box_size(box, 1) * (double)iw_box_size(box, 2);
        if (samples < 1 || samples > LARGEST_BLOCK) return false;
    }
    return true;
}

/* Its granule is all of it, so nothing less is asked for. */
static iw_status read_block(const iw_byte_run *run, int64_t offset, size_t size, uint8_t *to, iw_error *err) {
    (void)offset, (void)size;
    const block *self = (const block *)run;
    const iw_request request = iw_request_packed(&self->piece->box, self->wide, to);
    return iw_piece_read(self->reader, self->piece, &request, err);
}

iw_box_source *iw_box_source_inflated(iw_arena *arena, iw_piece_reader *reader, const iw_stored_piece *pieces,
                                      size_t count, const int64_t samples[3], bool wide,
                                      iw_cache_budget *budget) {
    block *blocks = NULL;
    iw_encoded_array *arrays = NULL;
    if (!reader || !IW_ARENA_NEW(arena, blocks, count) || !IW_ARENA_NEW(arena, arrays, count)) return NULL;
    for (size_t i = 0; i < count; i++) {
        const iw_box *box = &pieces[i].box;
        const size_t bytes = iw_box_count(box) * iw_sample_bytes(wide);
        blocks[i] = (block){{read_block, (int64_t)bytes, bytes, false}, reader, pieces + i, wide};
        arrays[i] = (iw_encoded_array){.run = &blocks[i].run,
                                       .name = "a block",
                                       .type = {'f', wide ? 8 : 4, false},
                                       .view = {.rank = 3, .dimension = {2, 1, 0}},
                                       .box = *box};
        for (int axis = 0; axis < 3; axis++)
            arrays[i].view.shape[2 - axis] = box->high[axis] - box->low[axis];
    }
    return iw_box_source_decoded(arena, arrays, count, samples, budget);
}

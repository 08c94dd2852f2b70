#include "volume/blocks/lent.h"

#include <stdlib.h>
#include <string.h>

static int by_box(const void *a, const void *b) {
    return memcmp(&((const iw_stored_piece *)a)->box, &((const iw_stored_piece *)b)->box, sizeof(iw_box));
}

/* Pieces are in an order that does not tell who holds them. A level without gaps is one piece. */
static bool list_pieces(iw_arena *arena, const iw_patchwork *blocks, bool wide, iw_amr_level *level) {
    const iw_box domain = iw_box_of(level->samples);
    iw_box_source *source = iw_box_source_patchwork(arena, blocks, level->samples, wide);
    bool has_gaps = false;
    if (!source || !iw_patchwork_find_hole(blocks, &domain, &has_gaps, (int64_t[3]){0})) return false;
    const size_t count = has_gaps ? blocks->count : 1;
    if (!IW_ARENA_NEW(arena, level->pieces, count)) return false;
    for (size_t b = 0; b < count; b++)
        level->pieces[b] =
            (iw_stored_piece){.box = has_gaps ? blocks->blocks[b].box : domain, .source = source};
    qsort(level->pieces, count, sizeof *level->pieces, by_box);
    for (size_t b = 0; b < count; b++)
        if (b == 0 || by_box(&level->pieces[b], &level->pieces[level->count - 1]) != 0)
            level->pieces[level->count++] = level->pieces[b];
    return iw_amr_level_index(arena, level);
}

bool iw_lent_level_is_whole(const iw_amr_level *level) {
    const iw_box domain = iw_box_of(level->samples);
    return level->count == 1 && memcmp(&level->pieces->box, &domain, sizeof domain) == 0;
}

iw_amr_levels *iw_levels_of_patchworks(iw_arena *arena, const iw_patchwork *patchworks, int count,
                                       const int64_t samples[3], iw_site site, bool wide) {
    iw_amr_levels *levels = NULL;
    if (!IW_ARENA_NEW(arena, levels, 1)) return NULL;
    levels->count = count;
    const int64_t spare = site == IW_AT_NODES;
    for (int level = 0; level < count; level++) {
        iw_amr_level *one = &levels->at[level];
        for (int axis = 0; axis < 3; axis++) {
            levels->site[axis] = site;
            one->ratio[axis] = (int64_t)1 << level;
            one->samples[axis] = ((samples[axis] - spare) << level) + spare;
        }
        if (!list_pieces(arena, &patchworks[level], wide, one)) return NULL;
    }
    levels->hides_covered = true;
    return levels;
}

/* A piece's source is its whole level. */
static iw_status read_piece(iw_piece_reader *reader, const iw_stored_piece *piece, const iw_request *request,
                            iw_error *err) {
    (void)reader;
    return piece->source->read(piece->source, request, err);
}

iw_box_source *iw_box_source_of_lent_level(iw_arena *arena, const iw_amr_levels *levels, int level,
                                           iw_amr_interest *interest) {
    if (level == levels->count - 1 && iw_lent_level_is_whole(&levels->at[level]))
        return levels->at[level].pieces->source;
    iw_amr_levels view = *levels;
    view.target = level;
    view.interest = interest;
    return iw_box_source_resampled(arena, (iw_piece_access){read_piece, NULL}, &view);
}

bool iw_lent_levels_find_hole(const iw_amr_levels *levels, bool *found, int64_t cell[3]) {
    const int finest = levels->count - 1;
    const int64_t spare = *levels->site == IW_AT_NODES;
    iw_arena arena = {0};
    iw_patchwork cells = {0};
    size_t count = 0;
    for (int level = 0; level <= finest; level++) count += levels->at[level].count;
    bool room = IW_ARENA_NEW(&arena, cells.blocks, count);
    for (int level = 0; level <= finest && room; level++)
        for (size_t b = 0; b < levels->at[level].count; b++) {
            iw_box box = levels->at[level].pieces[b].box;
            for (int axis = 0; axis < 3; axis++) {
                box.low[axis] <<= finest - level;
                box.high[axis] = (box.high[axis] - spare) << (finest - level);
            }
            cells.blocks[cells.count++].box = box;
        }
    iw_box domain = iw_box_of(levels->at[finest].samples);
    for (int axis = 0; axis < 3; axis++) domain.high[axis] -= spare;
    room = room && iw_patchwork_index(&cells, &arena) && iw_patchwork_find_hole(&cells, &domain, found, cell);
    iw_arena_free(&arena);
    return room;
}

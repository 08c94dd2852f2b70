#include "volume/blocks/hierarchy.h"

#include "core/refinement.h"
#include "volume/blocks/inflated.h"
#include "volume/input/coverage.h"
#include "volume/input/open_dataset.h"
#include "volume/input/other_files.h"
#include "volume/source/boundaries.h"

#include <math.h>
#include <string.h>

#define SNAP 0.05                   /* of a cell: how far a block may lie from its level's grid */
#define MOST_UNASKED_SAMPLES 0x1p39 /* 8192 a side */
#define NOTABLE_SAMPLES 0x1p27

iw_grid_block *iw_hierarchy_add(iw_input *in, iw_hierarchy *hierarchy, const char *file, const char *path,
                                const iw_view *shape) {
    iw_grid_block *block = IW_ARENA_PUSH(&in->arena, hierarchy->blocks, hierarchy->count);
    if (!block) return NULL;
    block->piece = (iw_stored_piece){.file = file, .path = path, .view = *shape};
    for (int axis = 0; axis < 3; axis++) {
        block->piece.view.dimension[axis] = shape->rank - 1 - axis;
        block->size[axis] = shape->shape[shape->rank - 1 - axis];
    }
    return block;
}

typedef struct {
    bool wide, filtered;
} storage;

/* Finds each file there and finished. The first piece stands for all in its filters and its type. */
static iw_status check_files(iw_input *in, const iw_stored_piece *pieces, size_t count, storage *found) {
    iw_input_track(in, (iw_tracked){.pieces = pieces, .count = count});
    iw_status status = IW_OK;
    for (size_t i = 0; i < count && status == IW_OK; i++) {
        if (pieces[i].source) { /* its layout has checked it */
            found->wide |= pieces[i].source->wide;
            continue;
        }
        const size_t known = in->files.count;
        iw_input_uses(in, pieces[i].file);
        if (i > 0 && in->files.count == known) continue;
        iw_h5 h5;
        iw_h5_dataset stored = {.id = IW_H5_CLOSED};
        status = iw_h5_open(&h5, pieces[i].file, in->options->ignore_locks, &in->arena, &in->busy, in->err);
        if (status == IW_OK) status = iw_h5_dataset_open(&stored, &h5, pieces[i].path, in->err);
        if (status == IW_OK) status = iw_use_external_files(in, &stored, pieces[i].path);
        if (status == IW_OK) found->wide |= iw_sample_type_is_wide(stored.type);
        if (status == IW_OK) found->filtered |= stored.filtered;
        if (status != IW_OK && strcmp(pieces[i].file, in->path) != 0)
            iw_error_prefix(in->err, "it needs %s", pieces[i].file);
        iw_h5_dataset_close(&stored);
        iw_h5_close(&h5);
    }
    return status;
}

/* One array may be large, so it takes the fast way of any dataset. */
static iw_status open_alone(iw_input *in, const iw_stored_piece *piece, iw_variable *variable) {
    const iw_h5 *h5 = NULL;
    iw_view view;
    iw_status status = iw_input_open(in, piece->file, &h5);
    if (status != IW_OK) return status;
    if (!iw_h5_shape(h5, piece->path, &view) || view.rank != piece->view.rank ||
        memcmp(view.shape, piece->view.shape, (size_t)view.rank * sizeof *view.shape) != 0)
        return iw_refuse(in, "%s in %s is missing, or has another shape than its description says",
                         piece->path, piece->file);
    status = iw_dataset_open(in, h5, piece->path, &piece->view, variable);
    if (status != IW_OK) return status;
    variable->source = iw_box_source_window(&in->arena, variable->source, piece->skip, piece->box.high);
    return variable->source ? IW_OK : iw_fail_memory(in->err);
}

iw_status iw_pieces_join(iw_input *in, const iw_stored_piece *pieces, size_t count, const int64_t samples[3],
                         iw_variable *variable) {
    const iw_box whole = iw_box_of(samples);
    if (count == 1 && !pieces->flat && !pieces->source && memcmp(&pieces->box, &whole, sizeof whole) == 0)
        return open_alone(in, pieces, variable);
    storage found = {0};
    const iw_status status = check_files(in, pieces, count, &found);
    if (status != IW_OK) return status;
    iw_piece_reader *reader = iw_input_piece_reader(in);
    variable->source =
        found.filtered && iw_pieces_are_blocks(pieces, count)
            ? iw_box_source_inflated(&in->arena, reader, pieces, count, samples, found.wide, &in->budget)
            : iw_box_source_mosaic(&in->arena, reader, pieces, count, samples, found.wide, NAN);
    return variable->source ? IW_OK : iw_fail_memory(in->err);
}

typedef struct {
    int first, last;                   /* the code's own numbers of the levels */
    double spacing[IW_MOST_LEVELS][3]; /* from the first on */
    double low[3], high[3];
    double stored; /* samples in all blocks */
} extent;

static bool is_sound(const iw_grid_block *block) {
    bool sound = block->level >= 0;
    for (int axis = 0; axis < 3; axis++) {
        const iw_stored_piece *piece = &block->piece;
        sound = sound && block->size[axis] >= 1 && piece->skip[axis] >= 0 && block->spacing[axis] > 0 &&
                isfinite(block->spacing[axis] + block->low[axis]) &&
                block->size[axis] <= iw_view_length(&piece->view, axis) - piece->skip[axis];
    }
    return sound;
}

static iw_status measure(iw_input *in, const iw_hierarchy *hierarchy, extent *all) {
    *all = (extent){.first = IW_MOST_LEVELS,
                    .low = {INFINITY, INFINITY, INFINITY},
                    .high = {-INFINITY, -INFINITY, -INFINITY}};
    if (hierarchy->count == 0) return iw_refuse(in, "it holds no block of that field");
    for (size_t b = 0; b < hierarchy->count; b++) {
        const iw_grid_block *block = hierarchy->blocks + b;
        if (block->level >= IW_MOST_LEVELS)
            return iw_refuse(in, "it has more than %d AMR levels", IW_MOST_LEVELS);
        if (!is_sound(block))
            return iw_refuse(in, "the level, place or size of block %zu (%s) makes no sense", b,
                             block->piece.path);
        all->first = hierarchy->leaves_only ? 0 : (int)iw_min(all->first, block->level);
        all->last = (int)iw_max(all->last, block->level);
        all->stored += (double)block->size[0] * (double)block->size[1] * (double)block->size[2];
    }
    for (size_t b = 0; b < hierarchy->count; b++) {
        const iw_grid_block *block = hierarchy->blocks + b;
        for (int axis = 0; axis < 3; axis++) {
            const double cells = (double)(block->size[axis] - (hierarchy->site[axis] == IW_AT_NODES));
            all->spacing[block->level - all->first][axis] = block->spacing[axis];
            if (!hierarchy->leaves_only && block->level != all->first) continue;
            all->low[axis] = fmin(all->low[axis], block->low[axis]);
            all->high[axis] = fmax(all->high[axis], block->low[axis] + cells * block->spacing[axis]);
        }
    }
    for (int level = all->last - all->first - 1; level >= 0; level--)
        for (int axis = 0; axis < 3; axis++)
            if (all->spacing[level][axis] == 0) all->spacing[level][axis] = 2 * all->spacing[level + 1][axis];
    return IW_OK;
}

static iw_status size_levels(iw_input *in, const iw_hierarchy *hierarchy, const extent *all,
                             iw_amr_levels *levels) {
    *levels = (iw_amr_levels){.count = all->last - all->first + 1, .leaves_only = hierarchy->leaves_only};
    levels->hides_covered = !hierarchy->leaves_only && iw_reads_leaves(in->options);
    memcpy(levels->site, hierarchy->site, sizeof levels->site);
    for (int level = 0; level < levels->count; level++)
        for (int axis = 0; axis < 3; axis++) {
            const double exact = level ? all->spacing[level - 1][axis] / all->spacing[level][axis] : 1;
            const double ratio = round(exact) * (level ? (double)levels->at[level - 1].ratio[axis] : 1);
            const double cells =
                ceil((all->high[axis] - all->low[axis]) / all->spacing[0][axis] - SNAP) * ratio;
            if (fabs(exact - round(exact)) > 0.01 || ratio < 1 || ratio > 0x1p50 || cells > 0x1p50)
                return iw_refuse(in, "level %d is no whole refinement of the one before", level + all->first);
            levels->at[level].ratio[axis] = (int64_t)ratio;
            levels->at[level].samples[axis] = (int64_t)cells + (hierarchy->site[axis] == IW_AT_NODES);
        }
    return IW_OK;
}

/* Puts empty levels in, so that each halves the cells of the one before. False if that cannot be. */
static bool halve_evenly(const iw_amr_levels *levels, iw_amr_levels *halving) {
    *halving = *levels;
    halving->count = 0;
    for (const iw_amr_level *level = levels->at; level < levels->at + levels->count; level++) {
        const int64_t ratio = level->ratio[0];
        if (ratio != level->ratio[1] || ratio != level->ratio[2] || ratio & (ratio - 1) ||
            ratio >> halving->count == 0 || ratio > 1 << IW_MOST_REFINEMENTS)
            return false;
        for (int64_t own = (int64_t)1 << halving->count; own < ratio; own *= 2) {
            iw_amr_level *between = &halving->at[halving->count++];
            *between = (iw_amr_level){.ratio = {own, own, own}};
            for (int axis = 0; axis < 3; axis++) {
                const bool nodes = levels->site[axis] == IW_AT_NODES;
                between->samples[axis] = (levels->at->samples[axis] - nodes) * own + nodes;
            }
        }
        halving->at[halving->count++] = *level;
    }
    return true;
}

static bool finest_is_whole(const iw_amr_levels *levels) {
    const iw_amr_level *finest = &levels->at[levels->count - 1];
    double share = 0;
    for (size_t i = 0; i < finest->count; i++) {
        double own = 1;
        /* By cells, since blocks of nodes share their faces. */
        for (int axis = 0; axis < 3; axis++) {
            const bool nodes = levels->site[axis] == IW_AT_NODES;
            own *= (double)(iw_box_size(&finest->pieces[i].box, axis) - nodes) /
                   (double)(finest->samples[axis] - nodes);
        }
        share += own;
    }
    return share > 1 - 0x1p-32;
}

/* The levels to read each region at, if the choice asks for that. Null if the mesh is uniform after all, or
 * must be resampled. */
static const iw_amr_levels *own_levels(iw_input *in, const iw_hierarchy *hierarchy,
                                       const iw_amr_levels *levels) {
    iw_level_choice *choice = in->options->level_choice;
    if (!choice) return NULL;
    iw_amr_levels *halving = NULL;
    const bool uniform = levels->at[levels->count - 1].count == hierarchy->count || finest_is_whole(levels);
    if (!uniform && IW_ARENA_NEW(&in->arena, halving, 1) && !halve_evenly(levels, halving))
        choice->obstacle = "they do not refine by one power of two on all axes";
    if (choice->levels && !choice->obstacle && (!halving || halving->count != choice->levels->count))
        choice->obstacle = "its fields have different levels";
    if (!halving || choice->obstacle) return NULL;
    halving->interest =
        choice->levels ? choice->levels->interest : iw_arena_alloc(&in->arena, 1, sizeof *halving->interest);
    if (!choice->levels) {
        choice->levels = halving;
        for (int h = 0; h < halving->count; h++)
            if (halving->at[halving->count - 1 - h].count > 0) choice->most_halvings = h;
    }
    halving->target = halving->count - 1;
    return halving;
}

static iw_status choose_level(iw_input *in, const extent *all, iw_amr_levels *levels) {
    const iw_field_options *options = in->options;
    /* A series may lose its finest levels for a while, and must not fail for that. */
    const int wanted =
        options->has_amr_level && options->amr_level < all->last ? options->amr_level : all->last;
    if (wanted < all->first)
        return iw_refuse(in, "has no --amr-level %d; it holds levels %d to %d", wanted, all->first,
                         all->last);
    if (options->has_amr_level && options->amr_level > all->last)
        iw_input_notice(in, "there is no AMR level %d, so the finest, %d, is used", options->amr_level,
                        all->last);
    levels->target = wanted - all->first;
    const int64_t *size = levels->at[levels->target].samples;
    const double samples = (double)size[0] * (double)size[1] * (double)size[2];
    if (options->has_amr_level || levels->count == 1 || samples < NOTABLE_SAMPLES ||
        samples < 8 * all->stored)
        return IW_OK;
    const char *text = iw_text(in,
                               "the finest AMR level, %d, makes a grid of %lld x %lld x %lld samples; "
                               "--amr-level chooses a coarser one",
                               wanted, (long long)size[0], (long long)size[1], (long long)size[2]);
    if (samples > MOST_UNASKED_SAMPLES) return iw_refuse(in, "%s", text);
    iw_input_notice(in, "%s", text);
    return IW_OK;
}

static iw_status sort_blocks(iw_input *in, const iw_hierarchy *hierarchy, const extent *all,
                             iw_amr_levels *levels) {
    size_t counts[IW_MOST_LEVELS] = {0};
    for (size_t b = 0; b < hierarchy->count; b++) counts[hierarchy->blocks[b].level - all->first]++;
    iw_stored_piece *pieces = NULL;
    if (!IW_ARENA_NEW(&in->arena, pieces, hierarchy->count)) return iw_fail_memory(in->err);
    for (int level = 0; level < IW_MOST_LEVELS; pieces += counts[level++]) levels->at[level].pieces = pieces;
    /* The list of blocks has grown by doubling, and the arena keeps what it outgrew. */
    in->index_bytes += hierarchy->count * (3 * sizeof(iw_grid_block) + sizeof(iw_stored_piece));
    for (size_t b = 0; b < hierarchy->count; b++) {
        const iw_grid_block *block = hierarchy->blocks + b;
        iw_amr_level *level = levels->at + (block->level - all->first);
        iw_stored_piece *piece = &level->pieces[level->count++];
        *piece = block->piece;
        for (int axis = 0; axis < 3; axis++) {
            const double spacing = all->spacing[0][axis] / (double)level->ratio[axis];
            const double index = (block->low[axis] - all->low[axis]) / spacing;
            if (fabs(index - round(index)) > SNAP || fabs(index) > 0x1p50 ||
                fabs(block->spacing[axis] / spacing - 1) * (double)block->size[axis] > SNAP)
                return iw_refuse(in, "block %zu (%s) does not lie on the grid of its level, %d", b,
                                 piece->path, block->level);
            piece->box.low[axis] = (int64_t)round(index);
            piece->box.high[axis] = piece->box.low[axis] + block->size[axis];
        }
    }
    for (int level = 0; level < levels->count; level++)
        if (!iw_amr_level_index(&in->arena, &levels->at[level])) return iw_fail_memory(in->err);
    return IW_OK;
}

static iw_status resample(iw_input *in, const iw_amr_levels *levels, iw_variable *variable) {
    const iw_piece_access access = {iw_piece_read, iw_input_piece_reader(in)};
    variable->source = access.reader ? iw_box_source_resampled(&in->arena, access, levels) : NULL;
    return variable->source ? IW_OK : iw_fail_memory(in->err);
}

static iw_status join_target(iw_input *in, const iw_amr_levels *levels, iw_variable *variable) {
    const iw_amr_level *target = levels->at + levels->target;
    const int used = iw_amr_finest_used(levels, levels->target) + 1;
    bool alone = true;
    for (int level = 0; level < used; level++)
        alone &= level == levels->target || levels->at[level].count == 0;
    if (alone) return iw_pieces_join(in, target->pieces, target->count, target->samples, variable);
    iw_status status = IW_OK;
    for (int level = 0; level < used && status == IW_OK; level++)
        status = check_files(in, levels->at[level].pieces, levels->at[level].count, &(storage){0});
    return status == IW_OK ? resample(in, levels, variable) : status;
}

iw_status iw_hierarchy_join(iw_input *in, const iw_hierarchy *hierarchy, const char *origin,
                            iw_variable *variable) {
    if (iw_is_set(in->options->axes) && strcmp(in->options->axes, "zyx") != 0)
        return iw_fail(in->err, IW_ERR_USAGE, "--axes does not apply to %s blocks, which always run zyx",
                       variable->layout);
    extent all;
    iw_amr_levels levels;
    iw_status status = measure(in, hierarchy, &all);
    if (status == IW_OK) status = size_levels(in, hierarchy, &all, &levels);
    if (status == IW_OK) status = sort_blocks(in, hierarchy, &all, &levels);
    const iw_amr_levels *own = variable->levels = status == IW_OK ? own_levels(in, hierarchy, &levels) : NULL;
    if (own) levels = *own;
    if (status == IW_OK && !own) status = choose_level(in, &all, &levels);
    if (status == IW_OK) status = iw_check_thickness(in, levels.at[levels.target].samples);
    if (status != IW_OK) return status;
    const iw_amr_level *target = levels.at + levels.target;
    static const char *const kinds[] = {"node", "edge", "face", "cell"};
    int centred = 0;
    for (int axis = 0; axis < 3; axis++) {
        const bool at_centres = hierarchy->site[axis] == IW_AT_CENTRES;
        iw_place_evenly(&variable->place, axis, all.low[axis],
                        all.spacing[0][axis] / (double)target->ratio[axis], at_centres ? 0.5 : 0);
        centred += at_centres;
    }
    variable->place.reason = iw_text(in, "%s; %zu block%s of %s data", origin, hierarchy->count,
                                     hierarchy->count == 1 ? "" : "s", kinds[centred]);
    if (own)
        variable->place.reason = iw_text(in, "%s on levels %d to %d, each at its own resolution",
                                         variable->place.reason, all.first, all.last);
    else if (levels.count > 1)
        variable->place.reason =
            iw_text(in, "%s on levels %d to %d, resampled to level %d", variable->place.reason, all.first,
                    all.last, all.first + levels.target);
    in->has_levels |= levels.count > 1;
    return join_target(in, &levels, variable);
}

static bool coarsen_axis(iw_arena *arena, iw_placement *place, int axis, int halvings, int64_t fine,
                         int64_t coarse) {
    const double *given = place->edges[axis];
    double *edges = NULL;
    if (given && !IW_ARENA_NEW(arena, edges, coarse + 1)) return false;
    for (int64_t i = 0; given && i <= coarse; i++) edges[i] = given[iw_min(i << halvings, fine)];
    if (!given) place->basis[axis][axis] = ldexp(place->basis[axis][axis], halvings);
    place->edges[axis] = edges;
    place->nodes[axis] = NULL;
    return true;
}

iw_status iw_hierarchy_coarsen(iw_input *in, int halvings, iw_variable *variable) {
    iw_amr_levels levels = *variable->levels;
    levels.target -= halvings;
    const iw_amr_level *target = levels.at + levels.target;
    for (int axis = 0; axis < 3; axis++)
        if (!coarsen_axis(&in->arena, &variable->place, axis, halvings, variable->source->samples[axis],
                          target->samples[axis]))
            return iw_fail_memory(in->err);
    /* The finest level has checked every file. A root grid may be large, and then gains by the cache of
     * chunks. */
    if (levels.target == 0 && !levels.leaves_only) {
        iw_amr_level *root = levels.at;
        const iw_stored_piece first = *root->pieces;
        const iw_status status = iw_pieces_join(in, root->pieces, root->count, root->samples, variable);
        if (status != IW_OK) return status;
        if (!IW_ARENA_NEW(&in->arena, root->pieces, root->count = 1)) return iw_fail_memory(in->err);
        *root->pieces = iw_piece_of_source(variable->source, first.file, first.path);
        if (!iw_amr_level_index(&in->arena, root)) return iw_fail_memory(in->err);
    }
    return resample(in, &levels, variable);
}

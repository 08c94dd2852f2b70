#include "volume/blocks/layer.h"

#include "core/alloc.h"
#include "volume/blocks/focus.h"

#include <math.h>

/* The most fine samples that are averaged down at once. Each level in between holds so many meanwhile. */
enum { MOST_AVERAGED = 1 << 16 };

typedef struct {
    const iw_amr_levels *levels;
    iw_piece_access access;
} loader;

bool iw_layer_has_block(const iw_amr_levels *levels, const iw_layer *part) {
    for (int level = part->level; level <= iw_amr_finest_used(levels, part->level); level++) {
        const iw_box box = iw_amr_refine(levels, part->level, level, part->inside);
        const iw_box_index *index = &levels->at[level].index;
        if (iw_box_index_next(index, &box, 0) < index->count) return true;
    }
    return false;
}

static void mark_covered(const iw_layer *part, const iw_box *box) {
    for (int64_t z = box->low[2]; z < box->high[2]; z++)
        for (int64_t y = box->low[1]; y < box->high[1]; y++) {
            float *cover = iw_cover_at(part, box->low[0], y, z);
            for (size_t i = 0; i < iw_box_size(box, 0); i++) cover[i] = 1;
        }
}

static iw_status add_own(const loader *self, const iw_layer *part, const iw_stored_piece *piece,
                         const iw_box *box, iw_error *err) {
    mark_covered(part, box);
    const iw_request request = iw_request_part(&part->samples, box);
    return self->access.read(self->access.reader, piece, &request, err);
}

/* Keeps a running mean, since a coarse cell may be shared by several fine blocks. Of samples on faces, only
 * those on the coarse face count. */
static iw_status add_mean(const loader *self, const iw_layer *part, int level, const iw_stored_piece *piece,
                          const iw_box *box, iw_error *err) {
    double *values = NULL;
    if (!IW_NEW(values, iw_box_count(box))) return iw_fail_memory(err);
    const iw_request request = iw_request_packed(box, true, values);
    const iw_status status = self->access.read(self->access.reader, piece, &request, err);
    int64_t ratio[3], counted[3];
    for (int axis = 0; axis < 3; axis++) {
        ratio[axis] = iw_amr_ratio(self->levels, part->level, level, axis);
        counted[axis] = self->levels->site[axis] == IW_AT_CENTRES ? ratio[axis] : 1;
    }
    const float weight = 1 / ((float)counted[0] * (float)counted[1] * (float)counted[2]);
    for (int64_t z = box->low[2]; z < box->high[2] && status == IW_OK; z++)
        for (int64_t y = box->low[1]; y < box->high[1]; y++) {
            if (y % ratio[1] >= counted[1] || z % ratio[2] >= counted[2]) continue;
            const double *value = iw_request_at(&request, box->low[0], y, z);
            const int64_t first = box->low[0] / ratio[0];
            double *mean = iw_request_at(&part->samples, first, y / ratio[1], z / ratio[2]);
            float *cover = iw_cover_at(part, first, y / ratio[1], z / ratio[2]);
            for (int64_t x = box->low[0], next = (first + 1) * ratio[0]; x < box->high[0]; x++, value++) {
                if (x == next) mean++, cover++, next += ratio[0];
                if (x >= next - ratio[0] + counted[0]) continue;
                *mean = *cover == 0 ? *value : *mean + (*value - *mean) * (weight / (*cover + weight));
                *cover += weight;
            }
        }
    iw_free(values);
    return status;
}

/* Passes over a part of a finer block that is out of focus, whose cells then count as covered. */
static bool skip_mean(const iw_amr_levels *levels, const iw_layer *part, const iw_focus *focus, int level,
                      iw_box box) {
    for (int axis = 0; axis < 3; axis++) {
        const int64_t ratio = iw_amr_ratio(levels, part->level, level, axis);
        box.low[axis] /= ratio;
        box.high[axis] = (box.high[axis] - 1) / ratio + 1;
    }
    if (iw_focus_reaches(focus, box)) return false;
    mark_covered(part, &box);
    return true;
}

/* Where no block lies under another, each finer one adds its share straight away. */
static iw_status add_blocks(const loader *self, const iw_layer *part, const iw_focus *focus, iw_error *err) {
    const iw_amr_levels *levels = self->levels;
    const bool shares = levels->leaves_only && !levels->hides_covered;
    for (int level = shares ? levels->count - 1 : part->level; level >= part->level; level--) {
        const iw_box wanted = iw_amr_refine(levels, part->level, level, part->inside);
        IW_FOR_BOXES (i, &levels->at[level].index, &wanted) {
            const iw_stored_piece *piece = levels->at[level].pieces + i;
            const iw_box both = iw_box_meet(&wanted, &piece->box);
            if (level > part->level && skip_mean(levels, part, focus, level, both)) continue;
            const iw_status status = level == part->level ? add_own(self, part, piece, &both, err)
                                                          : add_mean(self, part, level, piece, &both, err);
            if (status != IW_OK) return status;
        }
    }
    return IW_OK;
}

/* Gives a sample the mean of its children, if the finer layer has them all. */
static void take_mean(const iw_layer *part, const iw_layer *fine, const int64_t at[3], const int64_t ratio[3],
                      const int64_t counted[3]) {
    const int64_t x = at[0] * ratio[0], y = at[1] * ratio[1], z = at[2] * ratio[2];
    const double first = *(const double *)iw_request_at(&fine->samples, x, y, z);
    const double weight = 1 / (double)(counted[0] * counted[1] * counted[2]);
    double rise = 0; /* from the first, so that equal ones give just that */
    for (int64_t k = 0; k < counted[2]; k++)
        for (int64_t j = 0; j < counted[1]; j++) {
            const double *value = iw_request_at(&fine->samples, x, y + j, z + k);
            const float *cover = iw_cover_at(fine, x, y + j, z + k);
            for (int64_t i = 0; i < counted[0]; i++) {
                if (cover[i] == 0) return;
                rise += weight * value[i] - weight * first;
            }
        }
    *(double *)iw_request_at(&part->samples, at[0], at[1], at[2]) = first + rise;
    *iw_cover_at(part, at[0], at[1], at[2]) = 1;
}

static iw_status fill(const loader *self, iw_layer *part, const iw_focus *focus, iw_error *err);

/* Averages the next level down into what is in focus of a box. */
static iw_status average_box(const loader *self, const iw_layer *part, const iw_focus *focus, iw_box box,
                             iw_error *err) {
    box = iw_focus_clip(focus, box);
    if (iw_box_count(&box) == 0) return IW_OK;
    iw_layer fine = {part->level + 1,
                     .inside = iw_amr_refine(self->levels, part->level, part->level + 1, box)};
    int64_t ratio[3], counted[3];
    int longest = 0;
    for (int axis = 0; axis < 3; axis++) {
        ratio[axis] = iw_amr_ratio(self->levels, part->level, fine.level, axis);
        counted[axis] = self->levels->site[axis] == IW_AT_CENTRES ? ratio[axis] : 1;
        fine.inside.high[axis] -= ratio[axis] - counted[axis];
        if (iw_box_size(&box, axis) >= iw_box_size(&box, longest)) longest = axis;
    }
    if (iw_box_count(&fine.inside) > MOST_AVERAGED && iw_box_count(&box) > 1) {
        iw_box upper = box;
        box.high[longest] = upper.low[longest] = (box.low[longest] + box.high[longest]) / 2;
        const iw_status status = average_box(self, part, focus, box, err);
        return status == IW_OK ? average_box(self, part, focus, upper, err) : status;
    }
    fine.samples.box = fine.inside;
    const iw_status status = fill(self, &fine, &(iw_focus){.box = fine.inside}, err);
    for (int64_t z = box.low[2]; z < box.high[2] && status == IW_OK; z++)
        for (int64_t y = box.low[1]; y < box.high[1]; y++)
            for (int64_t x = box.low[0]; x < box.high[0]; x++)
                take_mean(part, &fine, (const int64_t[3]){x, y, z}, ratio, counted);
    IW_FREE(fine.samples.values, fine.cover);
    return status;
}

/* Marks the samples of a box in an array that is packed as the cover. False if all were marked already. */
static bool mark_new(const iw_layer *part, bool *done, const iw_box *box) {
    bool any = false;
    for (int64_t z = box->low[2]; z < box->high[2]; z++)
        for (int64_t y = box->low[1]; y < box->high[1]; y++) {
            bool *row = done + (iw_cover_at(part, box->low[0], y, z) - part->cover);
            for (size_t i = 0; i < iw_box_size(box, 0); i++) {
                any |= !row[i];
                row[i] = true;
            }
        }
    return any;
}

/* Replaces what lies under finer blocks, level by level, since those may lie under others. */
static iw_status average_down(const loader *self, const iw_layer *part, const iw_focus *focus,
                              iw_error *err) {
    const iw_amr_levels *levels = self->levels;
    const iw_request inside = iw_request_part(&part->samples, &part->inside);
    iw_amr_hide_covered(levels, part->level, &inside);
    bool *done = NULL;
    iw_status status = IW_OK;
    for (int level = part->level + 1; level < levels->count; level++) {
        const iw_box wanted = iw_amr_refine(levels, part->level, level, part->inside);
        IW_FOR_BOXES (i, &levels->at[level].index, &wanted) {
            const iw_box both = iw_box_meet(&wanted, &levels->at[level].pieces[i].box),
                         under = iw_amr_under(levels, part->level, level, both, false);
            if (status != IW_OK || iw_box_count(&under) == 0) continue;
            if (!done && !IW_NEW_ZERO(done, iw_box_count(&part->samples.box))) return iw_fail_memory(err);
            if (mark_new(part, done, &under)) status = average_box(self, part, focus, under, err);
        }
    }
    iw_free(done);
    return status;
}

static iw_status fill(const loader *self, iw_layer *part, const iw_focus *focus, iw_error *err) {
    const iw_box box = part->samples.box;
    if (!part->samples.values)
        part->samples = iw_request_packed(&box, true, iw_alloc(iw_box_count(&box), sizeof(double)));
    if (!part->samples.values || !IW_NEW_ZERO(part->cover, iw_box_count(&box))) return iw_fail_memory(err);
    iw_request_fill(&part->samples, &box, NAN);
    const iw_status status = add_blocks(self, part, focus, err);
    return status == IW_OK && self->levels->hides_covered ? average_down(self, part, focus, err) : status;
}

iw_status iw_layer_load(const iw_amr_levels *levels, iw_piece_access access, iw_layer *part, bool *complete,
                        iw_error *err) {
    iw_focus focus;
    const iw_status status = iw_focus_find(levels, part->level, &part->inside, &focus)
                                 ? fill(&(loader){levels, access}, part, &focus, err)
                                 : iw_fail_memory(err);
    size_t covered = 0;
    for (size_t i = 0, count = status == IW_OK ? iw_box_count(&part->samples.box) : 0; i < count; i++) {
        covered += part->cover[i] > 0.5f;
        part->cover[i] = part->cover[i] > 0.5f ? 1 : 0;
    }
    *complete = status == IW_OK &&
                (covered == iw_box_count(&part->inside) || iw_focus_is_covered(&focus, part->cover));
    iw_free(focus.marks);
    return status;
}

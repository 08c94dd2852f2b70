#include "volume/blocks/resample.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "volume/blocks/extremes.h"
#include "volume/blocks/layer.h"

#include <math.h>
#include <string.h>
#include <xxhash.h>

enum { PLANES_A_TASK = 16 };

typedef struct {
    iw_box_source source;
    iw_piece_access access;
    iw_amr_levels levels;
    iw_amr_extremes *extremes;
} resampled;

/* The coarse sample at or below a fine one, and how far the fine one lies towards the next. */
static int64_t locate(iw_site site, int64_t ratio, int64_t index, double *share) {
    const int64_t halves = site == IW_AT_CENTRES ? 2 * index + 1 + ratio : 2 * index + 2 * ratio;
    *share = (double)(halves % (2 * ratio)) / (double)(2 * ratio);
    return halves / (2 * ratio) - 1;
}

static bool is_smooth(const iw_amr_levels *levels) {
    return levels->interest && levels->interest->smooth;
}

/* The box of the level below that interpolation needs, with three samples at a wall to extrapolate from. */
static iw_layer layer_below(const iw_amr_levels *levels, const iw_layer *fine) {
    iw_layer coarse = {.level = fine->level - 1};
    iw_box *box = &coarse.samples.box;
    const int64_t *samples = levels->at[coarse.level].samples;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t ratio = iw_amr_ratio(levels, coarse.level, fine->level, axis);
        double share = 0;
        box->low[axis] = locate(levels->site[axis], ratio, fine->samples.box.low[axis], &share);
        box->high[axis] =
            iw_min(locate(levels->site[axis], ratio, fine->samples.box.high[axis] - 1, &share) + 2,
                   samples[axis] + 1);
        if (is_smooth(levels)) {
            box->low[axis] -= box->low[axis] > 0;
            box->high[axis] += box->high[axis] < samples[axis];
        }
        if (box->low[axis] < 0) box->high[axis] = iw_max(box->high[axis], iw_min(3, samples[axis]));
        if (box->high[axis] > samples[axis])
            box->low[axis] = iw_min(box->low[axis], iw_max(samples[axis] - 3, 0));
    }
    const iw_box domain = iw_box_of(samples);
    coarse.inside = iw_box_meet(box, &domain);
    return coarse;
}

static void extend_walls(const iw_layer *part) {
    const iw_box *whole = &part->samples.box;
    const ptrdiff_t strides[3] = {1, (ptrdiff_t)part->samples.row, (ptrdiff_t)part->samples.plane};
    for (int face = 0; face < 6; face++) {
        const int axis = face / 2;
        const ptrdiff_t inwards = face % 2 ? -strides[axis] : strides[axis];
        iw_box wall = *whole;
        if (face % 2)
            wall.low[axis] = part->inside.high[axis];
        else
            wall.high[axis] = part->inside.low[axis];
        for (int64_t z = wall.low[2]; z < wall.high[2]; z++)
            for (int64_t y = wall.low[1]; y < wall.high[1]; y++)
                for (int64_t x = wall.low[0]; x < wall.high[0]; x++) {
                    double *value = iw_request_at(&part->samples, x, y, z);
                    *value = value[inwards] +
                             iw_slope_at_wall(value + inwards, inwards, iw_box_size(&part->inside, axis));
                    *iw_cover_at(part, x, y, z) = iw_cover_at(part, x, y, z)[inwards];
                }
    }
}

typedef struct {
    const iw_site *site;
    const int64_t *samples; /* of the coarse level */
    const iw_layer *coarse, *fine;
    bool is_base; /* nothing lies beneath the coarse iw_layer */
    bool smooth;
    int64_t ratio[3];
} blending;

/* A missing neighbour has no say at a share of zero. */
static double lerp(double from, double to, double share) {
    return share == 0 ? from : from + share * (to - from);
}

/* Interpolates the coarse values and cover in y and z. False if nothing there is covered. */
static bool coarse_row(const blending *blend, int64_t y, int64_t z, double *values, double *weights) {
    const iw_layer *coarse = blend->coarse;
    double up = 0, back = 0;
    const int64_t j = locate(blend->site[1], blend->ratio[1], y, &back);
    const int64_t k = locate(blend->site[2], blend->ratio[2], z, &up);
    const double *v = iw_request_at(&coarse->samples, coarse->samples.box.low[0], j, k);
    const float *c = iw_cover_at(coarse, coarse->samples.box.low[0], j, k);
    const size_t row = coarse->samples.row, plane = coarse->samples.plane;
    bool any = false;
    for (size_t i = 0; i < row; i++) {
        values[i] = lerp(lerp(v[i], v[i + row], back), lerp(v[i + plane], v[i + plane + row], back), up);
        weights[i] = blend->is_base ? 1
                                    : lerp(lerp(c[i], c[i + row], back),
                                           lerp(c[i + plane], c[i + plane + row], back), up);
        any |= weights[i] > 0;
    }
    return any;
}

/* What a parabola adds to the line between a coarse sample and the next along an axis. It takes the gentler
 * of their second differences, and none if they disagree, so that a step does not ring. */
static double bulge_along(const iw_layer *coarse, const int64_t samples[3], const int64_t at[3], int axis,
                          double share) {
    const int64_t count = samples[axis];
    if (share == 0 || count < 3) return 0;
    const ptrdiff_t stride = (ptrdiff_t)(axis == 0   ? 1
                                         : axis == 1 ? coarse->samples.row
                                                     : coarse->samples.plane);
    const double *first = iw_request_at(&coarse->samples, at[0], at[1], at[2]);
    double bends[2];
    for (int k = 0; k < 2; k++) {
        const double *v = first + (iw_clamp(at[axis] + k, 1, count - 2) - at[axis]) * stride;
        bends[k] = (v[-stride] - *v) + (v[stride] - *v);
    }
    const double bend = !(bends[0] * bends[1] > 0)        ? 0
                        : fabs(bends[0]) < fabs(bends[1]) ? bends[0]
                                                          : bends[1];
    return isfinite(bend) ? -share * (1 - share) / 2 * bend : 0;
}

/* The same for all axes, each in the row of the nearest coarse sample. */
static double bulge(const blending *blend, const int64_t below[3], const double shares[3]) {
    int64_t nearest[3];
    for (int axis = 0; axis < 3; axis++)
        nearest[axis] = iw_clamp(below[axis] + (shares[axis] > 0.5), 0, blend->samples[axis] - 1);
    double sum = 0;
    for (int axis = 0; axis < 3; axis++) {
        int64_t at[3] = {nearest[0], nearest[1], nearest[2]};
        at[axis] = below[axis];
        sum += bulge_along(blend->coarse, blend->samples, at, axis, shares[axis]);
    }
    return sum;
}

static iw_status blend_planes(void *context, size_t first, size_t end, iw_error *err) {
    const blending *blend = context;
    const iw_box *box = &blend->fine->inside;
    const size_t count = iw_box_size(box, 0), row = blend->coarse->samples.row;
    double *values = NULL;
    size_t *below = NULL;
    if (!IW_NEW(values, 2 * row + count) || !IW_NEW(below, count)) {
        iw_free(values);
        return iw_fail_memory(err);
    }
    double *weights = values + row, *shares = weights + row;
    for (size_t i = 0; i < count; i++)
        below[i] = (size_t)(locate(blend->site[0], blend->ratio[0], box->low[0] + (int64_t)i, shares + i) -
                            blend->coarse->samples.box.low[0]);
    for (int64_t z = box->low[2] + (int64_t)first; z < box->low[2] + (int64_t)end; z++)
        for (int64_t y = box->low[1]; y < box->high[1]; y++) {
            if (!coarse_row(blend, y, z, values, weights)) continue;
            double *to = iw_request_at(&blend->fine->samples, box->low[0], y, z);
            const float *own = blend->fine->cover ? iw_cover_at(blend->fine, box->low[0], y, z) : NULL;
            double place[3];
            int64_t cell[3] = {0, locate(blend->site[1], blend->ratio[1], y, place + 1),
                               locate(blend->site[2], blend->ratio[2], z, place + 2)};
            for (size_t i = 0; i < count; i++) {
                if (own && own[i] > 0) continue;
                const double weight = lerp(weights[below[i]], weights[below[i] + 1], shares[i]);
                double value = lerp(values[below[i]], values[below[i] + 1], shares[i]);
                cell[0] = blend->coarse->samples.box.low[0] + (int64_t)below[i];
                place[0] = shares[i];
                if (blend->smooth) value += bulge(blend, cell, place);
                to[i] = weight == 1 ? value : lerp(to[i], value, weight);
            }
        }
    iw_free(values);
    iw_free(below);
    return IW_OK;
}

/* Loads layers from the target down to one without gaps, then blends each into all above it that have room.
 */
static iw_status compose(const resampled *self, const iw_request *request, iw_layer *layers, iw_error *err) {
    const iw_amr_levels *levels = &self->levels;
    int base = levels->target;
    layers[base] = (iw_layer){.level = base, .inside = request->box, .samples = *request};
    iw_status status = IW_OK;
    for (bool complete = false; status == IW_OK; base--) {
        if (base == 0 || iw_layer_has_block(levels, layers + base))
            status = iw_layer_load(levels, self->access, layers + base, &complete, err);
        if (complete || base == 0) break;
        layers[base - 1] = layer_below(levels, layers + base);
    }
    for (int coarse = base; coarse < levels->target && status == IW_OK; coarse++) {
        if (!layers[coarse].cover) continue;
        extend_walls(layers + coarse);
        for (int fine = coarse + 1; fine <= levels->target && status == IW_OK; fine++) {
            blending blend = {levels->site,
                              levels->at[coarse].samples,
                              layers + coarse,
                              layers + fine,
                              coarse == base,
                              is_smooth(levels),
                              {0}};
            for (int axis = 0; axis < 3; axis++) blend.ratio[axis] = iw_amr_ratio(levels, coarse, fine, axis);
            if (layers[fine].samples.values)
                status = iw_parallel_try(iw_box_size(&layers[fine].inside, 2), PLANES_A_TASK, blend_planes,
                                         &blend, err);
        }
    }
    return status;
}

static void free_layers(const iw_amr_levels *levels, iw_layer *layers) {
    for (int level = 0; level <= levels->target; level++) {
        if (level < levels->target) iw_free(layers[level].samples.values);
        iw_free(layers[level].cover);
    }
}

/* Whether any layer was extrapolated, or met by parabolas. All else is a mean of samples, and cannot leave
 * their range. */
static bool may_overshoot(const iw_amr_levels *levels, const iw_layer *layers) {
    for (const iw_layer *part = layers; part < layers + levels->target; part++)
        if (part->cover &&
            (is_smooth(levels) || iw_box_count(&part->samples.box) > iw_box_count(&part->inside)))
            return true;
    return false;
}

/* Widens `range` to a layer's values inside the walls: all of them, or only its own data. */
static void widen_to_layer(const iw_layer *part, bool only_own, double range[2]) {
    const iw_box *box = &part->inside;
    const size_t count = iw_box_size(box, 0);
    for (int64_t z = box->low[2]; z < box->high[2]; z++)
        for (int64_t y = box->low[1]; y < box->high[1]; y++) {
            const double *values = iw_request_at(&part->samples, box->low[0], y, z);
            const float *own = only_own ? iw_cover_at(part, box->low[0], y, z) : NULL;
            for (size_t i = 0; i < count; i++)
                if (!own || own[i] > 0) iw_range_widen(range, values[i]);
        }
}

/* The limits are those of the whole field, so that neighbouring bricks agree. The samples at hand mostly show
 * that they are not reached. */
static iw_status keep_in_range(const resampled *self, const iw_layer *layers, iw_error *err) {
    const iw_layer *result = layers + self->levels.target;
    iw_limiting *limiting = result->samples.limiting;
    if (limiting && limiting->skipped) return IW_OK;
    double made[2] = {INFINITY, -INFINITY}, at_hand[2] = {INFINITY, -INFINITY};
    widen_to_layer(result, false, made);
    for (const iw_layer *part = layers; part <= result && (made[0] < at_hand[0] || made[1] > at_hand[1]);
         part++)
        if (part->cover) widen_to_layer(part, true, at_hand);
    if (made[0] >= at_hand[0] && made[1] <= at_hand[1]) return IW_OK;
    double allowed[2] = {made[0], made[1]};
    const iw_status status = iw_amr_extremes_limit(self->extremes, allowed, err);
    if (status != IW_OK || (allowed[0] == made[0] && allowed[1] == made[1])) return status;
    if (limiting) limiting->applied = true;
    const iw_box *box = &result->inside;
    for (int64_t z = box->low[2]; z < box->high[2]; z++)
        for (int64_t y = box->low[1]; y < box->high[1]; y++) {
            double *values = iw_request_at(&result->samples, box->low[0], y, z);
            for (size_t i = 0; i < iw_box_size(box, 0); i++) values[i] = iw_range_nearest(allowed, values[i]);
        }
    return IW_OK;
}

static iw_status read_resampled(iw_box_source *source, const iw_request *request, iw_error *err) {
    const resampled *self = (const resampled *)source;
    iw_layer layers[IW_MOST_LEVELS] = {0};
    iw_status status = compose(self, request, layers, err);
    if (status == IW_OK && may_overshoot(&self->levels, layers)) status = keep_in_range(self, layers, err);
    free_layers(&self->levels, layers);
    return status;
}

/* The range of the layers below the target, walls and all. False if a value there is missing. */
static bool span_layers(const iw_amr_levels *levels, const iw_layer *layers, double range[2]) {
    bool whole = true;
    range[0] = INFINITY;
    range[1] = -INFINITY;
    for (int level = 0; level < levels->target && whole; level++) {
        const double *values = layers[level].samples.values;
        const size_t count = values ? iw_box_count(&layers[level].samples.box) : 0;
        for (size_t i = 0; i < count; i++) {
            whole &= isfinite(values[i]) != 0;
            iw_range_widen(range, values[i]);
        }
    }
    return whole;
}

/* Where the target level has no block, its samples are blends of the few in the layers below. */
static bool bound_resampled(iw_box_source *source, const iw_box *box, double range[2]) {
    const resampled *self = (const resampled *)source;
    const int target = self->levels.target;
    if (target == 0 || is_smooth(&self->levels) ||
        iw_layer_has_block(&self->levels, &(iw_layer){.level = target, .inside = *box}))
        return false;
    iw_layer layers[IW_MOST_LEVELS] = {0};
    const bool known = compose(self, &(iw_request){.box = *box}, layers, NULL) == IW_OK &&
                       span_layers(&self->levels, layers, range);
    free_layers(&self->levels, layers);
    return known;
}

static iw_status digest_resampled(iw_box_source *source, const iw_box *box, uint64_t *digest, iw_error *err) {
    const resampled *self = (const resampled *)source;
    iw_layer layers[IW_MOST_LEVELS] = {0};
    iw_status status = compose(self, &(iw_request){.box = *box}, layers, err);
    double allowed[2] = {0, 0}; /* samples far away can set these */
    if (status == IW_OK && may_overshoot(&self->levels, layers) &&
        span_layers(&self->levels, layers, allowed))
        status = iw_amr_extremes_limit(self->extremes, allowed, err);
    *digest = XXH3_64bits_withSeed(allowed, sizeof allowed, XXH3_64bits(box, sizeof *box));
    for (const iw_layer *part = layers; part < layers + self->levels.target && status == IW_OK; part++) {
        if (!part->cover) continue;
        const size_t count = iw_box_count(&part->samples.box);
        *digest = XXH3_64bits_withSeed(&part->samples.box, sizeof(iw_box), *digest + (uint64_t)part->level);
        *digest = XXH3_64bits_withSeed(part->samples.values, count * sizeof(double), *digest);
        *digest = XXH3_64bits_withSeed(part->cover, count * sizeof *part->cover, *digest);
    }
    free_layers(&self->levels, layers);
    return status;
}

iw_box_source *iw_box_source_resampled(iw_arena *arena, iw_piece_access access, const iw_amr_levels *levels) {
    resampled *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1)) return NULL;
    *self = (resampled){.access = access, .levels = *levels};
    self->extremes = iw_amr_extremes_new(arena, access, &self->levels);
    if (!self->extremes) return NULL;
    self->source = (iw_box_source){.read = read_resampled,
                                   .bound = bound_resampled,
                                   .digest = digest_resampled,
                                   .wide = true,
                                   .read_bytes = (size_t)24 * IW_BRICK_SAMPLES};
    memcpy(self->source.samples, levels->at[levels->target].samples, sizeof self->source.samples);
    return &self->source;
}

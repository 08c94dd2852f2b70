#include "volume/source/boundaries.h"

#include <float.h>
#include <string.h>

/* Large, but with room to subtract and to multiply two values. */
#define CAP_FLOAT (FLT_MAX / 4)
#define CAP_DOUBLE 1e150

typedef struct {
    iw_box_source source;
    iw_box_source *inner;
    int64_t skip[3]; /* the inner index of sample 0 */
    unsigned wraps, capped;
    double cap_sign;
} reframed;

iw_status iw_read_wrapped(iw_box_source *source, unsigned wraps, const iw_request *request, iw_error *err) {
    iw_status status = IW_OK;
    iw_box images = {{0, 0, 0}, {1, 1, 1}};
    for (int axis = 0; axis < 3; axis++) {
        const int64_t period = source->samples[axis];
        if (!(wraps >> axis & 1)) continue;
        images.low[axis] = -((period - 1 - iw_min(request->box.low[axis], 0)) / period);
        images.high[axis] = (request->box.high[axis] + period - 1) / period;
    }
    for (size_t image = 0; image < iw_box_count(&images) && status == IW_OK; image++) {
        int64_t turns[3];
        iw_box_nth(&images, image, turns);
        iw_box copy = iw_box_of(source->samples);
        for (int axis = 0; axis < 3; axis++) {
            copy.low[axis] = turns[axis] * source->samples[axis];
            copy.high[axis] += copy.low[axis];
        }
        const iw_box box = iw_box_meet(&copy, &request->box);
        if (iw_box_count(&box) == 0) continue;
        iw_request part = iw_request_part(request, &box);
        for (int axis = 0; axis < 3; axis++) {
            part.box.low[axis] -= copy.low[axis];
            part.box.high[axis] -= copy.low[axis];
            if (turns[axis]) part.sweep = (iw_sweep){0};
        }
        status = source->read(source, &part, err);
    }
    return status;
}

static iw_box inner_box(const reframed *self, iw_box box) {
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] += self->skip[axis];
        box.high[axis] += self->skip[axis];
    }
    return box;
}

static iw_status read_reframed(iw_box_source *source, const iw_request *request, iw_error *err) {
    const reframed *self = (const reframed *)source;
    iw_request inner = *request;
    inner.box = inner_box(self, request->box);
    for (int axis = 0; axis < 3; axis++) inner.sweep.shift[axis] += self->skip[axis];
    for (int face = 0; face < 6; face++) {
        const int axis = face / 2;
        if (!(self->capped >> axis & 1)) continue;
        iw_box wall = request->box;
        wall.low[axis] = face % 2 ? source->samples[axis] - 1 : 0;
        wall.high[axis] = wall.low[axis] + 1;
        iw_request_fill(request, &wall, self->cap_sign * (request->wide ? CAP_DOUBLE : CAP_FLOAT));
    }
    return self->wraps || self->capped ? iw_read_wrapped(self->inner, self->wraps, &inner, err)
                                       : self->inner->read(self->inner, &inner, err);
}

static bool bound_extended(iw_box_source *source, const iw_box *box, double range[2]) {
    const reframed *self = (const reframed *)source;
    const iw_box wanted = inner_box(self, *box), stored = iw_box_of(self->inner->samples);
    const iw_box both = iw_box_meet(&wanted, &stored);
    return iw_box_count(&both) == iw_box_count(box) && iw_box_source_bound(self->inner, &both, range);
}

static iw_status digest_extended(iw_box_source *source, const iw_box *box, uint64_t *digest, iw_error *err) {
    const reframed *self = (const reframed *)source;
    const iw_box wanted = inner_box(self, *box);
    return self->inner->digest(self->inner, &wanted, digest, err);
}

iw_box_source *iw_box_source_extended(iw_arena *arena, iw_box_source *inner, unsigned wraps, unsigned capped,
                                      bool high_caps) {
    if (!wraps && !capped) return inner;
    reframed *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1)) return NULL;
    *self = (reframed){
        .source = *inner, .inner = inner, .wraps = wraps, .capped = capped, .cap_sign = high_caps ? 1 : -1};
    self->source.read = read_reframed;
    self->source.bound = bound_extended;
    self->source.digest = inner->digest ? digest_extended : NULL;
    for (int axis = 0; axis < 3; axis++) {
        self->skip[axis] = capped >> axis & 1 ? -1 : 0;
        self->source.samples[axis] += (wraps >> axis & 1) + 2 * (capped >> axis & 1);
    }
    return &self->source;
}

iw_box_source *iw_box_source_window(iw_arena *arena, iw_box_source *inner, const int64_t skip[3],
                                    const int64_t samples[3]) {
    if (memcmp(samples, inner->samples, sizeof inner->samples) == 0) return inner;
    reframed *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1)) return NULL;
    *self = (reframed){.inner = inner};
    self->source = iw_box_source_of(read_reframed, samples, inner->wide, inner->read_bytes);
    memcpy(self->skip, skip, sizeof self->skip);
    return &self->source;
}

/* Samples that a second array marks as no data. */
#include "volume/source/source.h"

#include "core/alloc.h"

#include <math.h>

typedef struct {
    iw_box_source source;
    iw_box_source *values, *flags;
    bool (*hides)(double flag);
    int64_t spare; /* how many more flags than samples there are on each axis */
} masked;

/* The flags that bear on a box of samples. */
static iw_box flags_of(const masked *self, iw_box box) {
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] = iw_max(box.low[axis] - (self->spare < 0), 0);
        box.high[axis] = iw_min(box.high[axis] + (self->spare > 0), self->flags->samples[axis]);
    }
    return box;
}

static bool is_hidden(const masked *self, const iw_request *flags, int64_t x, int64_t y, int64_t z) {
    const iw_box near = flags_of(self, (iw_box){{x, y, z}, {x + 1, y + 1, z + 1}});
    const bool by_any = self->spare >= 0;
    for (z = near.low[2]; z < near.high[2]; z++)
        for (y = near.low[1]; y < near.high[1]; y++)
            for (x = near.low[0]; x < near.high[0]; x++) {
                const void *flag = iw_request_at(flags, x, y, z);
                if (self->hides(flags->wide ? *(const double *)flag : *(const float *)flag) == by_any)
                    return by_any;
            }
    return !by_any;
}

/* Most flags are like the one before, and most boxes have none that hides. */
static bool hides_any(const masked *self, const iw_request *flags) {
    double last = NAN;
    for (size_t i = 0, count = iw_box_count(&flags->box); i < count; i++) {
        const double flag =
            flags->wide ? ((const double *)flags->values)[i] : ((const float *)flags->values)[i];
        if (flag != last && self->hides(flag)) return true;
        last = flag;
    }
    return false;
}

static iw_status read_masked(iw_box_source *source, const iw_request *request, iw_error *err) {
    const masked *self = (const masked *)source;
    const iw_box *box = &request->box, near = flags_of(self, *box);
    const bool wide = self->flags->wide;
    iw_request flags =
        iw_request_packed(&near, wide, iw_alloc_zero(iw_box_count(&near), iw_sample_bytes(wide)));
    if (!flags.values) return iw_fail_memory(err);
    flags.sweep = request->sweep;
    flags.sweep.margin += self->spare != 0;
    iw_status status = self->values->read(self->values, request, err);
    if (status == IW_OK) status = self->flags->read(self->flags, &flags, err);
    const bool hides = status == IW_OK && hides_any(self, &flags);
    for (int64_t z = box->low[2]; z < box->high[2] && hides; z++)
        for (int64_t y = box->low[1]; y < box->high[1]; y++)
            for (int64_t x = box->low[0]; x < box->high[0]; x++)
                if (is_hidden(self, &flags, x, y, z))
                    iw_request_fill(request, &(iw_box){{x, y, z}, {x + 1, y + 1, z + 1}}, NAN);
    iw_free(flags.values);
    return status;
}

bool iw_mask_fits(const iw_box_source *values, const iw_box_source *flags) {
    const int64_t spare = flags->samples[0] - values->samples[0];
    return spare >= -1 && spare <= 1 && flags->samples[1] - values->samples[1] == spare &&
           flags->samples[2] - values->samples[2] == spare;
}

iw_box_source *iw_box_source_masked(iw_arena *arena, iw_box_source *values, iw_box_source *flags,
                                    bool (*hides)(double flag)) {
    masked *self = NULL;
    if (!values || !flags || !IW_ARENA_NEW(arena, self, 1)) return NULL;
    const size_t bytes = values->read_bytes + flags->read_bytes + IW_BRICK_SAMPLES * sizeof(double);
    *self = (masked){
        .values = values, .flags = flags, .hides = hides, .spare = flags->samples[0] - values->samples[0]};
    self->source = iw_box_source_of(read_masked, values->samples, values->wide, bytes);
    return &self->source;
}

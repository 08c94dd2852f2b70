#include "volume/source/source.h"

iw_request iw_request_packed(const iw_box *box, bool wide, void *values) {
    const size_t row = iw_box_size(box, 0);
    return (iw_request){
        .box = *box, .wide = wide, .values = values, .row = row, .plane = row * iw_box_size(box, 1)};
}

iw_request iw_request_part(const iw_request *request, const iw_box *part) {
    iw_request smaller = *request;
    smaller.box = *part;
    smaller.values = iw_request_at(request, part->low[0], part->low[1], part->low[2]);
    return smaller;
}

void iw_request_fill(const iw_request *request, const iw_box *box, double value) {
    const iw_box part = iw_box_meet(&request->box, box);
    if (iw_box_count(&part) == 0) return;
    const size_t count = iw_box_size(&part, 0);
    for (int64_t z = part.low[2]; z < part.high[2]; z++)
        for (int64_t y = part.low[1]; y < part.high[1]; y++) {
            void *row = iw_request_at(request, part.low[0], y, z);
            if (request->wide)
                for (size_t i = 0; i < count; i++) ((double *)row)[i] = value;
            else
                for (size_t i = 0; i < count; i++) ((float *)row)[i] = (float)value;
        }
}

typedef struct {
    iw_box_source source;
    double value;
} constant;

static iw_status read_constant(iw_box_source *source, const iw_request *request, iw_error *err) {
    (void)err;
    iw_request_fill(request, &request->box, ((const constant *)source)->value);
    return IW_OK;
}

static bool bound_constant(iw_box_source *source, const iw_box *box, double range[2]) {
    (void)box;
    range[0] = range[1] = ((const constant *)source)->value;
    return true;
}

iw_box_source *iw_box_source_constant(iw_arena *arena, const int64_t samples[3], double value) {
    constant *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1)) return NULL;
    *self = (constant){iw_box_source_of(read_constant, samples, true, 0), value};
    self->source.bound = bound_constant;
    return &self->source;
}

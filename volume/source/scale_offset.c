/* From stored numbers to values: first the masks, then scale and offset. */
#include "volume/source/source.h"

#include "core/parallel.h"

#include <math.h>

enum { PLANES_A_TASK = 32 };

typedef struct {
    iw_box_source source;
    iw_box_source *stored;
    iw_value_rules rules;
    double wrap;
} unpacked;

/* A pass for each rule, so that each is vector code. */
#define DEFINE_UNPACK(name, type)                                                                    \
    static void name(iw_value_rules rules, double wrap, type values[], size_t count) {               \
        for (size_t i = 0; wrap != 0 && i < count; i++) values[i] += values[i] < 0 ? (type)wrap : 0; \
        for (size_t k = 0; k < rules.fill_count; k++) {                                              \
            const type fill = (type)rules.fills[k];                                                  \
            if (fill != rules.fills[k]) continue;                                                    \
            for (size_t i = 0; i < count; i++) values[i] = values[i] == fill ? NAN : values[i];      \
        }                                                                                            \
        rules.fill_count = 0;                                                                        \
        if (iw_rules_are_plain(&rules)) return;                                                      \
        for (size_t i = 0; i < count; i++) {                                                         \
            const double value = values[i];                                                          \
            const bool valid = (value >= rules.valid[0]) & (value <= rules.valid[1]);                \
            values[i] = (type)(valid ? value * rules.scale + rules.offset : NAN);                    \
        }                                                                                            \
    }
DEFINE_UNPACK(unpack_floats, float)
DEFINE_UNPACK(unpack_doubles, double)

typedef struct {
    const unpacked *self;
    const iw_request *request;
} unpacking;

static void unpack_planes(void *context, uint32_t first, uint32_t end) {
    const unpacking *work = context;
    const iw_box *box = &work->request->box;
    for (size_t k = first; k < end; k++)
        for (int64_t y = box->low[1]; y < box->high[1]; y++) {
            void *row = iw_request_at(work->request, box->low[0], y, box->low[2] + (int64_t)k);
            if (work->request->wide)
                unpack_doubles(work->self->rules, work->self->wrap, row, iw_box_size(box, 0));
            else
                unpack_floats(work->self->rules, work->self->wrap, row, iw_box_size(box, 0));
        }
}

static iw_status read_unpacked(iw_box_source *source, const iw_request *request, iw_error *err) {
    unpacking work = {(const unpacked *)source, request};
    const iw_status status = work.self->stored->read(work.self->stored, request, err);
    if (status == IW_OK)
        iw_parallel_for((uint32_t)iw_box_size(&request->box, 2), PLANES_A_TASK, unpack_planes, &work);
    return status;
}

static bool bound_unpacked(iw_box_source *source, const iw_box *box, double range[2]) {
    const unpacked *self = (const unpacked *)source;
    if (!iw_box_source_bound(self->stored, box, range) || range[0] < range[1]) return false;
    unpack_doubles(self->rules, self->wrap, range, 2);
    return true;
}

iw_box_source *iw_box_source_unpacked(iw_arena *arena, iw_box_source *stored, const iw_value_rules *rules,
                                      double wrap) {
    if (!stored || (iw_rules_are_plain(rules) && wrap == 0)) return stored;
    unpacked *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1)) return NULL;
    *self = (unpacked){.source = *stored, .stored = stored, .rules = *rules, .wrap = wrap};
    self->source.read = read_unpacked;
    self->source.bound = bound_unpacked;
    self->source.wide |= rules->scale != 1 || rules->offset != 0;
    return &self->source;
}

#include "methods/grid/pack.h"

#include "core/alloc.h"
#include "io/container/geometry.h"
#include "methods/grid/blocks.h"

#include <math.h>
#include <string.h>

typedef struct {
    double error;
    uint64_t broken;
} verdict;

typedef struct {
    const iw_packed *packed;
    iw_array *against;
    verdict total;
} checking;

static iw_status check_block(void *context, iw_item *item, iw_error *err) {
    const checking *self = context;
    if (!self->against) return iw_packed_decode(self->packed, item->index, 0, NULL, err);
    const iw_array_info *info = &self->packed->info;
    const iw_array_box box = iw_packed_box(self->packed, item->index);
    const size_t count = iw_array_count(box.size), bytes = count * info->type.size;
    uint8_t *decoded = iw_alloc(2 * bytes + count, 1);
    if (!decoded) return iw_fail_memory(err);
    uint8_t *original = decoded + bytes, *broken = original + bytes;
    iw_status status = iw_packed_decode(self->packed, item->index, 0, decoded, err);
    if (status == IW_OK) status = iw_array_read(self->against, &box, original, err);
    if (status == IW_OK) {
        verdict *found = item->state;
        found->error = iw_numbers_compare(info, original, decoded, count, self->packed->bound, broken);
        for (size_t i = 0; i < count; i++) found->broken += broken[i];
        /* That left the broken samples out. */
        if (found->broken > 0)
            found->error = iw_numbers_compare(info, original, decoded, count, self->packed->bound, NULL);
    }
    iw_free(decoded);
    return status;
}

static iw_status add_verdict(void *context, iw_item *item, iw_error *err) {
    (void)err;
    verdict *total = &((checking *)context)->total;
    const verdict *found = item->state;
    total->error = fmax(total->error, found->error);
    total->broken += found->broken;
    return IW_OK;
}

/* Steps and times count where the field has them. Version 0.1.0 recorded none that a name gave. */
static iw_status check_place(const iw_array_info *ours, const iw_array_info *theirs, iw_error *err) {
    const size_t count = (size_t)ours->samples[IW_ARRAY_AXES - 1];
    const bool steps = theirs->steps && ours->steps, times = theirs->times && ours->times;
    bool same = (steps || !theirs->steps || theirs->step_is_named) &&
                (times || !theirs->times || theirs->time_is_named);
    for (size_t t = 0; t < count && same; t++)
        same = (!steps || ours->steps[t] == theirs->steps[t]) &&
               (!times || iw_same_moment(&ours->clock, ours->times[t], &theirs->clock, theirs->times[t]));
    if (!same)
        return iw_fail(err, IW_ERR_INPUT,
                       "it was not packed from that field, which has another step or time");
    return iw_check_geometry(&ours->geometry, &theirs->geometry, err);
}

iw_status iw_packed_verify(const iw_packed *packed, iw_array *against, const iw_resources *resources,
                           double *error, iw_error *err) {
    const iw_array_info *ours = &packed->info, *theirs = against ? iw_array_describe(against) : ours;
    if (memcmp(ours->samples, theirs->samples, sizeof ours->samples) != 0 ||
        ours->type.kind != theirs->type.kind || ours->type.size != theirs->type.size)
        return iw_fail(err, IW_ERR_INPUT,
                       "it was not packed from that field, which has another shape or type");
    iw_status status = against ? check_place(ours, theirs, err) : IW_OK;
    if (status != IW_OK) return status;
    checking self = {.packed = packed, .against = against};
    const iw_schedule schedule = {
        .context = &self,
        .state_size = sizeof(verdict),
        .phases = {[IW_PHASE_WORK] = check_block, [IW_PHASE_IN_ORDER] = add_verdict}};
    status = iw_run_blocks(packed, against, resources, schedule, err);
    *error = self.total.error;
    if (status != IW_OK || self.total.broken == 0) return status;
    return iw_fail(err, IW_ERR_INPUT,
                   "it was not packed from that field: %llu samples differ beyond the bound, by up to %g",
                   (unsigned long long)self.total.broken, self.total.error);
}

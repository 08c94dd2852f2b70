#include "methods/grid/pack.h"

#include "core/alloc.h"
#include "core/fixed.h"
#include "io/hdf5/field_file.h"
#include "methods/grid/blocks.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

/* How far along an axis, in samples, a level's first sample lies. Past its wavelet's levels it is only
 * thinned. */
static double shift_of(const iw_packed *packed, int axis, int halvings) {
    if (packed->wavelet == IW_GRID_INTERPOLATING) return 0;
    const iw_wavelet_facts *facts = iw_wavelet_facts_of((iw_lifted_wavelet)packed->wavelet);
    const int64_t covered = iw_min((int64_t)1 << iw_min(halvings, facts->levels), packed->info.samples[axis]);
    return facts->between ? (double)(covered - 1) / 2 : 0;
}

/* A list of at least two, continued evenly beyond its end. */
static double list_at(const double *list, int64_t count, double place) {
    const int64_t i = iw_min((int64_t)place, count - 2);
    return place == (double)(i + 1) ? list[i + 1] : list[i] + (place - (double)i) * (list[i + 1] - list[i]);
}

static double *thin_list(const double *list, int64_t count, int halvings, double shift) {
    double *thin = NULL;
    if (!IW_NEW(thin, (size_t)iw_halved(count, halvings))) return NULL;
    for (int64_t i = 0; i < iw_halved(count, halvings); i++)
        thin[i] = count < 2 ? *list : list_at(list, count, (double)(i << halvings) + shift);
    return thin;
}

static bool coarsen_axis(const iw_packed *packed, int axis, int halvings, iw_geometry *geometry) {
    const int64_t count = packed->info.samples[axis];
    const double *ticks = packed->info.geometry.ticks[axis];
    double shift = shift_of(packed, axis, halvings),
           stretch = count > 1 ? (double)((int64_t)1 << halvings) : 1;
    geometry->samples[axis] = iw_max(iw_halved(count, halvings), 2);
    if (ticks && iw_halved(count, halvings) > 1)
        return (geometry->ticks[axis] = thin_list(ticks, count, halvings, shift)) != NULL;
    if (ticks && count > 1) {
        shift = list_at(ticks, count, shift);
        stretch = ticks[count - 1] - ticks[0];
    }
    for (int k = 0; k < 3; k++) {
        geometry->origin[k] += shift * geometry->basis[axis][k];
        geometry->basis[axis][k] *= stretch;
    }
    return true;
}

/* The caller frees the ticks, steps and times, also after a failure. */
static bool describe_level(const iw_packed *packed, int halvings, iw_array_info *level) {
    const iw_array_info *full = &packed->info;
    *level = *full;
    memset(level->geometry.ticks, 0, sizeof level->geometry.ticks);
    level->steps = NULL;
    level->times = NULL;
    if (halvings > 0) level->geometry.periodic = 0;
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) {
        level->samples[axis] = iw_halved(full->samples[axis], halvings);
        if (axis < 3 && !coarsen_axis(packed, axis, halvings, &level->geometry)) return false;
    }
    if (full->steps && !IW_NEW(level->steps, (size_t)level->samples[3])) return false;
    for (int64_t t = 0; full->steps && t < level->samples[3]; t++)
        level->steps[t] = full->steps[t << halvings];
    if (full->times)
        level->times = thin_list(full->times, full->samples[3], halvings, shift_of(packed, 3, halvings));
    return level->times || !full->times;
}

typedef struct {
    const iw_packed *packed;
    int halvings;
    bool salvage;
    atomic_llong whole, lost;
    iw_field_file file;
} unpacking;

static void mark_missing(const iw_array_info *info, size_t count, void *numbers) {
    iw_numbers_from_doubles(info->type, info->rules.fill_count ? info->rules.fills : &(double){NAN}, 1,
                            numbers);
    if (info->rules.fill_bits[0]) iw_number_set(info->type, numbers, 0, info->rules.fill_bits[0]);
    for (size_t i = 1; i < count; i++)
        iw_number_set(info->type, numbers, i, iw_number_get(info->type, numbers, 0));
}

static iw_status write_block(void *context, iw_item *item, iw_error *err) {
    unpacking *self = context;
    const iw_array_box box = iw_packed_level_box(self->packed, item->index, self->halvings);
    if (iw_array_count(box.size) == 0) return IW_OK;
    void *numbers = iw_alloc(iw_array_count(box.size), self->packed->info.type.size);
    iw_status status =
        numbers ? iw_packed_read(self->packed, self->halvings, &box, numbers, err) : iw_fail_memory(err);
    self->whole += status == IW_OK;
    if (self->salvage && iw_is_damage(status)) {
        mark_missing(&self->packed->info, iw_array_count(box.size), numbers);
        self->lost++;
        status = IW_OK;
    }
    if (status == IW_OK) status = iw_field_file_write(&self->file, &box, numbers, err);
    iw_free(numbers);
    return status;
}

iw_status iw_unpack(const iw_packed *packed, int halvings, bool salvage, const char *path,
                    const iw_resources *resources, iw_unpack_result *result, iw_error *err) {
    unpacking self = {.packed = packed, .salvage = salvage};
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++)
        while (self.halvings < halvings && iw_halved(packed->info.samples[axis], self.halvings) > 1)
            self.halvings++;
    iw_array_info level;
    iw_status status = describe_level(packed, self.halvings, &level) ? IW_OK : iw_fail_memory(err);
    memcpy(result->samples, level.samples, sizeof level.samples);
    if (status == IW_OK) status = iw_field_file_open(path, NULL, &level, &self.file, err);
    iw_begin_stage(&resources->monitor, "unpacking");
    if (status == IW_OK)
        status = iw_run_blocks(packed, NULL, resources,
                               (iw_schedule){.context = &self, .phases[IW_PHASE_WORK] = write_block}, err);
    result->lost = self.lost;
    if (status == IW_OK && self.whole == 0)
        status = iw_fail(err, IW_ERR_CORRUPT, "damaged or truncated, and no block can be salvaged");
    if (status == IW_OK) status = iw_output_commit(&self.file.output, err);
    iw_output_close(&self.file.output);
    iw_geometry_free(&level.geometry);
    iw_free(level.steps);
    iw_free(level.times);
    return status;
}

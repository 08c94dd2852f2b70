#include "io/hdf5/field_file.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "io/hdf5/dataset.h"
#include "io/hdf5/write.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    iw_h5_writer out;
    const iw_array_info *info;
    hid_t field;
} frame;

static void put(frame *self, const char *name, hid_t type, hsize_t count, const void *values) {
    iw_h5_put_attribute(&self->out, self->field, name, type, count, values);
}

static void put_text(frame *self, const char *name, const char *text) {
    if (*text) iw_h5_put_text(&self->out, self->field, name, text, true);
}

static void put_list(frame *self, const char *name, hid_t type, int64_t count, const void *values) {
    iw_h5_end(&self->out, iw_h5_put_dataset(&self->out, self->out.file, name, type, 1,
                                            &(hsize_t){(hsize_t)count}, values));
}

/* In the samples' own type, as CF wants. A fill that no sample can equal is left out. */
static void put_rules(frame *self, hid_t type) {
    const iw_array_info *info = self->info;
    const iw_value_rules *rules = &info->rules;
    uint64_t fills[IW_ARRAY_MOST_FILLS];
    size_t count = 0;
    for (size_t k = 0; k < rules->fill_count; k++) {
        void *next = (char *)fills + count * info->type.size;
        double kept = 0;
        iw_numbers_from_doubles(info->type, rules->fills + k, 1, next);
        if (rules->fill_bits[k]) iw_number_set(info->type, next, 0, rules->fill_bits[k]);
        iw_numbers_to_doubles(info->type, next, 1, &kept);
        count += kept == rules->fills[k] && (count == 0 || memcmp(next, fills, info->type.size) != 0);
    }
    if (count > 0) put(self, "_FillValue", type, 0, fills);
    if (count > 1) put(self, "missing_value", type, count, fills);
    for (int side = 0; side < 2; side++) {
        if (isinf(rules->valid[side])) continue;
        const bool whole = info->type.kind != 'f';
        const double limit = !whole ? rules->valid[side]
                             : side ? floor(rules->valid[1])
                                    : ceil(rules->valid[0]);
        iw_numbers_from_doubles(info->type, &limit, 1, fills);
        put(self, side ? "valid_max" : "valid_min", type, 0, fills);
    }
    if (rules->scale != 1) put(self, "scale_factor", H5T_NATIVE_DOUBLE, 0, &rules->scale);
    if (rules->offset != 0) put(self, "add_offset", H5T_NATIVE_DOUBLE, 0, &rules->offset);
}

static void put_coordinates(frame *self, int axis) {
    const iw_geometry *geometry = &self->info->geometry;
    const int64_t count = self->info->samples[axis];
    double *list = NULL;
    if (!IW_NEW(list, (size_t)count)) self->out.status = iw_fail_memory(self->out.err);
    for (int64_t i = 0; i < count && list; i++)
        list[i] = geometry->ticks[axis] ? geometry->ticks[axis][i]
                                        : geometry->origin[axis] + (double)i * geometry->basis[axis][axis];
    if (list) put_list(self, (const char[]){"xyz"[axis], 0}, H5T_NATIVE_DOUBLE, count, list);
    iw_free(list);
}

static void put_geometry(frame *self) {
    const iw_geometry *geometry = &self->info->geometry;
    const int axes = self->info->rank < 3 ? self->info->rank : 3;
    char stretched[4] = "";
    double spacing[3];
    bool skewed = false;
    for (int axis = 0; axis < 3; axis++) {
        if (geometry->ticks[axis]) stretched[strlen(stretched)] = "xyz"[axis];
        spacing[axis] = geometry->basis[axis][axis];
        skewed |= iw_axis_is_skewed(geometry->basis[axis], axis);
    }
    put_text(self, "isowave_coordinates", iw_system_name(geometry->coordinates));
    put(self, "isowave_origin", H5T_NATIVE_DOUBLE, 3, geometry->origin);
    put(self, "isowave_basis", H5T_NATIVE_DOUBLE, 9, geometry->basis);
    put_text(self, "isowave_stretched", stretched);
    put_text(self, "length_units", self->info->length_unit);
    for (int axis = 0; axis < axes && *stretched; axis++) put_coordinates(self, axis);
    if (!*stretched) put(self, "origin", H5T_NATIVE_DOUBLE, (hsize_t)axes, geometry->origin);
    if (!*stretched && !skewed) put(self, "spacing", H5T_NATIVE_DOUBLE, (hsize_t)axes, spacing);
}

static void put_steps(frame *self) {
    const iw_array_info *info = self->info;
    if (info->steps && info->rank == 4)
        put_list(self, "step", H5T_NATIVE_INT64, info->samples[3], info->steps);
    if (info->times && info->rank == 4)
        put_list(self, "time", H5T_NATIVE_DOUBLE, info->samples[3], info->times);
    if (info->steps && info->samples[3] == 1) put(self, "step", H5T_NATIVE_INT64, 0, info->steps);
    if (info->times && info->samples[3] == 1) put(self, "time", H5T_NATIVE_DOUBLE, 0, info->times);
    const double clock[3] = {info->clock.unit, info->clock.calendar, info->clock.epoch};
    if (info->times && clock[0] > 0) put(self, "isowave_clock", H5T_NATIVE_DOUBLE, 3, clock);
}

/* The file, with a hole for its samples from `*start` on. */
static iw_status write_frame(frame *self, const char *path, const char *dataset, uint64_t *start) {
    const iw_array_info *info = self->info;
    hsize_t shape[IW_ARRAY_AXES];
    for (int d = 0; d < info->rank; d++) shape[d] = (hsize_t)info->samples[info->rank - 1 - d];
    const hid_t type = iw_h5_number_type(info->type);
    iw_h5_create(&self->out, path);
    self->field = iw_h5_put_dataset(&self->out, self->out.file, dataset, type, info->rank, shape, NULL);
    *start = iw_h5_place(&self->out, self->field);
    put_rules(self, type);
    put_text(self, "units", info->value_unit);
    put_geometry(self);
    put_steps(self);
    iw_h5_end(&self->out, self->field);
    (void)H5Tclose(type);
    return iw_h5_finish(&self->out);
}

/* HDF5 writes only to a file that it opens by name, which an output may not have yet. */
iw_status iw_field_file_open(const char *path, const char *dataset, const iw_array_info *info,
                             iw_field_file *file, iw_error *err) {
    *file = (iw_field_file){.sample_bytes = info->type.size};
    memcpy(file->samples, info->samples, sizeof file->samples);
    iw_status status = iw_output_open(path, &file->output, err);
    if (status != IW_OK) return status;
    const char *target = file->output.target;
    char *name = iw_print("%.*s.isowave-XXXXXX", (int)(iw_path_name(target) - target), target);
    if (!name) return iw_fail_memory(err);
    const int descriptor = mkstemp(name);
    frame self = {.out = {.name = path, .err = err}, .info = info};
    if (descriptor < 0)
        status = iw_fail_writing(path, err);
    else
        IW_H5_LOCKED(status = write_frame(&self, name, dataset ? dataset : "field", &file->start));
    iw_file written = {0};
    if (status == IW_OK) status = iw_file_open(name, &written, err);
    if (descriptor >= 0) (void)unlink(name);
    if (descriptor >= 0) (void)close(descriptor);
    iw_free(name);

    const uint64_t end = file->start + iw_array_count(info->samples) * info->type.size;
    iw_file tail = {file->output.file.name, file->output.file.descriptor, end};
    const iw_reader reader = iw_file_reader(&written);
    const iw_writer writer = iw_file_writer(&tail);
    if (status == IW_OK) status = iw_file_copy_to(&file->output.file, 0, &written, file->start, err);
    if (status == IW_OK && end < written.size)
        status = iw_stream_copy(&reader, end, written.size - end, &writer, NULL, err);
    iw_file_close(&written);
    return status;
}

iw_status iw_field_file_write(const iw_field_file *file, const iw_array_box *box, const void *numbers,
                              iw_error *err) {
    size_t run = (size_t)box->size[0];
    for (int axis = 1; axis < IW_ARRAY_AXES && box->size[axis - 1] == file->samples[axis - 1]; axis++)
        run *= (size_t)box->size[axis];
    iw_status status = IW_OK;
    for (size_t done = 0; done < iw_array_count(box->size) && status == IW_OK; done += run) {
        uint64_t at = 0, left = done, stride = file->sample_bytes;
        for (int axis = 0; axis < IW_ARRAY_AXES; axis++) {
            at += ((uint64_t)box->low[axis] + left % (uint64_t)box->size[axis]) * stride;
            left /= (uint64_t)box->size[axis];
            stride *= (uint64_t)file->samples[axis];
        }
        const iw_span bytes = {(const uint8_t *)numbers + done * file->sample_bytes,
                               run * file->sample_bytes};
        status = iw_file_write_at(&file->output.file, file->start + at, bytes, err);
    }
    return status;
}

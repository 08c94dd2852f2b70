/* Samples without a container: a bare array in a file. */
#include "volume/input/open_dataset.h"
#include "volume/input/plain_files.h"
#include "volume/layouts/generic/generic.h"
#include "volume/source/contiguous.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

static bool recognise(iw_input *in) {
    return iw_is_set(in->options->raw) || in->options->raw_shape[0] != 0;
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    iw_input_add(in, entries, (iw_input_entry){.name = "field"});
    return IW_OK;
}

/* A wrong type or shape leaves more than a row over. A Fortran record ends with as much as it starts with. */
static bool is_footer(double bytes, int64_t offset, iw_sample_type type, const iw_view *view) {
    const int64_t row = iw_min(view->shape[0], iw_min(view->shape[1], view->shape[2]));
    return bytes <= (double)offset || bytes < (double)row * type.size;
}

static iw_status check_file(iw_input *in, iw_sample_type type, const iw_view *view) {
    const int64_t offset = in->options->raw_offset;
    struct stat status;
    if (stat(in->path, &status) != 0) return iw_refuse(in, "cannot be opened: %s", strerror(errno));
    if (!S_ISREG(status.st_mode)) return iw_refuse(in, "is not a regular file");
    const double needed = iw_view_bytes(view, type);
    const double spare = (double)status.st_size - (double)offset - needed;
    if (spare < 0)
        return iw_refuse(in, "has %lld bytes, but --raw, --shape and --offset describe %.0f",
                         (long long)status.st_size, needed + (double)offset);
    if (!in->options->ignore_trailing && !is_footer(spare, offset, type, view))
        return iw_refuse(in,
                         "%.0f bytes follow the %.0f that --raw and --shape describe; correct those or "
                         "--offset, or give --ignore-trailing if the file holds more than the array",
                         spare, needed);
    if (!in->options->ignore_locks && iw_h5_has_writer(in->path))
        return iw_h5_refuse_busy(&in->busy, in->err);
    return IW_OK;
}

/* The order was given in so many words, so it is not changed, and only strong evidence counts against it.
 * Arrays of integers may hold packed bits. */
static iw_status check_order(iw_input *in, const iw_view *view, iw_sample_type *type) {
    iw_order_verdict verdict = IW_ORDER_RIGHT;
    const iw_status status = iw_input_judge_order(in, in->path, in->options->raw_offset,
                                                  (int64_t)iw_view_bytes(view, *type), *type, 1, &verdict);
    const bool refused = verdict >= (in->is_array ? IW_ORDER_WRONG : IW_ORDER_LIKELY_WRONG);
    return status == IW_OK
               ? iw_input_settle_order(in, "by --raw it", refused ? IW_ORDER_DOUBTFUL : IW_ORDER_RIGHT, type)
               : status;
}

static iw_status open_file(iw_input *in, iw_sample_type type, const iw_view *view, iw_box_source **source) {
    const int descriptor = open(in->path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return iw_refuse(in, "cannot be opened: %s", strerror(errno));
    iw_input_uses(in, in->path);
    *source = iw_box_source_in_file(&in->arena, descriptor, in->options->raw_offset, type, view);
    return *source ? IW_OK : iw_fail_memory(in->err);
}

static bool parse_type(const char *name, iw_sample_type *type) {
    if (strncasecmp(name, "f16", 3) != 0) return iw_sample_type_parse(name, type);
    char whole[8];
    const bool valid =
        snprintf(whole, sizeof whole, "u%s", name + 1) < 8 && iw_sample_type_parse(whole, type);
    type->kind = 'f';
    return valid;
}

iw_status iw_raw_open(iw_input *in, const iw_view *view, iw_storage *storage) {
    iw_sample_type type;
    if (!iw_is_set(in->options->raw) || !parse_type(in->options->raw, &type))
        return iw_fail(
            in->err, IW_ERR_USAGE,
            "--raw must give the type of a bare array: u8, i8, or one of u16, i16, u32, i32, u64, i64, "
            "f32, f64 followed by le or be");
    *storage = (iw_storage){.type = {type.kind, type.size}, .view = *view};
    storage->rules = iw_rules_scaled(1);
    const bool half = type.kind == 'f' && type.size == 2;
    if (half) type.kind = 'u';
    iw_status status = check_file(in, type, view);
    if (status == IW_OK) status = check_order(in, view, &type);
    if (status == IW_OK) status = open_file(in, type, view, &storage->values);
    storage->numbers = storage->values;
    if (half) storage->values = NULL;
    if (status == IW_OK && type.size == 8 && type.kind != 'f') {
        type.kind = 'f';
        status = open_file(in, type, view, &storage->numbers);
    }
    storage->carrier = (iw_number_type){type.kind, type.size};
    return status;
}

static iw_status open_raw(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    const int64_t *shape = in->options->raw_shape;
    if (iw_is_set(in->options->raw) &&
        (shape[0] < 1 || shape[1] < 1 || shape[2] < 1 || in->options->raw_offset < 0))
        return iw_fail(in->err, IW_ERR_USAGE, "--raw needs --shape Z,Y,X, and no negative --offset");
    iw_view view = {.rank = 3, .shape = {shape[0], shape[1], shape[2]}};
    iw_status status = iw_view_assign(in, &view, "zyx", entry->slice, 0);
    if (status == IW_OK) status = iw_raw_open(in, &view, &variable->storage);
    variable->source = variable->storage.values;
    if (status != IW_OK || variable->source) return status;
    return iw_fail(in->err, IW_ERR_USAGE, "--raw: half floats (f16) must be packed first, or be in HDF5");
}

const iw_layout iw_layout_raw = {
    .name = "bare array", .evidence = "--raw", .recognise = recognise, .list = list, .open = open_raw};

/* Attributes from files. They are apart so that the library for arrays in memory does not need HDF5. */
#include "pipeline/attribute/source.h"

#include "core/alloc.h"

#include <string.h>

static bool is_same_step(const iw_step *a, const iw_step *b) {
    if (a->has_number && b->has_number) return a->number == b->number;
    return a->has_time && b->has_time ? a->time == b->time : a->index == b->index;
}

/* A field with a single step that has neither number nor time, such as a depth, serves at every step. */
static iw_status pick_step(const iw_source *source, const char *path, iw_field_options *options,
                           iw_error *err) {
    const iw_step *wanted = &iw_field_describe(source->field)->step;
    iw_step *steps = NULL;
    size_t count = 0, at = 0;
    const iw_status status = iw_field_steps(path, options, &steps, &count, err);
    if (status != IW_OK) return status;
    const bool constant = count == 1 && !steps->has_number && !steps->has_time;
    if (!constant && (size_t)wanted->index < count && is_same_step(&steps[wanted->index], wanted))
        at = (size_t)wanted->index;
    while (!constant && at < count && !is_same_step(&steps[at], wanted)) at++;
    iw_free(steps);
    options->pick = IW_PICK_INDEX;
    options->number = (int64_t)at;
    if (at < count) return IW_OK;
    return iw_fail(err, IW_ERR_INPUT, "%s: the attribute %s has no step %lld", path, options->dataset,
                   (long long)source->step);
}

static iw_status open_attribute(iw_source *source, const char *path, iw_field_options options,
                                iw_error *err) {
    iw_field *field = NULL;
    iw_status status = pick_step(source, path, &options, err);
    if (status == IW_OK) status = iw_field_open(path, &options, &field, NULL, err);
    if (status != IW_OK) return status;
    const iw_field_info *info = iw_field_describe(field);
    bool repeated = false;
    for (size_t a = 0; a < source->attribute_count; a++)
        repeated |= strcmp(iw_field_describe(source->attributes[a].field)->dataset, info->dataset) == 0;
    const char *name = repeated || !iw_source_carries(source, info->name)
                           ? info->name
                           : options.dataset + (*options.dataset == '/');
    status = iw_source_carry(source, field, name, err);
    if (status != IW_OK) iw_error_prefix(err, "%s", path);
    return status;
}

iw_status iw_source_open_attributes(iw_source *source, const char *path, const iw_settings *settings,
                                    iw_error *err) {
    if (!settings->attributes) return IW_OK;
    iw_list names = {0};
    iw_status status = iw_list_split(&names, settings->attributes) ? IW_OK : iw_fail_memory(err);
    iw_field_options options = settings->field;
    for (size_t a = 0; a < names.count && status == IW_OK; a++) {
        options.dataset = names.items[a];
        status = open_attribute(source, path, options, err);
    }
    iw_list_free(&names);
    return status;
}

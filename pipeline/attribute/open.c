#include "pipeline/attribute/open.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "settings/field_options.h"

#include <string.h>

static iw_status open_attribute(iw_source *source, const char *path, iw_field_options options,
                                iw_error *err) {
    iw_field *field = NULL;
    iw_status status = iw_field_open(path, &options, &field, NULL, err);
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

/* Only what does not open as one field can be a vector, so the usual attribute costs no second look. */
static iw_status open_components(iw_source *source, const char *path, iw_field_options options,
                                 iw_error *err) {
    iw_status status = open_attribute(source, path, options, err);
    bool is_vector = false;
    if (status != IW_ERR_INPUT && status != IW_ERR_USAGE) return status;
    iw_error other;
    const iw_status asked = iw_field_is_vector(path, &options, &is_vector, &other);
    if (asked == IW_ERR_MEMORY) return iw_fail_memory(err);
    if (asked != IW_OK || !is_vector) return status;
    const char *vector = options.dataset;
    status = IW_OK;
    for (int axis = 0; axis < 3 && status == IW_OK; axis++) {
        char *component = iw_print("%s[%c]", vector, "xyz"[axis]);
        options.dataset = component;
        status = component ? open_attribute(source, path, options, err) : iw_fail_memory(err);
        iw_free(component);
    }
    return status;
}

iw_status iw_source_open_attributes(iw_source *source, const char *path, const iw_settings *settings,
                                    iw_error *err) {
    if (!settings->attributes) return IW_OK;
    iw_list names = {0};
    iw_status status = iw_list_split(&names, settings->attributes) ? IW_OK : iw_fail_memory(err);
    iw_field_options options = settings->field;
    options.level_brick_cells = iw_options_for(settings, NULL).level_brick_cells;
    options.like = &iw_field_describe(source->field)->step;
    options.listings = source->listings;
    options.carrier = source->field;
    for (size_t a = 0; a < names.count && status == IW_OK; a++) {
        options.dataset = names.items[a];
        status = open_components(source, path, options, err);
    }
    iw_list_free(&names);
    return status;
}

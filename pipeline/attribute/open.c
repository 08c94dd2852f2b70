#include "pipeline/attribute/open.h"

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

iw_status iw_source_open_attributes(iw_source *source, const char *path, const iw_settings *settings,
                                    iw_error *err) {
    if (!settings->attributes) return IW_OK;
    iw_list names = {0};
    iw_status status = iw_list_split(&names, settings->attributes) ? IW_OK : iw_fail_memory(err);
    iw_field_options options = settings->field;
    options.like = &iw_field_describe(source->field)->step;
    options.listings = source->listings;
    for (size_t a = 0; a < names.count && status == IW_OK; a++) {
        options.dataset = names.items[a];
        status = open_attribute(source, path, options, err);
    }
    iw_list_free(&names);
    return status;
}

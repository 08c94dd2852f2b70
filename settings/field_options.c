#include "settings/field_options.h"

#include "io/file/path.h"

#include <string.h>

iw_field_options iw_options_for(const iw_settings *settings, const char *dataset) {
    iw_field_options options = settings->field;
    options.dataset = dataset;
    options.pick = settings->has_step    ? IW_PICK_STEP
                   : settings->has_index ? IW_PICK_INDEX
                   : settings->has_time  ? IW_PICK_TIME
                                         : IW_PICK_ONLY;
    options.number = settings->has_step ? settings->step : settings->index;
    options.time = settings->time;
    if (options.level_brick_cells == 0) options.level_brick_cells = (int)settings->brick_cells;
    return options;
}

iw_status iw_options_name(iw_field_options *options, const char *path, const char *after_colon,
                          iw_error *err) {
    if (!after_colon) return IW_OK;
    if (options->dataset && *options->dataset && strcmp(options->dataset, after_colon) != 0)
        return iw_fail(err, IW_ERR_USAGE, "%s: the dataset is given twice, as %s and by --dataset as %s",
                       path, after_colon, options->dataset);
    options->dataset = after_colon;
    return IW_OK;
}

iw_status iw_options_for_operand(const iw_settings *settings, const char *operand, char **path,
                                 iw_field_options *options, iw_error *err) {
    const char *after_colon = NULL;
    *path = iw_print("%.*s", (int)iw_field_split(operand, &after_colon), operand);
    *options = iw_options_for(settings, settings->datasets);
    return *path ? iw_options_name(options, *path, after_colon, err) : iw_fail_memory(err);
}

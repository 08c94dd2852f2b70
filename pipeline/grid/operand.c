#include "pipeline/grid/operand.h"

#include "core/alloc.h"
#include "io/file/path.h"

iw_status iw_open_operand(const char *operand, const iw_settings *settings, iw_array **array, iw_error *err) {
    *array = NULL;
    iw_field_options options = settings->field;
    const size_t length = iw_field_split(operand, &options.dataset);
    if (options.dataset && settings->datasets)
        return iw_fail(err, IW_ERR_USAGE, "%s names a dataset, and so does --dataset", operand);
    if (!options.dataset) options.dataset = settings->datasets;
    options.pick = settings->has_step    ? IW_PICK_STEP
                   : settings->has_index ? IW_PICK_INDEX
                   : settings->has_time  ? IW_PICK_TIME
                                         : IW_PICK_ONLY;
    options.number = settings->has_step ? settings->step : settings->index;
    options.time = settings->time;
    char *path = iw_print("%.*s", (int)length, operand);
    iw_status status =
        path ? iw_array_open(path, &options, &settings->grid.shape, array, err) : iw_fail_memory(err);
    iw_free(path);
    if (status == IW_OK) status = iw_array_protect(*array, settings->path, err);
    if (status == IW_OK) status = iw_array_protect(*array, settings->scatter.site_list, err);
    if (status != IW_OK) iw_array_close(array);
    return status;
}

#include "methods/grid/operand.h"

#include "core/alloc.h"
#include "settings/field_options.h"

iw_status iw_open_operand(const char *operand, const iw_settings *settings, iw_array **array, iw_error *err) {
    *array = NULL;
    char *path = NULL;
    iw_field_options options;
    iw_status status = iw_options_for_operand(settings, operand, &path, &options, err);
    options.level_brick_cells = 0; /* an array is one level, from the samples as they are stored */
    if (status == IW_OK) status = iw_array_open(path, &options, &settings->grid.shape, array, err);
    iw_free(path);
    if (status == IW_OK) status = iw_array_protect(*array, settings->path, err);
    if (status == IW_OK) status = iw_array_protect(*array, settings->scatter.site_list, err);
    if (status != IW_OK) iw_array_close(array);
    return status;
}

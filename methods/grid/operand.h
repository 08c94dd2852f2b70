/* From a command's FILE[:DATASET] and its settings to an array. */
#ifndef IW_METHODS_GRID_OPERAND_H
#define IW_METHODS_GRID_OPERAND_H

#include "settings/settings.h"
#include "volume/array/array.h"

/* Refuses an array that the settings' outputs would replace. */
iw_status iw_open_operand(const char *operand, const iw_settings *settings, iw_array **array, iw_error *err);

#endif

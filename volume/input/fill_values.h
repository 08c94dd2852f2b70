/* CF's attributes for missing and packed values: _FillValue, valid_range, scale_factor and their like. */
#ifndef IW_VOLUME_INPUT_FILL_VALUES_H
#define IW_VOLUME_INPUT_FILL_VALUES_H

#include "volume/input/input.h"

/* Sets the rules and types of a storage that has its dataset. */
iw_status iw_read_value_rules(iw_input *in, const iw_h5 *h5, const char *path, iw_storage *storage);

#endif

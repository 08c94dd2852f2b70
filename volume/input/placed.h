#ifndef IW_VOLUME_INPUT_PLACED_H
#define IW_VOLUME_INPUT_PLACED_H

#include "volume/input/expression.h"

/* The line `placed` of iw_field_info. */
const char *iw_placed_line(iw_input *in, const iw_operand *field);

#endif

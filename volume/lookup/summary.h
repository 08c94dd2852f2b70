#ifndef IW_VOLUME_LOOKUP_SUMMARY_H
#define IW_VOLUME_LOOKUP_SUMMARY_H

#include "volume/lookup/expression.h"

/* The line `placed` of iw_field_info. */
const char *iw_placed_line(iw_input *in, const iw_operand *field);

#endif

/* The levels of a refined mesh, each as an ordinary grid over the whole domain. */
#ifndef IW_VOLUME_PLAIN_LEVELS_H
#define IW_VOLUME_PLAIN_LEVELS_H

#include "volume/formula/bind.h"
#include "volume/handle.h"

/* Prepares iw_field_use_level for a field that has just taken its levels, unless it is stretched, curved or
 * capped. `views` are by halvings. False when out of memory. */
bool iw_field_list_plain_levels(iw_field *field, const iw_operand *views);

#endif

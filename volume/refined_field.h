/* Makes a field of a refined mesh's levels. Nothing here calls HDF5 or reads a block. */
#ifndef IW_VOLUME_REFINED_FIELD_H
#define IW_VOLUME_REFINED_FIELD_H

#include "volume/formula/bind.h"
#include "volume/handle.h"
#include "volume/refined/levels.h"

/* As iw_field_take_source. `levels` each halve the cells of the one before, and outlast the field; of their
 * pieces only the boxes count. `views` has the field all over the domain at each level that has a piece or
 * follows one, by its halvings: at least two. Unless it takes them it sets `*obstacle` to a clause that says
 * why. False when out of memory. */
bool iw_field_take_levels(iw_field *field, const iw_amr_levels *levels, const iw_operand *views,
                          const char **obstacle);

/* refined_open.c: opens the options' dataset as iw_expression_open does. If that is a refined mesh which may
 * be read at its own levels, the field takes them, and the result is its finest level. */
iw_status iw_field_open_levels(iw_field *field, iw_operand *result);

#endif

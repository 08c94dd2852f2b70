/* What a writer of attributes is free to decide. */
#ifndef IW_CODING_ATTRIBUTE_ENCODER_CHOOSE_H
#define IW_CODING_ATTRIBUTE_ENCODER_CHOOSE_H

#include "coding/attribute/colouring.h"

extern const iw_chooser iw_attribute_chooser;

/* Sets the code of the spacing at which a mesh's vertices make groups of a good size. False when out of
 * memory.
 */
bool iw_choose_spacing(const int32_t cells[3], const iw_mesh *mesh, int *code);

#endif

/* Tells how an input is laid out. docs/inputs.md says how each layout is recognised. */
#ifndef IW_VOLUME_LAYOUTS_LAYOUTS_H
#define IW_VOLUME_LAYOUTS_LAYOUTS_H

#include "volume/input/input.h"

/* With `in->h5` open, its layout: the plain one, if no other. With that closed, the layout of a file that is
 * not HDF5; null if it should be. */
const iw_layout *iw_layout_of(iw_input *in);

#endif

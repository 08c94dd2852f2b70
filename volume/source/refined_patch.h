/* A refined level that is stored as an array over the whole domain, with zeros where it has no boxes. */
#ifndef IW_VOLUME_SOURCE_REFINED_PATCH_H
#define IW_VOLUME_SOURCE_REFINED_PATCH_H

#include "volume/source/source.h"

/* Makes the samples of `fine` missing in each block of 8^3 that holds only zeros, unless `coarse`, which
 * covers the same domain, has only zeros there too, as in a vacuum. Null when out of memory. */
iw_box_source *iw_box_source_refined_patch(iw_arena *arena, iw_box_source *fine, iw_box_source *coarse);

#endif

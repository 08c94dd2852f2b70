/* What the base layer of a mesh holds before its pieces, in place of a field's islands and curves. */
#ifndef IW_CODING_WAVELET_RIMS_H
#define IW_CODING_WAVELET_RIMS_H

#include "coding/wavelet/boundary.h"

enum { IW_MOST_ZOOM = 3 };

typedef struct {
    int zoom;       /* the coding's cells are 2^zoom times finer than the brick's */
    int crease_log; /* as in iw_base_source */
} iw_mesh_traits;

iw_mesh_traits iw_code_mesh_traits(iw_model *model, iw_mesh_traits traits);

/* Codes the rims of a mesh's holes into the group IW_RIM_GROUP of `boundary`. `sources` is null when reading.
 * It lists them loop by loop: one closed curve, or open ones that each start at the corner where the last one
 * ended. */
iw_status iw_code_rims(iw_model *model, iw_curve_quality quality, const iw_boundary *sources,
                       iw_boundary *boundary);

#endif

/* Codes a whole mesh as the one brick of a wavelet surface. */
#ifndef IW_CODING_WAVELET_ENCODER_ENCODE_MESH_H
#define IW_CODING_WAVELET_ENCODER_ENCODE_MESH_H

#include "coding/goal.h"
#include "transform/surface/basis.h"

/* Lengths are in the brick's cells, in the report too. */
typedef struct {
    const iw_mesh *mesh; /* an oriented manifold that uses all its vertices */
    iw_brick brick;
    int zoom; /* as in iw_mesh_traits */
    iw_basis basis;
    iw_goal goal;
    double mean_edge;
    double crease_angle; /* in degrees; from 180 on there are no creases or corners */
} iw_mesh_input;

/* Fills `coded`, which starts zeroed. Threads of an enclosing parallel region share the work. */
iw_status iw_wavelet_encode_mesh(const iw_mesh_input *task, iw_coded_brick *coded, iw_brick_report *report,
                                 iw_error *err);

#endif

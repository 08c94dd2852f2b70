/* Codes a mesh as the one brick of a surface in the subdivision coding. */
#ifndef IW_CODING_SUBDIVISION_ENCODER_ENCODE_H
#define IW_CODING_SUBDIVISION_ENCODER_ENCODE_H

#include "coding/chunks.h"
#include "core/status.h"
#include "transform/families/integer.h"

/* A mesh in cells, within one brick. All is borrowed. */
typedef struct {
    const iw_links *links; /* of polygons that pass iw_polygons_check */
    const iw_xyz *points;
    const iw_mesh *triangles; /* the same surface; only lossy coding reads it */
} iw_subject;

/* Start it zeroed, and free `coded`, also after a failure. It is empty until a coding has been found. */
typedef struct {
    iw_coded_brick coded;
    size_t size;
    iw_basis basis;
    iw_form form;
    int levels;
    bool remeshed;                     /* it has another connectivity than the subject */
    uint32_t base_vertices, triangles; /* the latter of the whole decoded mesh */
    double rms, max_error;             /* in a lossless file, of the vertices from their originals */
    double stray; /* the RMS distance that the finest points move when all details are dropped */
} iw_subdivided;

/* Frees the larger of the two, or one of size 0, leaving the other in `best`. */
void iw_keep_smaller(iw_subdivided *best, iw_subdivided *trial);

/* The nearest multiple of `grid` 2^-IW_FIXED_BITS cells, as a count of them. */
static inline iw_fix iw_snap(iw_xyz point, uint32_t grid) {
    iw_fix snapped;
    for (int axis = 0; axis < 3; axis++)
        snapped.at[axis] =
            (int64_t)floor(fmax(fmin(point.at[axis] * IW_FIXED_ONE / grid, 1e15), -1e15) + 0.5);
    return snapped;
}

enum { IW_EVERY_FORM = (1 << IW_FORMS) - 1 };

/* Rounds the points to multiples of `grid` 2^-IW_FIXED_BITS cells, and stores those and the polygons exactly,
 * in one of the forms whose bits are set. Replaces `best` if that is smaller or `best` is empty, and leaves
 * it if the basis did not make the mesh. */
iw_status iw_encode_lossless(const iw_subject *subject, iw_basis basis, unsigned forms, uint32_t grid,
                             iw_subdivided *best, iw_error *err);

/* Keeps the subject's connectivity if the basis made it, and otherwise wraps it anew. `rms` may be infinite.
 */
iw_status iw_encode_lossy(const iw_subject *subject, iw_basis basis, double rms, double max_error,
                          iw_subdivided *best, iw_error *err);

#endif

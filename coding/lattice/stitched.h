/* The cell coding on a refined mesh. A brick's regular cells are coded as an ordinary brick, in its chunk of
 * seams. Layer 0 adds the transition cells, and puts each joint on a lattice along its link that is the same
 * in all bricks. See docs/format/refined.md. */
#ifndef IW_CODING_LATTICE_STITCHED_H
#define IW_CODING_LATTICE_STITCHED_H

#include "coding/coder.h"
#include "coding/coding.h"
#include "core/hash_table.h"

enum { IW_MOST_DOUBLINGS = 16 };

/* How the vertices of a part are rounded. */
typedef struct {
    uint8_t doublings; /* of the lattice's points */
    bool whole;        /* all of them, and not only the joints */
} iw_part_rounding;

/* What a writer knows. */
typedef struct {
    const iw_contour *contour; /* with any pinches, which its `dual` says how to part */
    iw_key_set keys;           /* of its vertices, in order */
    uint32_t density;          /* the lattice's steps in a cell */
    bool alike;                /* those are as long as on the next finer level, and not twice as long */
    const iw_part_rounding *parts;
} iw_stitch_truth;

/* Codes layer 0 up to its nudges, given the chunk of the regular cells, and gives the contour as it is
 * decoded. That has the true one's vertices and triangles in the same order, once its pinches are parted.
 * `truth` is null when reading. The caller frees the contour, also after a failure. */
iw_status iw_code_stitched(iw_coder *coder, const iw_brick *brick, iw_span regular,
                           const iw_stitch_truth *truth, iw_contour *decoded, iw_error *err);

/* Ends layer 0. A writer gives the points that the contour had before it moved any, and a reader null. False
 * when out of memory. */
bool iw_code_link_nudges(iw_coder *coder, const iw_vec *origins, iw_contour *contour);

iw_status iw_stitched_decode(const iw_decode_request *request, iw_patch *patch, iw_error *err);

#endif

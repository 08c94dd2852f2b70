/* All the curves of a brick, and the outlines that they join into. */
#ifndef IW_CODING_WAVELET_BOUNDARY_H
#define IW_CODING_WAVELET_BOUNDARY_H

#include "coding/wavelet/curve.h"

enum { IW_MOST_GROUP_POINTS = 1 << 23 };

typedef struct {
    size_t count, capacity;
    iw_curve *curves;
} iw_curve_list;

/* Where a curve's first point went. */
typedef struct {
    uint32_t outline, offset;
} iw_curve_home;

/* Starts zeroed. */
typedef struct {
    iw_curve_list groups[IW_CURVE_GROUPS];
    iw_curve_home *homes; /* for the curves of all groups in order */
    uint32_t outline_count;
    iw_outline *outlines;
} iw_boundary;

void iw_boundary_free(iw_boundary *boundary);

/* Codes the curves of one group into `list`, in the direction of `sources`, which is null when reading. */
iw_status iw_code_curves(iw_model *model, const iw_brick *brick, int group, iw_curve_quality quality,
                         const iw_curve_list *sources, iw_curve_list *list);

/* Codes a seam chunk: the groups of the lower faces. */
iw_status iw_code_seams(iw_model *model, const iw_brick *brick, iw_curve_quality quality,
                        const iw_boundary *sources, iw_boundary *boundary);

/* Codes the groups that belong to the brick alone. */
iw_status iw_code_own_curves(iw_model *model, const iw_brick *brick, iw_curve_quality quality,
                             const iw_boundary *sources, iw_boundary *boundary);

/* Reads the group of the upper face on `axis` from the seam chunk of the brick behind it. */
iw_status iw_read_upper_seams(iw_span chunk, const iw_brick *brick, int axis, iw_curve_quality limit,
                              iw_boundary *boundary);

/* Turns all curves the brick's way and joins them at their corners. IW_ERR_CORRUPT if they do not close. */
iw_status iw_boundary_join(const iw_brick *brick, iw_boundary *boundary);

#endif

/* One level of a refined mesh, with samples in its walls. Cell centres lie at another distance from a wall on
 * each level, so only the wall itself can end the surface evenly. */
#ifndef IW_VOLUME_REFINED_WALLS_H
#define IW_VOLUME_REFINED_WALLS_H

#include "volume/source/source.h"

/* The sample of a cap, negated unless the caps are high. */
#define IW_CAP_VALUE 1e150

/* Cells are numbered as for iw_parent_cell. */
typedef struct {
    iw_box_source *source;
    iw_box held; /* the cells that it has samples for; all of them on an axis that wraps */
    int64_t cells[3];
    unsigned centred, wraps;
    bool high_caps;
} iw_walled_view;

/* Fills a request for doubles. What the source lacks up to a wall is extrapolated by the gentler of its last
 * two slopes, and by none at an extremum. Beyond the walls lie caps. */
iw_status iw_read_walled(const iw_walled_view *view, const iw_request *request, iw_error *err);

/* The cells whose samples lie in wall f. */
iw_box iw_wall_samples(const iw_walled_view *view, int wall);

/* The cells that are extrapolated at wall f. The box may be empty. */
iw_box iw_extrapolated_at(const iw_walled_view *view, int wall);

/* The means of neighbours along an axis: one sample fewer, unless it wraps. Then with `before` the first lies
 * before the source's first. Passes null on. */
iw_box_source *iw_box_source_halfway(iw_arena *arena, iw_box_source *source, int axis, bool wraps,
                                     bool before);

#endif

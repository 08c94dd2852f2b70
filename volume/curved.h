/* The places of a field on a curvilinear grid. Its geometry has no `curved` until every brick has been
 * surveyed, which reads all coordinates. */
#ifndef IW_VOLUME_CURVED_H
#define IW_VOLUME_CURVED_H

#include "core/curvilinear.h"
#include "volume/field.h"

typedef struct {
    uint64_t hash;
    double low[3], high[3]; /* with one more layer of the grid all round */
    double extremes[2];     /* as iw_cell_volumes has them */
    double volumes[2];      /* of its right-handed and its left-handed cells */
    int64_t examples[2][3]; /* the first cell of each kind */
} iw_brick_survey;

/* Whether it is on such a grid, and has not been surveyed in these bricks. */
bool iw_field_needs_survey(const iw_field *field, const iw_grid *grid);

/* From any thread. */
iw_status iw_survey_brick(iw_field *field, const iw_brick *brick, iw_brick_survey *survey, iw_error *err);

/* Takes those of all bricks. Refuses a grid that folds over itself, or has no volume. */
iw_status iw_field_take_surveys(iw_field *field, const iw_grid *grid, const iw_brick_survey *surveys,
                                iw_error *err);

/* As `read` of an iw_curvilinear, but it needs no survey. */
iw_status iw_field_read_points(iw_field *field, const iw_grid_points *points, iw_error *err);

#endif

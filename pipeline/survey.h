/* The pass that completes the geometry of a curvilinear grid. */
#ifndef IW_PIPELINE_SURVEY_H
#define IW_PIPELINE_SURVEY_H

#include "pipeline/ranks.h"
#include "pipeline/resources.h"
#include "volume/field.h"

/* It comes before anything is placed or measured in the world, and does nothing on any other grid or a second
 * time. All ranks call it together. */
iw_status iw_survey_grid(iw_field *field, int brick_cells, const iw_ranks *ranks,
                         const iw_resources *resources, iw_error *err);

#endif

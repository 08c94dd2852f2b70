/* What is extrapolated at the walls of a refined mesh stays within the range of its samples. A rank that had
 * to search for that range would read all the others' blocks, so they find it together beforehand. */
#ifndef IW_API_ENCODER_LIMITS_H
#define IW_API_ENCODER_LIMITS_H

#include "api/encoder/inventory.h"
#include "ranks/team.h"
#include "volume/sampling/source.h"

/* All ranks call these together. The team is null for one process. */

/* Of each lent level, before any field is opened. */
iw_status iw_find_level_ranges(iw_inventory *inventory, iw_team *team, iw_error *err);

/* Of the leaves of each field, which may be derived. */
iw_status iw_find_leaf_ranges(const iw_inventory *inventory, const iw_source *source, iw_team *team,
                              iw_error *err);

#endif

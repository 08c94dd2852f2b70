/* The levels of a refined mesh whose blocks are in memory. */
#ifndef IW_VOLUME_BLOCKS_LENT_H
#define IW_VOLUME_BLOCKS_LENT_H

#include "volume/blocks/resample.h"
#include "volume/source/patchwork.h"

/* Of `count` levels that each halve the cells of the one before, which it borrows. `samples` are those of
 * level 0. The caller sets each level's range, without what finer blocks cover. Null when out of memory. */
iw_amr_levels *iw_levels_of_patchworks(iw_arena *arena, const iw_patchwork *patchworks, int count,
                                       const int64_t samples[3], iw_site site, bool wide);

/* Whether the level has every sample of the domain. */
bool iw_lent_level_is_whole(const iw_amr_level *level);

/* The field all over the domain, on one level's samples. Null when out of memory. */
iw_box_source *iw_box_source_of_lent_level(iw_arena *arena, const iw_amr_levels *levels, int level,
                                           iw_amr_interest *interest);

/* As iw_patchwork_find_hole, for a cell of the finest level that no level's blocks cover. */
bool iw_lent_levels_find_hole(const iw_amr_levels *levels, bool *found, int64_t cell[3]);

#endif

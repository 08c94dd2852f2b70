/* What a gathered census says of its surface and, if it has moments, of each component, by first part. */
#ifndef IW_CONTOUR_TABULATE_H
#define IW_CONTOUR_TABULATE_H

#include "contour/census.h"

typedef struct {
    iw_component *components; /* null unless the census is itemised */
    iw_measures measures;
    iw_membership membership; /* borrows the census's bricks */
} iw_tabulation;

/* False when out of memory. The caller frees it either way. */
bool iw_tabulate(const iw_census *census, const iw_geometry *geometry, iw_tabulation *table);
void iw_tabulation_free(iw_tabulation *table);

#endif

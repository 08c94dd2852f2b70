/* The hierarchy of Voronoi diagrams: from the hull's corners on, the worst spot of the worst cell becomes a
 * site, with errors measured from Sibson's interpolant. Bertram, "Multiresolution Modeling for Scientific
 * Visualization", chapter 2. */
#ifndef IW_METHODS_SCATTER_PLANE_HIERARCHY_H
#define IW_METHODS_SCATTER_PLANE_HIERARCHY_H

#include "core/monitor.h"
#include "methods/scatter/plane/spots.h"
#include "methods/scatter/plane/tin.h"

/* It ends at the count, or once both bounds hold. They are in the spots' scaled units, and infinite for none.
 */
typedef struct {
    uint32_t sites;
    double rms, largest;
} iw_site_hierarchy_goal;

typedef struct {
    iw_tin tin;
    uint32_t *sites; /* in their order, so that each prefix is a level */
    uint32_t count;
    double mean, rms, largest; /* of the errors at all spots */
} iw_site_hierarchy;

/* False when out of memory. The caller frees the hierarchy either way. */
bool iw_site_hierarchy_build(const iw_spots *spots, iw_site_hierarchy_goal goal, const iw_monitor *monitor,
                             iw_site_hierarchy *hierarchy);

/* Only the finest level, which is much quicker: every spot is a site, and `sites` is null. */
bool iw_site_hierarchy_of_all(const iw_spots *spots, iw_site_hierarchy *hierarchy);

void iw_site_hierarchy_free(iw_site_hierarchy *hierarchy);

#endif

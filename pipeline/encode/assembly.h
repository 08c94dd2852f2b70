/* Gathers the coded bricks of one surface and writes its record. */
#ifndef IW_PIPELINE_ENCODE_ASSEMBLY_H
#define IW_PIPELINE_ENCODE_ASSEMBLY_H

#include "contour/census.h"
#include "fit/fringes.h"
#include "fit/level_fringes.h"
#include "pipeline/encode/overviews.h"
#include "pipeline/encode/result.h"

typedef struct {
    const iw_geometry *geometry; /* borrowed */
    double
        margin; /* the share by which the domain is larger than its grid, where no surface reaches between */
    iw_fringes fringes;
    iw_level_fringes level_fringes; /* in their place, on a refined mesh */
    iw_entries entries;
    iw_overviews overviews;
    iw_census census;
    iw_brick_report sum; /* with the largest of `levels` and `decoded_triangles` */
    bool uncounted;      /* some brick's coding did not tell its levels' triangles */
    uint64_t triangles, by_halvings[IW_MOST_HALVINGS + 1];
    iw_tiers coarser; /* the overviews of a refined mesh, whose nodes are among the entries */
} iw_assembly;

/* `beside` is as for a spool, and `itemised` as for a census. */
iw_assembly iw_assembly_start(const iw_geometry *geometry, const char *beside, bool itemised);

/* Bricks must come in rising order, the empty ones too. Fails as an internal error if wavelets cross at a
 * seam. */
iw_status iw_assembly_add(iw_assembly *assembly, const iw_brick *brick, const iw_brick_surface *surface,
                          iw_error *err);

/* Fills the header's totals, components and tiers, and writes a file of this one surface. `corner_shift` is
 * its sieve's. */
iw_status iw_assembly_write(iw_assembly *assembly, int corner_shift, iw_header *header, const iw_writer *out,
                            iw_error *err);

void iw_assembly_free(iw_assembly *assembly);

#endif

/* The contour at one isovalue, less the components that enclose too little. Components cross bricks, so
 * finding those takes a pass over the field of its own. */
#ifndef IW_PIPELINE_CENSUS_SIEVE_H
#define IW_PIPELINE_CENSUS_SIEVE_H

#include "contour/contour.h"
#include "io/container/header.h"
#include "pipeline/pass.h"
#include "pipeline/settings/settings.h"

typedef struct {
    double isovalue;
    size_t *first_parts; /* of each brick, in `keep` */
    uint8_t *keep;
    uint64_t dropped;   /* components */
    uint64_t triangles; /* that are left, if there is a `min_volume` */
    int corner_shift;   /* 1 if dropping brings the grid's last sample inside, -1 if it leaves it outside */
} iw_sieve;

/* Fills a sieve for each isovalue of the pass that comes next, within that pass's memory, so that both refuse
 * the same limits. A component's size is the volume that it encloses, or unless it is closed that of its
 * smaller side; one that does not part the domain in two is always kept. Without `min_volume`, reads nothing.
 */
iw_status iw_sieves_make(const iw_pass *next, const iw_settings *settings, iw_sieve *sieves,
                         const iw_resources *resources, iw_error *err);
void iw_sieve_free(iw_sieve *sieve);

/* Whether the surface was sieved by version 0.1.0, which measured the pieces on either side of a periodic
 * wall apart. It is sound if it has the `triangles` of a sieve made now. */
bool iw_was_sieved_in_pieces(const iw_header *header, const iw_settings *settings);

/* The caller frees the contour, also after a failure. */
iw_status iw_sieve_contour(const iw_sieve *sieve, const iw_samples *samples, iw_contour *contour,
                           iw_error *err);

#endif

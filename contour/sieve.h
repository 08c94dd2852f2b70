/* The contour at one isovalue, less the components that enclose too little. */
#ifndef IW_CONTOUR_SIEVE_H
#define IW_CONTOUR_SIEVE_H

#include "contour/census.h"
#include "contour/contour.h"
#include "core/bytes.h"

typedef struct {
    double isovalue;
    size_t *first_parts; /* of each brick, in `keep` */
    uint8_t *keep;       /* by part: 0 to drop it, 1 to keep it, and more to give it less leeway */
    bool has_leeways;
    uint64_t dropped;   /* components */
    uint64_t triangles; /* that are left, if there is a `min_volume` */
    int corner_shift;   /* 1 if dropping brings the grid's last sample inside, -1 if it leaves it outside */
    bool gaps;          /* the census met a missing sample */
    bool at_border;     /* as in iw_brick_parts, for any brick */
    uint32_t levels;    /* bit h: a brick of h halvings has a part */
    iw_bytes pinches;   /* of a refined mesh, from iw_find_pinches; its contours have those parted */
} iw_sieve;

/* Decides what to keep, from a gathered census. A component's size is the volume that it encloses, or unless
 * it is closed that of its smaller side; one that does not part the domain in two is always kept. False when
 * out of memory.
 *
 * With `has_leeways`, for a refined mesh, each closed component also gets a *leeway*: how many of its local
 * cells the surface may move on average if its volume is to hold. Its contours then have that at each vertex,
 * or 0 for no limit. */
bool iw_sieve_judge(iw_sieve *sieve, const iw_census *census, const iw_geometry *gauge, double min_volume);
void iw_sieve_free(iw_sieve *sieve);

/* Whether its contours depend on `keep`. */
static inline bool iw_sieve_has_verdicts(const iw_sieve *sieve) {
    return sieve->dropped > 0 || sieve->has_leeways;
}

/* The caller frees the contour, also after a failure. */
iw_status iw_sieve_contour(const iw_sieve *sieve, const iw_samples *samples, iw_contour *contour,
                           iw_error *err);

/* The same for the components that it drops. */
iw_status iw_sieve_dropped(const iw_sieve *sieve, const iw_samples *samples, iw_contour *contour,
                           iw_error *err);

#endif

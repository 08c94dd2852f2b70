/* Keeps the coarse signs of a surface's bricks, and codes from them the tiers of nodes above the bricks. */
#ifndef IW_PIPELINE_ENCODE_OVERVIEWS_H
#define IW_PIPELINE_ENCODE_OVERVIEWS_H

#include "contour/coarse.h"
#include "io/container/header.h"
#include "pipeline/entries.h"

typedef struct {
    uint64_t offset; /* of its signs in the spool */
    iw_coarse_brick coarse;
    bool turned; /* against the first brick */
} iw_kept_brick;

/* Start it zeroed but for `signs.beside`. */
typedef struct {
    iw_spool signs;
    uint64_t spooled;
    iw_kept_brick *bricks;
    size_t capacity;
    int halvings;
} iw_overviews;

/* Of the finest lattice that an overview can be on, above bricks in that coding. */
int iw_overview_halvings(const iw_grid *grid, iw_coding coding);

/* Takes what iw_coarse_signs made. Bricks must come in rising order, the empty ones too. */
iw_status iw_overviews_add(iw_overviews *overviews, const iw_brick *brick, iw_coarse_brick coarse,
                           iw_span signs, iw_error *err);

/* Adds to the header's tiers and to the bricks' `entries` the overviews that are worth their bytes. The
 * header must have its totals and the tier of its bricks. `corner_shift` is the sieve's. */
iw_status iw_overviews_code(iw_overviews *overviews, int corner_shift, iw_header *header, iw_entries *entries,
                            iw_error *err);

void iw_overviews_free(iw_overviews *overviews);

#endif

/* Makes sieves for `min_volume`. Components cross bricks, so that takes a pass over the field of its own. */
#ifndef IW_PIPELINE_ENCODE_SIFT_H
#define IW_PIPELINE_ENCODE_SIFT_H

#include "contour/sieve.h"
#include "io/container/header.h"
#include "pipeline/pass.h"
#include "pipeline/ranks.h"
#include "settings/settings.h"

/* Fills a sieve for each isovalue of the pass that comes next, within that pass's memory, so that both refuse
 * the same limits. Without `min_volume`, reads nothing. */
iw_status iw_sieves_make(const iw_pass *next, const iw_settings *settings, iw_sieve *sieves,
                         const iw_resources *resources, iw_error *err);

/* The same for all ranks together, which share the bricks. `beside` is as for a spool. */
iw_status iw_sieves_share(const iw_pass *next, const iw_settings *settings, const char *beside,
                          iw_sieve *sieves, const iw_ranks *ranks, const iw_resources *resources,
                          iw_error *err);

/* Whether the surface was sieved by version 0.1.0, which measured the pieces on either side of a periodic
 * wall apart. It is sound if it has the `triangles` of a sieve made now. */
bool iw_was_sieved_in_pieces(const iw_header *header, const iw_settings *settings);

#endif

/* What all ranks do together, along a tree. Each call fails on all if it fails on one, and begins by
 * agreeing. Their queries are answered meanwhile, which they would not be within MPI's own collective calls.
 */
#ifndef IW_RANKS_COLLECTIVE_H
#define IW_RANKS_COLLECTIVE_H

#include "core/status.h"
#include "ranks/link.h"

/* Gives the status and message of the lowest rank that failed. It needs no memory. */
iw_status iw_link_agree(iw_link *link, iw_status status, iw_error *err);

/* Rank 0's bytes replace the others'. */
iw_status iw_link_broadcast(iw_link *link, iw_bytes *bytes, iw_error *err);

typedef enum { IW_SUM_OF_COUNTS /* uint64_t */, IW_GREATEST_DOUBLE } iw_combination;

/* Once they have agreed: replaces each value by its combination over the ranks. */
void iw_link_combine(iw_link *link, iw_combination how, void *values, size_t count);

#endif

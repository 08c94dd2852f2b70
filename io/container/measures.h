/* The sections with what was measured beyond the totals and the table of components. A header keeps their
 * bytes, and they are read only when they are wanted. */
#ifndef IW_IO_CONTAINER_MEASURES_H
#define IW_IO_CONTAINER_MEASURES_H

#include "io/container/header.h"

/* For a header that has its geometry, its totals and any components. `membership` goes with those. False
 * when out of memory. */
bool iw_measures_write(const iw_measures *measures, const iw_membership *membership, iw_header *header);

/* Gives as many entries as the file has, which may be none, but only the whole surface's unless `itemised`.
 * The caller frees the arrays, also after a failure. */
iw_status iw_measures_read(const iw_header *header, bool itemised, iw_measures *measures, iw_error *err);

/* Likewise. A surface without the section has no bricks. */
iw_status iw_membership_read(const iw_header *header, iw_membership *membership, iw_error *err);

#endif

/* The sections with what was measured beyond the totals and the table of components. A header keeps their
 * bytes, and they are read only when they are wanted. */
#ifndef IW_IO_CONTAINER_MEASURES_H
#define IW_IO_CONTAINER_MEASURES_H

#include "io/container/header.h"

/* A surface with no more triangles stores no box, unless it has attributes or a table of components. The
 * box would be a noticeable share of its bytes, and decoding it takes milliseconds. */
enum { IW_MOST_BOXLESS_TRIANGLES = 20000 };

/* For a header that has its geometry, its totals and any components. `membership` goes with those. False
 * when out of memory. */
bool iw_measures_write(const iw_measures *measures, const iw_membership *membership, iw_header *header);

/* Gives as many entries as the file has, which may be none, but only the whole surface's unless `itemised`.
 * A box that is not stored is NaN.
 * The caller frees the arrays, also after a failure. */
iw_status iw_measures_read(const iw_header *header, bool itemised, iw_measures *measures, iw_error *err);

/* Likewise. A surface without the section has no bricks. */
iw_status iw_membership_read(const iw_header *header, iw_membership *membership, iw_error *err);

#endif

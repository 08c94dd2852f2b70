/* The datasets of a whole file, by every path that leads to them. */
#ifndef IW_IO_HDF5_SEARCH_H
#define IW_IO_HDF5_SEARCH_H

#include "io/hdf5/metadata.h"

typedef struct {
    iw_strings datasets; /* those whose own names hold the word, in any case */
    iw_strings broken;   /* what iw_h5_broken_link says of each link that leads nowhere */
} iw_h5_found;

/* Follows no link back up. Refuses a file with groups more than 16 deep or too many paths, and then
 * finds nothing. Running out of memory shows in the file's arena. */
iw_status iw_h5_search(const iw_h5 *h5, const char *word, iw_h5_found *found, iw_error *err);

#endif

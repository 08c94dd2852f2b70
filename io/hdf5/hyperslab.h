/* Parts of a dataset, counted on its own dimensions, slowest first. */
#ifndef IW_IO_HDF5_HYPERSLAB_H
#define IW_IO_HDF5_HYPERSLAB_H

#include "core/stored.h"

#include <hdf5.h>

/* From `low` up to but without `high`. */
typedef struct {
    int rank;
    int64_t low[IW_MOST_RANK], high[IW_MOST_RANK];
} iw_region;

/* The whole of a dataset. A scalar has one dimension of one index. The rank is 0 beyond IW_MOST_RANK. */
iw_region iw_region_of_dataset(hid_t dataset);

iw_region iw_region_meet(const iw_region *a, const iw_region *b);
double iw_region_count(const iw_region *region);

/* Moves `at` through the region's first `rank` dimensions in stored order. False after the last. */
bool iw_region_next(const iw_region *region, int rank, int64_t *at);

/* On each dimension, `count` runs of `block` indices, `stride` apart. Without gaps, those two are 1. */
typedef struct {
    int rank;
    int unlimited;  /* the dimension on which it goes on for ever, or -1 */
    bool irregular; /* it is only the box round a selection */
    int64_t start[IW_MOST_RANK], stride[IW_MOST_RANK], count[IW_MOST_RANK], block[IW_MOST_RANK];
} iw_hyperslab;

iw_hyperslab iw_hyperslab_of_region(const iw_region *region);

/* Of a dataspace's selection. The rank is 0 if that is empty, or beyond IW_MOST_RANK. */
iw_hyperslab iw_hyperslab_of_space(hid_t space);

/* Combines it with a dataspace's selection. */
bool iw_hyperslab_select(const iw_hyperslab *slab, hid_t space, H5S_seloper_t operation);

/* How many of its indices on a dimension are less than `index`. */
int64_t iw_hyperslab_before(const iw_hyperslab *slab, int dimension, int64_t index);

iw_region iw_hyperslab_bounds(const iw_hyperslab *slab);
bool iw_hyperslab_meets(const iw_hyperslab *slab, const iw_region *region);
bool iw_hyperslab_is_box(const iw_hyperslab *slab);

/* The box in `to` round the samples that answer to those of `from` in `region`, which it must meet. If the
 * two differ in shape, the box round all of `to`. */
iw_region iw_hyperslab_carry(const iw_hyperslab *from, const iw_hyperslab *to, const iw_region *region);

#endif

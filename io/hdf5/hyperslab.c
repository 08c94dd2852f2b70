#include "io/hdf5/hyperslab.h"

#include "core/fixed.h"

/* Beyond any dataset, with room to add two such indices. */
#define ENDLESS (INT64_MAX / 4)

static int64_t index_of(hsize_t number) {
    return number < ENDLESS ? (int64_t)number : ENDLESS;
}

iw_region iw_region_of_dataset(hid_t dataset) {
    hsize_t shape[H5S_MAX_RANK] = {1};
    const hid_t space = H5Dget_space(dataset);
    const int rank = H5Sget_simple_extent_dims(space, shape, NULL);
    (void)H5Sclose(space);
    iw_region whole = {.rank = rank < 0 || rank > IW_MOST_RANK ? 0 : rank ? rank : 1};
    for (int d = 0; d < whole.rank; d++) whole.high[d] = index_of(shape[d]);
    return whole;
}

iw_region iw_region_meet(const iw_region *a, const iw_region *b) {
    iw_region both = {.rank = a->rank};
    for (int d = 0; d < a->rank; d++) {
        both.low[d] = iw_max(a->low[d], b->low[d]);
        both.high[d] = iw_min(a->high[d], b->high[d]);
    }
    return both;
}

double iw_region_count(const iw_region *region) {
    double count = region->rank > 0;
    for (int d = 0; d < region->rank; d++) count *= (double)iw_max(region->high[d] - region->low[d], 0);
    return count;
}

bool iw_region_next(const iw_region *region, int rank, int64_t *at) {
    for (int d = rank - 1; d >= 0; d--) {
        if (++at[d] < region->high[d]) return true;
        at[d] = region->low[d];
    }
    return false;
}

iw_hyperslab iw_hyperslab_of_region(const iw_region *region) {
    iw_hyperslab slab = {.rank = region->rank, .unlimited = -1};
    for (int d = 0; d < region->rank; d++) {
        slab.start[d] = region->low[d];
        slab.count[d] = region->high[d] - region->low[d];
        slab.stride[d] = slab.block[d] = 1;
    }
    return slab;
}

static iw_hyperslab box_round(hid_t space, int rank) {
    hsize_t low[IW_MOST_RANK] = {0}, high[IW_MOST_RANK] = {0};
    const hssize_t count = H5Sget_select_npoints(space);
    iw_region bounds = {.rank =
                            count > 0 && H5Sget_select_bounds(space, low, high) >= 0 ? (rank ? rank : 1) : 0};
    for (int d = 0; d < bounds.rank; d++) {
        bounds.low[d] = index_of(low[d]);
        bounds.high[d] = index_of(high[d]) + 1;
    }
    iw_hyperslab slab = iw_hyperslab_of_region(&bounds);
    slab.irregular = iw_region_count(&bounds) != (double)count;
    return slab;
}

iw_hyperslab iw_hyperslab_of_space(hid_t space) {
    hsize_t start[IW_MOST_RANK], stride[IW_MOST_RANK], count[IW_MOST_RANK], block[IW_MOST_RANK];
    iw_hyperslab slab = {.rank = H5Sget_simple_extent_ndims(space), .unlimited = -1};
    if (slab.rank < 0 || slab.rank > IW_MOST_RANK) return (iw_hyperslab){.unlimited = -1};
    if (H5Sget_select_type(space) != H5S_SEL_HYPERSLABS ||
        H5Sget_regular_hyperslab(space, start, stride, count, block) < 0)
        return box_round(space, slab.rank);
    for (int d = 0; d < slab.rank; d++) {
        if (count[d] == H5S_UNLIMITED || block[d] == H5S_UNLIMITED) slab.unlimited = d;
        slab.start[d] = index_of(start[d]);
        slab.block[d] = iw_max(index_of(block[d]), 1);
        slab.stride[d] = count[d] == 1 ? slab.block[d] : iw_max(index_of(stride[d]), slab.block[d]);
        slab.count[d] = iw_min(index_of(count[d]), ENDLESS / slab.stride[d]);
        if (slab.stride[d] > slab.block[d]) continue;
        slab.count[d] *= slab.block[d];
        slab.stride[d] = slab.block[d] = 1;
    }
    return slab;
}

bool iw_hyperslab_select(const iw_hyperslab *slab, hid_t space, H5S_seloper_t operation) {
    hsize_t start[IW_MOST_RANK], stride[IW_MOST_RANK], count[IW_MOST_RANK], block[IW_MOST_RANK];
    for (int d = 0; d < slab->rank; d++) {
        start[d] = (hsize_t)slab->start[d];
        stride[d] = (hsize_t)slab->stride[d];
        count[d] = (hsize_t)slab->count[d];
        block[d] = (hsize_t)slab->block[d];
    }
    return H5Sselect_hyperslab(space, operation, start, stride, count, block) >= 0;
}

static int64_t length_of(const iw_hyperslab *slab, int d) {
    return slab->count[d] * slab->block[d];
}

static int64_t nth_index(const iw_hyperslab *slab, int d, int64_t n) {
    return slab->start[d] + n / slab->block[d] * slab->stride[d] + n % slab->block[d];
}

int64_t iw_hyperslab_before(const iw_hyperslab *slab, int dimension, int64_t index) {
    const int64_t along = iw_max(index - slab->start[dimension], 0), stride = slab->stride[dimension],
                  block = slab->block[dimension];
    return iw_min(along / stride * block + iw_min(along % stride, block), length_of(slab, dimension));
}

iw_region iw_hyperslab_bounds(const iw_hyperslab *slab) {
    iw_region bounds = {.rank = slab->rank};
    for (int d = 0; d < slab->rank; d++) {
        bounds.low[d] = slab->start[d];
        bounds.high[d] = slab->count[d] > 0 ? nth_index(slab, d, length_of(slab, d) - 1) + 1 : slab->start[d];
    }
    return bounds;
}

bool iw_hyperslab_meets(const iw_hyperslab *slab, const iw_region *region) {
    for (int d = 0; d < slab->rank; d++)
        if (iw_hyperslab_before(slab, d, region->high[d]) <= iw_hyperslab_before(slab, d, region->low[d]))
            return false;
    return slab->rank > 0;
}

bool iw_hyperslab_is_box(const iw_hyperslab *slab) {
    for (int d = 0; d < slab->rank; d++)
        if (slab->count[d] > 1 && slab->stride[d] > slab->block[d]) return false;
    return !slab->irregular;
}

iw_region iw_hyperslab_carry(const iw_hyperslab *from, const iw_hyperslab *to, const iw_region *region) {
    const iw_region all = iw_hyperslab_bounds(to);
    if (from->irregular || to->irregular) return all;
    iw_region part = all;
    for (int d = from->rank - 1, t = to->rank - 1; d >= 0; d--) {
        if (length_of(from, d) == 1) continue;
        while (t >= 0 && length_of(to, t) == 1) t--;
        if (t < 0 || length_of(to, t) != length_of(from, d)) return all;
        part.low[t] = nth_index(to, t, iw_hyperslab_before(from, d, region->low[d]));
        part.high[t] = nth_index(to, t, iw_hyperslab_before(from, d, region->high[d]) - 1) + 1;
        t--;
    }
    return part;
}

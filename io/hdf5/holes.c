#include "io/hdf5/holes.h"

#include "core/fixed.h"
#include "io/hdf5/external.h"
#include "io/hdf5/virtual.h"

#include <string.h>

typedef struct {
    const iw_h5_dataset *stored;
    iw_region whole, region;
    int depth;
    bool was_read;
    iw_arena *arena;
    iw_holes *holes;
    iw_error *err;
    hid_t unmapped; /* selects what no source has been found for */
} search;

static iw_status find(search *self);

static void add(const search *self, const iw_region *hole) {
    const iw_region inside = iw_region_meet(&self->region, hole);
    iw_region *slot =
        iw_region_count(&inside) > 0 ? IW_ARENA_PUSH(self->arena, self->holes->at, self->holes->count) : NULL;
    if (slot) *slot = inside;
}

static bool has_own_fill(const iw_h5_dataset *stored) {
    H5D_fill_value_t fill = H5D_FILL_VALUE_DEFAULT;
    return H5Pfill_value_defined(stored->creation, &fill) >= 0 && fill == H5D_FILL_VALUE_USER_DEFINED;
}

/* The chunks that a region overlaps, counted in chunks. */
static iw_region chunks_under(const iw_h5_dataset *stored, const iw_region *region, int64_t *size) {
    (void)iw_h5_dataset_chunk_shape(stored, size);
    iw_region chunks = {.rank = region->rank};
    for (int d = 0; d < region->rank; d++) {
        chunks.low[d] = region->low[d] / size[d];
        chunks.high[d] = (region->high[d] - 1) / size[d] + 1;
    }
    return chunks;
}

static void find_absent_chunks(const search *self) {
    int64_t size[IW_MOST_RANK] = {0};
    const iw_region chunks = chunks_under(self->stored, &self->region, size);
    const int last = chunks.rank - 1;
    iw_region cursor = chunks, hole = chunks;
    bool after_hole = false;
    /* Without filters, an absent chunk that lies in HDF5's cache passes for stored. A raw read drops it. */
    const size_t bytes = self->stored->chunk_bytes;
    void *raw = self->was_read && H5Pget_nfilters(self->stored->creation) == 0
                    ? iw_arena_alloc(self->arena, bytes, 1)
                    : NULL;
    do {
        hsize_t start[IW_MOST_RANK];
        for (int d = 0; d <= last; d++) {
            hole.low[d] = cursor.low[d] * size[d];
            hole.high[d] = iw_min(hole.low[d] + size[d], self->region.high[d]);
            start[d] = (hsize_t)hole.low[d];
        }
        if (raw) (void)iw_h5_dataset_read_chunk(self->stored, start, bytes, &(uint32_t){0}, raw);
        const bool absent = iw_h5_dataset_chunk_size(self->stored, start) == 0;
        if (absent && after_hole && cursor.low[last] > chunks.low[last])
            self->holes->at[self->holes->count - 1].high[last] = hole.high[last];
        else if (absent)
            add(self, &hole);
        after_hole = absent;
    } while (!self->arena->failed && iw_region_next(&chunks, chunks.rank, cursor.low));
}

/* The samples from `first` up to `end` in stored order, as the few boxes that they make. */
static void add_run(const search *self, int64_t first, int64_t end) {
    const iw_region *whole = &self->whole;
    while (first < end) {
        iw_region hole = *whole;
        int64_t stride = 1;
        int d = whole->rank - 1;
        for (; d > 0 && first % (stride * whole->high[d]) == 0 && stride * whole->high[d] <= end - first; d--)
            stride *= whole->high[d];
        int64_t left = first / stride;
        for (int k = d; k >= 0; left /= whole->high[k--]) {
            hole.low[k] = left % whole->high[k];
            hole.high[k] = hole.low[k] + 1;
        }
        hole.high[d] = iw_min(hole.low[d] + (end - first) / stride, whole->high[d]);
        add(self, &hole);
        first += (hole.high[d] - hole.low[d]) * stride;
    }
}

static iw_status find_short_files(const search *self) {
    iw_external_files files;
    const iw_status status =
        iw_external_list(self->stored->id, self->stored->creation, self->arena, &files, self->err);
    const hid_t type = H5Dget_type(self->stored->id);
    const int64_t size = iw_max((int64_t)H5Tget_size(type), 1);
    (void)H5Tclose(type);
    for (const iw_external_file *file = files.at; status == IW_OK && file < files.at + files.count; file++)
        if (file->held < file->size)
            add_run(self, (file->first + file->held) / size, (file->first + file->size + size - 1) / size);
    return status;
}

/* The boxes that a dataspace selects. */
static iw_status list_boxes(const search *self, hid_t space, iw_holes *boxes) {
    *boxes = (iw_holes){0};
    if (H5Sget_select_npoints(space) == 0) return IW_OK;
    const hssize_t count = H5Sget_select_hyper_nblocks(space);
    const int rank = self->whole.rank;
    hsize_t *corners = NULL;
    if (count < 0) return iw_h5_fail(self->err, "its list of sources is damaged");
    if (!IW_ARENA_NEW(self->arena, corners, 2 * count * rank) || !IW_ARENA_NEW(self->arena, boxes->at, count))
        return iw_fail_memory(self->err);
    if (H5Sget_select_hyper_blocklist(space, 0, (hsize_t)count, corners) < 0)
        return iw_h5_fail(self->err, "its list of sources is damaged");
    for (; boxes->count < (size_t)count; boxes->count++, corners += 2 * (size_t)rank) {
        iw_region *box = boxes->at + boxes->count;
        for (; box->rank < rank; box->rank++) {
            box->low[box->rank] = (int64_t)corners[box->rank];
            box->high[box->rank] = (int64_t)corners[rank + box->rank] + 1;
        }
    }
    return IW_OK;
}

static iw_status take_away(const search *self, const iw_hyperslab *mapped) {
    if (H5Sget_select_npoints(self->unmapped) == 0) return IW_OK;
    if (iw_hyperslab_select(mapped, self->unmapped, H5S_SELECT_NOTB)) return IW_OK;
    return iw_h5_fail(self->err, "its list of sources is damaged");
}

static iw_status note_mapped(const search *self, const iw_mapping *mapping) {
    if (!mapping->target.irregular) return take_away(self, &mapping->target);
    iw_holes boxes;
    iw_status status = list_boxes(self, mapping->target_space, &boxes);
    for (size_t i = 0; i < boxes.count && status == IW_OK; i++) {
        const iw_hyperslab box = iw_hyperslab_of_region(boxes.at + i);
        status = take_away(self, &box);
    }
    return status;
}

static iw_status search_source(void *context, const iw_mapping *mapping) {
    const search *self = context;
    if (!iw_hyperslab_meets(&mapping->target, &self->region)) return IW_OK;
    iw_holes holes = {0};
    search inner = *self;
    inner.stored = mapping->part;
    inner.whole = mapping->extent;
    inner.region = iw_hyperslab_carry(&mapping->target, &mapping->source, &self->region);
    inner.depth++;
    inner.holes = &holes;
    const iw_status status = find(&inner);
    for (size_t i = 0; i < holes.count; i++) {
        if (!iw_hyperslab_meets(&mapping->source, holes.at + i)) continue;
        const iw_region hole = iw_hyperslab_carry(&mapping->source, &mapping->target, holes.at + i);
        add(self, &hole);
    }
    return status == IW_OK ? note_mapped(self, mapping) : status;
}

static iw_status search_sources(search *self) {
    hsize_t shape[IW_MOST_RANK];
    for (int d = 0; d < self->whole.rank; d++) shape[d] = (hsize_t)self->whole.high[d];
    self->unmapped = H5Screate_simple(self->whole.rank, shape, NULL);
    const iw_hyperslab wanted = iw_hyperslab_of_region(&self->region);
    (void)iw_hyperslab_select(&wanted, self->unmapped, H5S_SELECT_SET);
    const iw_mapping_visitor visitor = {search_source, self, self->arena, true, &(bool){false}, self->depth};
    iw_status status = iw_visit_mappings(self->stored, &self->region, &visitor, self->err);
    iw_holes gaps = {0};
    if (status == IW_OK && !has_own_fill(self->stored)) status = list_boxes(self, self->unmapped, &gaps);
    for (size_t i = 0; i < gaps.count; i++) add(self, gaps.at + i);
    (void)H5Sclose(self->unmapped);
    return status;
}

static iw_status find(search *self) {
    for (int d = 0; d < self->whole.rank; d++) {
        iw_region beyond = self->region;
        beyond.low[d] = self->whole.high[d];
        add(self, &beyond);
        self->region.high[d] = iw_min(self->region.high[d], self->whole.high[d]);
    }
    if (iw_region_count(&self->region) == 0) return IW_OK;
    const H5D_layout_t layout = H5Pget_layout(self->stored->creation);
    if (layout == H5D_VIRTUAL) return search_sources(self);
    if (H5Pget_external_count(self->stored->creation) > 0) return find_short_files(self);
    if (self->stored->classic || has_own_fill(self->stored)) return IW_OK;
    if (layout == H5D_CHUNKED)
        find_absent_chunks(self);
    else if (H5Dget_storage_size(self->stored->id) == 0)
        add(self, &self->region);
    return IW_OK;
}

iw_status iw_holes_find(const iw_h5_dataset *stored, const iw_region *region, bool was_read, iw_arena *arena,
                        iw_holes *holes, iw_error *err) {
    *holes = (iw_holes){0};
    search self = {stored,         iw_region_of_dataset(stored->id), *region, 0, was_read, arena, holes, err,
                   H5I_INVALID_HID};
    if (self.whole.rank != region->rank)
        return iw_fail(err, IW_ERR_INPUT, "has another rank than its description says");
    const iw_status status = find(&self);
    return status == IW_OK && arena->failed ? iw_fail_memory(err) : status;
}

/* For all of a chunked dataset, counting the stored chunks costs far less than looking each one up. */
static bool coverage_by_count(const iw_h5_dataset *stored, const iw_region *region, iw_coverage *coverage) {
    if (stored->chunk_bytes == 0 || has_own_fill(stored)) return false;
    const iw_region whole = iw_region_of_dataset(stored->id);
    if (whole.rank != region->rank || memcmp(whole.low, region->low, sizeof whole.low) != 0 ||
        memcmp(whole.high, region->high, sizeof whole.high) != 0)
        return false;
    int64_t size[IW_MOST_RANK] = {0};
    const iw_region chunks = chunks_under(stored, region, size);
    const hid_t space = H5Dget_space(stored->id);
    hsize_t count = 0;
    const bool known = H5Dget_num_chunks(stored->id, space, &count) >= 0;
    (void)H5Sclose(space);
    coverage->written |= known && count > 0;
    coverage->unwritten |= known && (double)count < iw_region_count(&chunks);
    return known;
}

iw_status iw_holes_coverage(const iw_h5_dataset *stored, const iw_region *region, iw_coverage *coverage,
                            iw_error *err) {
    if (coverage_by_count(stored, region, coverage)) return IW_OK;
    iw_arena arena = {0};
    iw_holes holes;
    const iw_status status = iw_holes_find(stored, region, false, &arena, &holes, err);
    double count = 0;
    for (size_t i = 0; i < holes.count; i++) count += iw_region_count(holes.at + i);
    coverage->written |= count < iw_region_count(region);
    coverage->unwritten |= count > 0;
    iw_arena_free(&arena);
    return status;
}

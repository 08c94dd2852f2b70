#include "io/container/body.h"

#include "core/alloc.h"
#include "io/container/sections.h"

#include <string.h>

typedef struct {
    const iw_reader *file;
    const iw_listing *listing;
    const iw_body_part *part;
    iw_body *body;
    size_t entry_capacity, place_capacity, run_capacity;
} indexer;

iw_status iw_run_read(const iw_reader *file, iw_run run, uint8_t **data, iw_error *err) {
    if (!IW_NEW(*data, run.size + IW_CHECKSUM_BYTES)) return iw_fail_memory(err);
    const iw_status status = file->read(file->context, run.offset, *data, run.size + IW_CHECKSUM_BYTES, err);
    if (status != IW_OK) return status;
    iw_cursor stored = {.rest = {*data + run.size, IW_CHECKSUM_BYTES}};
    if (iw_checksums_agree(iw_get_u32(&stored), iw_crc32(0, (iw_span){*data, run.size}))) return IW_OK;
    return iw_fail(err, IW_ERR_CORRUPT, "damaged: the %zu bytes at offset %llu fail their checksum", run.size,
                   (unsigned long long)run.offset);
}

iw_brick iw_entry_box(const iw_header *header, int64_t number) {
    const iw_tier *tier = iw_tier_of(&header->tiers, number);
    return tier->halvings ? iw_node_of(&header->grid, tier->halvings, number - tier->first).box
                          : iw_grid_brick(&header->grid, number);
}

/* `margin` is in cells. */
static void widened_bounds(const iw_header *header, const iw_brick *box, double margin, double bounds[6]) {
    const double stray = header->totals.max_error; /* a decoded surface may leave its brick by this much */
    const double scale = iw_brick_scale(box);
    double first[3], last[3];
    for (int axis = 0; axis < 3; axis++) {
        first[axis] = (double)box->origin[axis] - scale * stray - margin;
        last[axis] = (double)box->origin[axis] + scale * (box->cells[axis] + stray);
    }
    iw_geometry_bounds(&header->geometry, first, last, bounds, bounds + 3);
}

void iw_brick_bounds(const iw_header *header, const iw_brick *brick, double bounds[6]) {
    widened_bounds(header, brick, 0, bounds);
}

static bool box_meets_region(const iw_header *header, const iw_brick *box, double margin,
                             const double region[6]) {
    double bounds[6];
    widened_bounds(header, box, margin, bounds);
    for (int axis = 0; axis < 3; axis++)
        if (bounds[3 + axis] < region[axis] || bounds[axis] > region[3 + axis]) return false;
    return true;
}

bool iw_brick_meets_region(const iw_header *header, const iw_brick *brick, const double region[6]) {
    return box_meets_region(header, brick, 0, region);
}

/* Whether a box round the numbers from `first` to `last` meets the region. The bricks below it count too,
 * since they read its seams. */
static bool page_is_wanted(const iw_header *header, int64_t first, int64_t last, const double *region) {
    if (!region) return true;
    if (header->grid.refinement) {
        bool wanted = false;
        for (; first <= last && !wanted; first++) {
            const iw_brick brick = iw_entry_box(header, first);
            wanted = iw_brick_meets_region(header, &brick, region);
        }
        return wanted;
    }
    iw_brick box = iw_entry_box(header, first);
    const iw_brick end = iw_entry_box(header, last);
    bool wraps = false;
    for (int axis = 2; axis >= 0; axis--) {
        const int64_t past = wraps ? header->grid.samples[axis] - 1 : end.origin[axis] + end.cells[axis];
        if (wraps) box.origin[axis] = 0;
        wraps |= end.origin[axis] != box.origin[axis];
        box.cells[axis] = (int32_t)(past - box.origin[axis]);
    }
    return box_meets_region(header, &box, header->grid.brick_cells, region);
}

/* Appends entries whose chunks lie in the file at their offsets in a walk, plus their slot's shift. */
static bool add_entries(indexer *self, const iw_directory *entries, const uint64_t shifts[IW_SLOTS]) {
    iw_body *body = self->body;
    const size_t first = body->directory.count, count = first + entries->count;
    if (entries->count == 0) return true;
    if (!IW_RESERVE(body->directory.entries, self->entry_capacity, count) ||
        !IW_RESERVE(body->places, self->place_capacity, count))
        return false;
    memcpy(body->directory.entries + first, entries->entries, entries->count * sizeof(iw_entry));
    body->directory.count = count;
    for (iw_chunk_walk walk = {.apart = self->listing->header.tiers.described};
         iw_directory_next(entries, &walk);) {
        body->run_count += walk.opens_run;
        if ((uint32_t)body->run_count == 0 || !IW_RESERVE(body->runs, self->run_capacity, body->run_count) ||
            !body->runs)
            return false;
        const uint32_t last = (uint32_t)body->run_count - 1,
                       start = (uint32_t)(walk.offset - walk.run_offset);
        body->runs[last] = (iw_run){shifts[walk.slot] + walk.run_offset, (size_t)start + walk.size};
        body->places[first + walk.entry][walk.slot] = (iw_chunk_place){last, start};
    }
    return true;
}

/* Its entries are numbered below `end`. The caller frees them, also after a failure. */
static iw_status read_page(const indexer *self, const iw_directory_page *page, uint64_t offset, int64_t end,
                           iw_directory *entries, iw_error *err) {
    if (offset + page->size + IW_CHECKSUM_BYTES > self->listing->offset + self->part->bytes)
        return iw_fail(err, IW_ERR_TRUNCATED, "truncated");
    uint8_t *data = NULL;
    iw_status status = iw_run_read(self->file, (iw_run){offset, page->size}, &data, err);
    if (status == IW_OK) {
        iw_cursor in = {.rest = {data, page->size}};
        uint64_t bytes[IW_SLOTS];
        iw_directory_read(&in, page->first, end, iw_header_attribute_chunks(&self->listing->header), entries);
        (void)iw_directory_bytes(entries, true, bytes);
        in.failed |= entries->count != page->count || memcmp(bytes, page->slot_bytes, sizeof bytes) != 0;
        status = iw_head_outcome(&in, err);
    }
    iw_free(data);
    return status;
}

static iw_status add_pages(indexer *self, const iw_tier *tier, iw_error *err) {
    uint64_t offset = self->listing->body_offset + tier->offset, starts[IW_SLOTS];
    for (uint64_t position = 0, start = offset + tier->page_bytes; position < IW_SLOTS; position++) {
        starts[iw_slot_at((int)position)] = start;
        start += tier->slot_bytes[iw_slot_at((int)position)];
    }
    iw_status status = IW_OK;
    for (size_t p = 0; p < tier->page_count && status == IW_OK; p++) {
        const iw_directory_page *page = &tier->pages[p];
        const int64_t end = p + 1 < tier->page_count ? page[1].first : tier->end;
        uint64_t shifts[IW_SLOTS];
        for (uint64_t position = 0, walked = 0; position < IW_SLOTS; position++) {
            const int slot = iw_slot_at((int)position);
            shifts[slot] = starts[slot] - walked;
            starts[slot] += page->slot_bytes[slot];
            walked += page->slot_bytes[slot];
        }
        iw_directory entries = {0};
        if (page_is_wanted(&self->listing->header, page->first, end - 1, self->part->region))
            status = read_page(self, page, offset, end, &entries, err);
        if (status == IW_OK && !add_entries(self, &entries, shifts)) status = iw_fail_memory(err);
        if (self->part->salvaging && iw_is_damage(status)) {
            self->body->lost_entries += page->count;
            status = IW_OK;
        }
        iw_free(entries.entries);
        offset += page->size + IW_CHECKSUM_BYTES;
    }
    return status;
}

static iw_status add_tier(indexer *self, int t, const iw_directory *listed, iw_error *err) {
    const iw_tiers *tiers = &self->listing->header.tiers;
    const iw_tier *tier = iw_tier_at(tiers, t);
    const bool reached =
        self->listing->body_offset + tier->offset < self->listing->offset + self->part->bytes;
    if (tier->page_count > 0 && !reached && self->part->tier == IW_ALL_TIERS) return IW_OK;
    if (tier->page_count > 0) return add_pages(self, tier, err);
    const iw_directory entries = iw_tier_entries(tiers, t, listed);
    uint64_t shifts[IW_SLOTS];
    for (int slot = 0; slot < IW_SLOTS; slot++) shifts[slot] = self->listing->body_offset + tier->offset;
    return add_entries(self, &entries, shifts) ? IW_OK : iw_fail_memory(err);
}

iw_status iw_body_index(const iw_reader *file, const iw_listing *listing, const iw_body_part *part,
                        iw_body *body, iw_error *err) {
    *body = (iw_body){0};
    indexer self = {file, listing, part, .body = body};
    iw_record record;
    iw_header again = {0};
    iw_directory listed = {0};
    iw_status status = iw_record_read(IW_RECORD_SURFACE, file, listing->offset, &record, err);
    if (status == IW_OK) status = iw_header_read(iw_bytes_span(&record.head), &again, &listed, err);
    for (int tier = 0; tier <= listing->header.tiers.overview_count && status == IW_OK; tier++)
        if (part->tier == IW_ALL_TIERS || part->tier == tier) status = add_tier(&self, tier, &listed, err);
    iw_header_free(&again);
    iw_free(listed.entries);
    iw_bytes_free(&record.head);
    return status;
}

void iw_body_free(iw_body *body) {
    IW_FREE(body->directory.entries, body->places, body->runs);
    *body = (iw_body){0};
}

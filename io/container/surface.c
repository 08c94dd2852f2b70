#include "io/container/surface.h"

#include "core/alloc.h"

typedef struct {
    uint64_t offset; /* in the file */
    size_t size;     /* without the checksum */
} run;

typedef struct {
    uint32_t run, start;
} chunk_place;

struct iw_surface {
    const iw_reader *file;
    const iw_header *header;
    iw_directory directory;
    chunk_place (*places)[IW_SLOTS];
    run *runs;
    size_t run_count;
    uint64_t end; /* of what may be read */
};

static bool index_chunks(iw_surface *surface, uint64_t body_offset) {
    if (!IW_NEW_ZERO(surface->places, surface->directory.count)) return false;
    size_t capacity = 0;
    for (iw_chunk_walk walk = {0}; iw_directory_next(&surface->directory, &walk);) {
        surface->run_count += walk.opens_run;
        if (!IW_RESERVE(surface->runs, capacity, surface->run_count) || !surface->runs) return false;
        const uint32_t last = (uint32_t)surface->run_count - 1,
                       start = (uint32_t)(walk.offset - walk.run_offset);
        surface->runs[last] = (run){body_offset + walk.run_offset, (size_t)start + walk.size};
        surface->places[walk.entry][walk.slot] = (chunk_place){last, start};
    }
    return true;
}

static iw_status open_surface(const iw_reader *file, const iw_listing *listing, uint64_t usable,
                              iw_surface **surface, iw_error *err) {
    *surface = NULL;
    iw_surface *made = NULL;
    if (!IW_NEW(made, 1)) return iw_fail_memory(err);
    *made = (iw_surface){.file = file, .header = &listing->header, .end = listing->offset + usable};
    iw_record record;
    iw_header again = {0};
    iw_status status = iw_record_read(IW_RECORD_SURFACE, file, listing->offset, &record, err);
    if (status == IW_OK) status = iw_header_read(iw_bytes_span(&record.head), &again, &made->directory, err);
    if (status == IW_OK && !index_chunks(made, listing->body_offset)) status = iw_fail_memory(err);
    iw_header_free(&again);
    iw_bytes_free(&record.head);
    if (status != IW_OK) iw_surface_close(&made);
    *surface = made;
    return status;
}

iw_status iw_surface_open(const iw_reader *file, const iw_listing *listing, uint64_t byte_limit,
                          iw_surface **surface, iw_error *err) {
    const uint64_t held = file->size - listing->offset, usable = held < byte_limit ? held : byte_limit;
    const uint64_t base = iw_listing_base_bytes(listing);
    if (usable >= base) return open_surface(file, listing, usable, surface, err);
    *surface = NULL;
    return iw_fail(err, IW_ERR_TRUNCATED, "%llu bytes do not hold the base mesh, which takes %llu",
                   (unsigned long long)usable, (unsigned long long)base);
}

iw_status iw_surface_open_damaged(const iw_reader *file, const iw_listing *listing, iw_surface **surface,
                                  iw_error *err) {
    return open_surface(file, listing, file->size - listing->offset, surface, err);
}

void iw_surface_close(iw_surface **surface) {
    if (!*surface) return;
    IW_FREE((*surface)->directory.entries, (*surface)->places, (*surface)->runs, *surface);
    *surface = NULL;
}

const iw_header *iw_surface_header(const iw_surface *surface) {
    return surface->header;
}

const iw_directory *iw_surface_directory(const iw_surface *surface) {
    return &surface->directory;
}

static bool is_held(const iw_surface *surface, run wanted) {
    return wanted.offset + wanted.size + IW_CHECKSUM_BYTES <= surface->end;
}

/* The caller frees `*data`, also after a failure. */
static iw_status read_run(const iw_reader *file, run wanted, uint8_t **data, iw_error *err) {
    if (!IW_NEW(*data, wanted.size + IW_CHECKSUM_BYTES)) return iw_fail_memory(err);
    const iw_status status =
        file->read(file->context, wanted.offset, *data, wanted.size + IW_CHECKSUM_BYTES, err);
    if (status != IW_OK) return status;
    iw_cursor stored = {.rest = {*data + wanted.size, IW_CHECKSUM_BYTES}};
    if (iw_checksums_agree(iw_get_u32(&stored), iw_crc32(0, (iw_span){*data, wanted.size}))) return IW_OK;
    return iw_fail(err, IW_ERR_CORRUPT, "damaged: the %zu bytes at offset %llu fail their checksum",
                   wanted.size, (unsigned long long)wanted.offset);
}

/* The runs read for one brick: its own slots, and three neighbours' seams. */
typedef struct {
    uint8_t *runs[IW_SLOTS + 3];
    int count;
    bool salvaging, rough; /* details that are damaged count as zero; and some did */
} brick_reader;

static iw_status read_chunk(const iw_surface *surface, size_t entry, int slot, brick_reader *reader,
                            iw_span *chunk, iw_error *err) {
    if (entry == surface->directory.count || surface->directory.entries[entry].sizes[slot] == 0) return IW_OK;
    const chunk_place place = surface->places[entry][slot];
    const bool needed = slot <= IW_SLOT_BASE;
    /* Details are coded by those before them, so none can be read past one that is lost. */
    if (reader->rough && slot != IW_SLOT_SKETCHES) return IW_OK;
    if (!is_held(surface, surface->runs[place.run])) {
        reader->rough = true;
        return needed ? iw_fail(err, IW_ERR_TRUNCATED, "truncated") : IW_OK;
    }
    uint8_t **data = &reader->runs[reader->count++];
    const iw_status status = read_run(surface->file, surface->runs[place.run], data, err);
    if (status == IW_OK)
        *chunk = (iw_span){*data + place.start, surface->directory.entries[entry].sizes[slot]};
    reader->rough |= status != IW_OK;
    return status == IW_ERR_CORRUPT && reader->salvaging && !needed ? IW_OK : status;
}

static iw_status decode_attributes(const iw_surface *surface, size_t entry, const iw_brick *brick,
                                   bool finest, brick_reader *reader, iw_patch *patch, iw_error *err) {
    iw_span sketches = {0}, residuals = {0};
    iw_status status = read_chunk(surface, entry, IW_SLOT_SKETCHES, reader, &sketches, err);
    if (status == IW_OK && finest)
        status = read_chunk(surface, entry, IW_SLOT_RESIDUALS, reader, &residuals, err);
    if (status == IW_OK)
        status = iw_attributes_decode(surface->header->attributes, surface->header->attribute_count, brick,
                                      sketches, residuals, patch, err);
    if (status != IW_OK) iw_patch_free(patch);
    return status;
}

/* It salvages unless `rough` is null. */
static iw_status decode_entry(const iw_surface *surface, size_t entry, int level, iw_patch *patch,
                              bool *rough, iw_error *err) {
    *patch = (iw_patch){0};
    const iw_header *header = surface->header;
    const iw_brick brick = iw_grid_brick(&header->grid, surface->directory.entries[entry].brick);
    const iw_coding_decoder *decoder = iw_decoder_of(header->coding);
    const bool attributes = header->attribute_count > 0;
    if (level > IW_MAX_LEVELS || !decoder->has_levels || (attributes && level >= header->totals.levels))
        level = IW_MAX_LEVELS;
    iw_decode_request request = {.brick = &brick,
                                 .level = level,
                                 .most_triangles = header->totals.largest_patch,
                                 .basis = header->basis,
                                 .of_mesh = header->of_mesh};
    brick_reader reader = {.salvaging = rough != NULL};
    iw_status status = read_chunk(surface, entry, IW_SLOT_SEAMS, &reader, &request.chunks.seams, err);
    for (int axis = 0; axis < 3 && status == IW_OK; axis++)
        status = read_chunk(surface, iw_directory_find(&surface->directory, brick.neighbours[2 * axis + 1]),
                            IW_SLOT_SEAMS, &reader, &request.chunks.upper_seams[axis], err);
    for (int layer = 0; layer <= level && status == IW_OK; layer++)
        status =
            read_chunk(surface, entry, IW_SLOT_BASE + layer, &reader, &request.chunks.layers[layer], err);
    if (status == IW_OK) status = decoder->decode(&request, patch, err);
    if (status == IW_OK && patch->mesh.triangle_count > header->totals.largest_patch) {
        iw_patch_free(patch);
        status = iw_fail(err, IW_ERR_CORRUPT, "damaged: brick %lld has more triangles than the head allows",
                         (long long)brick.index);
    }
    if (status == IW_OK && attributes)
        status = decode_attributes(surface, entry, &brick, level == IW_MAX_LEVELS, &reader, patch, err);
    for (int i = 0; i < reader.count; i++) iw_free(reader.runs[i]);
    if (rough) *rough = reader.rough;
    return status;
}

iw_status iw_surface_decode(const iw_surface *surface, size_t entry, int level, iw_patch *patch,
                            iw_error *err) {
    return decode_entry(surface, entry, level, patch, NULL, err);
}

iw_status iw_surface_salvage(const iw_surface *surface, size_t entry, int level, iw_patch *patch,
                             iw_brick_fate *fate, iw_error *err) {
    bool rough = false;
    const iw_status status = decode_entry(surface, entry, level, patch, &rough, err);
    *fate = iw_is_damage(status) ? IW_BRICK_LOST : rough ? IW_BRICK_ROUGH : IW_BRICK_WHOLE;
    return iw_is_damage(status) ? IW_OK : status;
}

iw_status iw_surface_copy_chunk(const iw_surface *surface, size_t entry, int slot, iw_bytes *out,
                                iw_error *err) {
    brick_reader reader = {0};
    iw_span chunk = {0};
    const iw_status status = read_chunk(surface, entry, slot, &reader, &chunk, err);
    iw_bytes_append(out, chunk.data, chunk.size);
    iw_free(reader.runs[0]);
    return status == IW_OK && out->failed ? iw_fail_memory(err) : status;
}

iw_status iw_surface_check(const iw_reader *file, const iw_listing *listing, iw_error *err) {
    iw_surface *surface = NULL;
    iw_status status = iw_surface_open(file, listing, UINT64_MAX, &surface, err);
    for (size_t i = 0; status == IW_OK && i < surface->run_count; i++) {
        uint8_t *data = NULL;
        status = is_held(surface, surface->runs[i]) ? read_run(file, surface->runs[i], &data, err)
                                                    : iw_fail(err, IW_ERR_TRUNCATED, "truncated");
        iw_free(data);
    }
    iw_surface_close(&surface);
    return status;
}

bool iw_brick_meets_region(const iw_header *header, const iw_brick *brick, const double region[6]) {
    const double stray = header->totals.max_error; /* a decoded surface may leave its brick by this much */
    double first[3], last[3], low[3], high[3];
    for (int axis = 0; axis < 3; axis++) {
        first[axis] = (double)brick->origin[axis] - stray;
        last[axis] = (double)(brick->origin[axis] + brick->cells[axis]) + stray;
    }
    iw_geometry_bounds(&header->geometry, first, last, low, high);
    for (int axis = 0; axis < 3; axis++)
        if (high[axis] < region[axis] || low[axis] > region[3 + axis]) return false;
    return true;
}

#include "io/container/surface.h"

#include "core/alloc.h"

struct iw_surface {
    const iw_reader *file;
    const iw_header *header;
    iw_body body;
    uint64_t end; /* of what may be read */
};

iw_status iw_surface_open_part(const iw_reader *file, const iw_listing *listing, const iw_body_part *part,
                               iw_surface **surface, iw_error *err) {
    *surface = NULL;
    iw_surface *made = NULL;
    if (!IW_NEW(made, 1)) return iw_fail_memory(err);
    *made = (iw_surface){.file = file, .header = &listing->header, .end = listing->offset + part->bytes};
    const iw_status status = iw_body_index(file, listing, part, &made->body, err);
    if (status != IW_OK) iw_surface_close(&made);
    *surface = made;
    return status;
}

iw_status iw_surface_open(const iw_reader *file, const iw_listing *listing, uint64_t byte_limit,
                          iw_surface **surface, iw_error *err) {
    const uint64_t held = file->size - listing->offset, usable = held < byte_limit ? held : byte_limit;
    const uint64_t base = iw_listing_level_bytes(listing, &listing->header.tiers.bricks, 0);
    const iw_body_part all = {IW_ALL_TIERS, .bytes = usable};
    if (usable >= base) return iw_surface_open_part(file, listing, &all, surface, err);
    *surface = NULL;
    return iw_fail(err, IW_ERR_TRUNCATED, "%llu bytes do not hold the base mesh, which takes %llu",
                   (unsigned long long)usable, (unsigned long long)base);
}

void iw_surface_close(iw_surface **surface) {
    if (!*surface) return;
    iw_body_free(&(*surface)->body);
    iw_free(*surface);
    *surface = NULL;
}

size_t iw_surface_lost_entries(const iw_surface *surface) {
    return surface->body.lost_entries;
}

const iw_header *iw_surface_header(const iw_surface *surface) {
    return surface->header;
}

const iw_directory *iw_surface_directory(const iw_surface *surface) {
    return &surface->body.directory;
}

static bool is_held(const iw_surface *surface, iw_run wanted) {
    return wanted.offset + wanted.size + IW_CHECKSUM_BYTES <= surface->end;
}

/* The runs read for one brick: its own slots, and three neighbours' seams. */
typedef struct {
    uint8_t *runs[IW_SLOTS + 3];
    int count;
    bool salvaging, rough; /* details that are damaged count as zero; and some did */
} brick_reader;

static iw_status read_chunk(const iw_surface *surface, size_t entry, int slot, brick_reader *reader,
                            iw_span *chunk, iw_error *err) {
    if (entry == surface->body.directory.count || surface->body.directory.entries[entry].sizes[slot] == 0)
        return IW_OK;
    const iw_chunk_place place = surface->body.places[entry][slot];
    const bool needed = slot <= IW_SLOT_BASE;
    /* Details are coded by those before them, so none can be read past one that is lost. */
    if (reader->rough && slot != IW_SLOT_SKETCHES) return IW_OK;
    if (!is_held(surface, surface->body.runs[place.run])) {
        reader->rough = true;
        return needed ? iw_fail(err, IW_ERR_TRUNCATED, "truncated") : IW_OK;
    }
    uint8_t **data = &reader->runs[reader->count++];
    const iw_status status = iw_run_read(surface->file, surface->body.runs[place.run], data, err);
    if (status == IW_OK)
        *chunk = (iw_span){*data + place.start, surface->body.directory.entries[entry].sizes[slot]};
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

/* Reads the layers up to the request's level. Where the levels are lattices, it lowers that to those it got.
 */
static iw_status read_shape(const iw_surface *surface, size_t entry, const iw_tier *tier,
                            brick_reader *reader, iw_decode_request *request, iw_error *err) {
    iw_brick_chunks *chunks = &request->chunks;
    iw_status status = read_chunk(surface, entry, IW_SLOT_SEAMS, reader, &chunks->seams, err);
    for (int axis = 0; axis < 3 && status == IW_OK; axis++) {
        const int64_t above = request->brick->neighbours[2 * axis + 1];
        if (above >= 0)
            status = read_chunk(surface, iw_directory_find(&surface->body.directory, tier->first + above),
                                IW_SLOT_SEAMS, reader, &chunks->upper_seams[axis], err);
    }
    for (int layer = 0; layer <= request->level && status == IW_OK; layer++) {
        status = read_chunk(surface, entry, IW_SLOT_BASE + layer, reader, &chunks->layers[layer], err);
        if (reader->rough && iw_decoder_of(tier->coding)->lattices) request->level = layer - 1;
    }
    return status;
}

static iw_status decode_shape(const iw_surface *surface, size_t entry, const iw_tier *tier,
                              brick_reader *reader, iw_decode_request *request, iw_patch *patch,
                              iw_error *err) {
    iw_status status = read_shape(surface, entry, tier, reader, request, err);
    if (status == IW_OK) status = iw_decoder_of(tier->coding)->decode(request, patch, err);
    if (status != IW_OK || patch->mesh.triangle_count <= request->most_triangles) return status;
    iw_patch_free(patch);
    return iw_fail(err, IW_ERR_CORRUPT, "damaged: brick %lld has more triangles than the head allows",
                   (long long)request->brick->index);
}

static iw_status decode_brick(const iw_surface *surface, size_t entry, int level, brick_reader *reader,
                              iw_patch *patch, iw_error *err) {
    const iw_header *header = surface->header;
    const iw_brick brick = iw_grid_brick(&header->grid, surface->body.directory.entries[entry].brick);
    const bool attributes = header->attribute_count > 0;
    if (level > IW_MAX_LEVELS || !iw_decoder_of(header->coding)->has_levels ||
        (attributes && level >= header->totals.levels))
        level = IW_MAX_LEVELS;
    iw_decode_request request = {.brick = &brick,
                                 .level = level,
                                 .most_triangles = header->totals.largest_patch,
                                 .basis = header->basis,
                                 .of_mesh = header->of_mesh};
    const iw_status status =
        decode_shape(surface, entry, &header->tiers.bricks, reader, &request, patch, err);
    return status == IW_OK && attributes
               ? decode_attributes(surface, entry, &brick, level == IW_MAX_LEVELS, reader, patch, err)
               : status;
}

static iw_status decode_node(const iw_surface *surface, size_t entry, const iw_tier *tier, int level,
                             brick_reader *reader, iw_patch *patch, iw_error *err) {
    const iw_node node = iw_node_of(&surface->header->grid, tier->halvings,
                                    surface->body.directory.entries[entry].brick - tier->first);
    iw_decode_request request = {.brick = &node.lattice,
                                 .level = level < tier->last_level ? level : tier->last_level,
                                 .most_triangles = IW_NODE_TRIANGLES};
    const iw_status status = decode_shape(surface, entry, tier, reader, &request, patch, err);
    if (status != IW_OK) return status;
    iw_node_stretch(&node, &patch->mesh);
    const size_t values = surface->header->attribute_count * patch->mesh.vertex_count;
    if (values > 0 && !IW_NEW(patch->values, values)) {
        iw_patch_free(patch);
        return iw_fail_memory(err);
    }
    for (size_t k = 0; k < values; k++) patch->values[k] = NAN;
    return IW_OK;
}

/* It salvages unless `rough` is null. */
static iw_status decode_entry(const iw_surface *surface, size_t entry, int level, iw_patch *patch,
                              bool *rough, iw_error *err) {
    *patch = (iw_patch){0};
    const iw_tier *tier = iw_tier_of(&surface->header->tiers, surface->body.directory.entries[entry].brick);
    brick_reader reader = {.salvaging = rough != NULL};
    const iw_status status = tier->halvings ? decode_node(surface, entry, tier, level, &reader, patch, err)
                                            : decode_brick(surface, entry, level, &reader, patch, err);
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

iw_status iw_surface_check_prefix(const iw_reader *file, const iw_listing *listing, uint64_t bytes,
                                  iw_error *err) {
    if (bytes > file->size - listing->offset) return iw_fail(err, IW_ERR_TRUNCATED, "truncated");
    iw_surface *surface = NULL;
    iw_status status =
        iw_surface_open_part(file, listing, &(iw_body_part){IW_ALL_TIERS, .bytes = bytes}, &surface, err);
    for (size_t i = 0; status == IW_OK && i < surface->body.run_count; i++) {
        uint8_t *data = NULL;
        if (is_held(surface, surface->body.runs[i]))
            status = iw_run_read(file, surface->body.runs[i], &data, err);
        iw_free(data);
    }
    iw_surface_close(&surface);
    return status;
}

iw_status iw_surface_check(const iw_reader *file, const iw_listing *listing, iw_error *err) {
    return iw_surface_check_prefix(file, listing, listing->end - listing->offset, err);
}

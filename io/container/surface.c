#include "io/container/surface.h"

#include "coding/chart/chart.h"
#include "coding/lattice/decode.h"
#include "core/alloc.h"
#include "io/container/charts.h"
#include "io/container/excerpt.h"
#include "io/container/labelling.h"

struct iw_surface {
    const iw_reader *file;
    const iw_header *header;
    iw_body body;
    uint64_t end; /* of what may be read */
    iw_reader excerpt;
    iw_body bricks; /* if the body has only nodes, and those are to be labelled */
};

iw_status iw_surface_open_part(const iw_reader *file, const iw_listing *listing, const iw_body_part *part,
                               iw_surface **surface, iw_error *err) {
    *surface = NULL;
    iw_surface *made = NULL;
    if (!IW_NEW(made, 1)) return iw_fail_memory(err);
    *made = (iw_surface){.file = file, .header = &listing->header, .end = listing->offset + part->bytes};
    iw_status status = iw_body_index(file, listing, part, &made->body, err);
    if (status == IW_OK && part->tier > 0 && listing->header.labels.count > 0)
        status = iw_body_index(file, listing, &(iw_body_part){.bytes = part->bytes, .salvaging = true},
                               &made->bricks, err);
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

iw_status iw_surface_open_excerpt(const iw_header *header, iw_span excerpt, iw_surface **surface,
                                  iw_error *err) {
    if (!IW_NEW(*surface, 1)) return iw_fail_memory(err);
    **surface =
        (iw_surface){&(*surface)->excerpt, header, .end = excerpt.size, .excerpt = iw_memory_reader(excerpt)};
    if (iw_excerpt_index(excerpt, &(*surface)->body)) return IW_OK;
    iw_surface_close(surface);
    return iw_fail_memory(err);
}

void iw_surface_close(iw_surface **surface) {
    if (!*surface) return;
    iw_body_free(&(*surface)->body);
    iw_body_free(&(*surface)->bricks);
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

/* One brick or node while it is decoded. */
typedef struct {
    const iw_surface *surface;
    size_t entry;
    const iw_tier *tier;
    iw_node node; /* of a brick only the box is set */
    iw_decode_request request;
    iw_span chart; /* on a curvilinear grid, that of the finest layer that was read */
    int chart_level;
    int whole_layers; /* how many of the shape's were read before the first that is lost */

    uint8_t *runs[IW_SLOTS + 3]; /* its own slots, and three neighbours' seams */
    int count;
    bool salvaging, rough; /* details that are damaged count as zero; and some did */
    iw_bytes *excerpt;     /* unless null, it gets each chunk that is read */
} brick_reader;

static iw_status read_chunk(brick_reader *reader, size_t entry, int slot, iw_span *chunk, iw_error *err) {
    const iw_surface *surface = reader->surface;
    if (entry == surface->body.directory.count || surface->body.directory.entries[entry].sizes[slot] == 0)
        return IW_OK;
    const iw_chunk_place place = surface->body.places[entry][slot];
    const bool needed = slot <= IW_SLOT_BASE;
    /* Details are coded by those before them, so none can be read past one that is lost. */
    if (reader->rough) return IW_OK;
    if (!is_held(surface, surface->body.runs[place.run])) {
        reader->rough = true;
        return needed ? iw_fail(err, IW_ERR_TRUNCATED, "truncated") : IW_OK;
    }
    uint8_t **data = &reader->runs[reader->count++];
    const iw_status status = iw_run_read(surface->file, surface->body.runs[place.run], data, err);
    if (status == IW_OK)
        *chunk = (iw_span){*data + place.start, surface->body.directory.entries[entry].sizes[slot]};
    if (status == IW_OK && reader->excerpt)
        iw_excerpt_put(reader->excerpt, surface->body.directory.entries[entry].brick, slot, *chunk);
    reader->rough |= status != IW_OK;
    return status == IW_ERR_CORRUPT && reader->salvaging && !needed ? IW_OK : status;
}

/* Reads the layers up to the request's level. Where the levels are lattices, it lowers that to those it got.
 */
static iw_status read_shape(brick_reader *reader, iw_error *err) {
    iw_decode_request *request = &reader->request;
    iw_brick_chunks *chunks = &request->chunks;
    iw_status status = read_chunk(reader, reader->entry, IW_SLOT_SEAMS, &chunks->seams, err);
    for (int axis = 0; axis < 3 && status == IW_OK; axis++) {
        const int64_t above = request->brick->neighbours[2 * axis + 1];
        if (above >= 0)
            status = read_chunk(
                reader, iw_directory_find(&reader->surface->body.directory, reader->tier->first + above),
                IW_SLOT_SEAMS, &chunks->upper_seams[axis], err);
    }
    for (int layer = 0; layer <= request->level && status == IW_OK; layer++) {
        status = read_chunk(reader, reader->entry, IW_SLOT_BASE + layer, &chunks->layers[layer], err);
        reader->whole_layers += !reader->rough;
        if (reader->rough && iw_decoder_of(reader->tier->coding)->lattices) request->level = layer - 1;
    }
    if (status != IW_OK || !reader->surface->header->geometry.curved) return status;
    return reader->tier->coding == IW_CODING_CELLS &&
                   iw_charts_detach(chunks, &reader->chart, &reader->chart_level)
               ? IW_OK
               : iw_fail(err, IW_ERR_CORRUPT, "damaged: a brick lacks its coordinates");
}

/* From the chunks that were read, as if none above `level` had been. */
static iw_status decode_shape(const void *context, int level, iw_patch *patch, iw_error *err) {
    const brick_reader *reader = context;
    iw_decode_request request = reader->request;
    request.level = level;
    for (int layer = level + 1; layer < IW_MAX_LAYERS; layer++) request.chunks.layers[layer] = (iw_span){0};
    const iw_status status = iw_decoder_of(reader->tier->coding)->decode(&request, patch, err);
    if (status == IW_OK && reader->tier->halvings) iw_node_stretch(&reader->node, &patch->mesh);
    if (status != IW_OK || patch->mesh.triangle_count <= request.most_triangles) return status;
    iw_patch_free(patch);
    return iw_fail(err, IW_ERR_CORRUPT, "damaged: brick %lld has more triangles than the head allows",
                   (long long)request.brick->index);
}

/* A level's colours need its shape, and the residuals need everything. */
static iw_status decode_attributes(brick_reader *reader, iw_patch *patch, iw_error *err) {
    const iw_header *header = reader->surface->header;
    iw_colour_request request = {header->attributes,
                                 iw_header_stored_attributes(header),
                                 &reader->node.box,
                                 {decode_shape, reader},
                                 .level = reader->request.level};
    const bool finest = request.level == IW_MAX_LEVELS;
    if (finest) request.level = reader->tier->last_level;
    const bool rough_shape = reader->rough;
    reader->rough = false;
    iw_span sketches = {0};
    iw_status status = read_chunk(reader, reader->entry, IW_SLOT_SKETCHES, &sketches, err);
    for (int layer = 0; layer < reader->whole_layers && status == IW_OK; layer++)
        status = read_chunk(reader, reader->entry, IW_SLOT_COLOURS + layer, &request.layers[layer], err);
    reader->rough |= rough_shape;
    if (status == IW_OK && finest)
        status = read_chunk(reader, reader->entry, IW_SLOT_RESIDUALS, &request.residuals, err);
    if (status != IW_OK) return status;
    return header->sketched
               ? iw_sketched_attributes_decode(request.attributes, request.attribute_count, request.brick,
                                               sketches, request.residuals, patch, err)
               : iw_attributes_decode(&request, patch, err);
}

static void request_brick(brick_reader *reader, int64_t number, int level) {
    const iw_header *header = reader->surface->header;
    reader->node.box = iw_grid_brick(&header->grid, number);
    if (level > IW_MAX_LEVELS || !iw_decoder_of(header->coding)->has_levels ||
        (iw_header_stored_attributes(header) > 0 && level >= header->totals.levels))
        level = IW_MAX_LEVELS;
    reader->request = (iw_decode_request){.brick = &reader->node.box,
                                          .level = level,
                                          .most_triangles = header->totals.largest_patch,
                                          .basis = header->basis,
                                          .of_mesh = header->of_mesh};
}

static void request_node(brick_reader *reader, int64_t number, int level) {
    const iw_tier *tier = reader->tier;
    const iw_header *header = reader->surface->header;
    reader->node = iw_node_of(&header->grid, tier->halvings, number - tier->first);
    reader->request = (iw_decode_request){
        .brick = &reader->node.lattice,
        .level = level < tier->last_level ? level : tier->last_level,
        .most_triangles = header->grid.refinement ? header->totals.largest_patch : IW_NODE_TRIANGLES};
}

/* The cells from plane to plane of the lattice that was read; 1 for a patch with the contour's own parts. */
static int32_t stride_of(const brick_reader *reader) {
    const int coarser = IW_ALL_SIGNS_LAYER - reader->request.level,
              halvings = reader->tier->halvings + (coarser > 0 ? coarser : 0);
    const bool one_form = reader->tier->halvings == 0 && reader->tier->last_level == 0;
    if (one_form || !iw_decoder_of(reader->tier->coding)->lattices) return 1;
    return 1 << (halvings < IW_MOST_HALVINGS ? halvings : IW_MOST_HALVINGS);
}

static iw_status decode_fine_brick(const void *context, int64_t number, iw_patch *patch, iw_error *err) {
    iw_surface bricks = *(const iw_surface *)context;
    if (bricks.bricks.directory.count > 0) bricks.body = bricks.bricks;
    brick_reader reader = {&bricks, iw_directory_find(&bricks.body.directory, number),
                           .tier = &bricks.header->tiers.bricks, .salvaging = true};
    request_brick(&reader, number,
                  iw_decoder_of(reader.tier->coding)->lattices ? IW_ALL_SIGNS_LAYER : IW_MAX_LEVELS);
    iw_status status = read_shape(&reader, err);
    if (status == IW_OK && stride_of(&reader) == 1)
        status = decode_shape(&reader, reader.request.level, patch, err);
    for (int i = 0; i < reader.count; i++) iw_free(reader.runs[i]);
    return iw_is_damage(status) ? IW_OK : status;
}

/* It salvages unless `rough` is null. */
static iw_status decode_entry(const iw_surface *surface, size_t entry, int level, iw_patch *patch,
                              bool *rough, iw_error *err) {
    *patch = (iw_patch){0};
    const int64_t number = surface->body.directory.entries[entry].brick;
    brick_reader reader = {surface, entry, iw_tier_of(&surface->header->tiers, number),
                           .salvaging = rough != NULL};
    (reader.tier->halvings ? request_node : request_brick)(&reader, number, level);
    iw_status status = read_shape(&reader, err);
    if (status == IW_OK) status = decode_shape(&reader, reader.request.level, patch, err);
    if (status == IW_OK && surface->header->geometry.curved)
        status = iw_chart_decode(reader.chart,
                                 &(iw_chart_site){&surface->header->geometry, &reader.node.box,
                                                  reader.tier->halvings ? &reader.node : NULL},
                                 reader.chart_level, patch, err);
    if (status == IW_OK && iw_header_stored_attributes(surface->header) > 0)
        status = decode_attributes(&reader, patch, err);
    if (status == IW_OK && surface->header->labels.count > 0)
        status = iw_label_patch(surface->header, &reader.node.box, stride_of(&reader),
                                &(iw_fine_bricks){decode_fine_brick, surface}, patch, err);
    if (status != IW_OK) iw_patch_free(patch);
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

iw_status iw_surface_excerpt(const iw_surface *surface, size_t entry, iw_bytes *excerpt, iw_error *err) {
    const int64_t number = surface->body.directory.entries[entry].brick;
    brick_reader reader = {surface, entry, iw_tier_of(&surface->header->tiers, number), .excerpt = excerpt};
    request_brick(&reader, number, IW_MAX_LEVELS);
    iw_excerpt_put(excerpt, number, IW_SLOT_BASE, (iw_span){0});
    const iw_status status = read_shape(&reader, err);
    for (int i = 0; i < reader.count; i++) iw_free(reader.runs[i]);
    return status == IW_OK && excerpt->failed ? iw_fail_memory(err) : status;
}

iw_status iw_surface_copy_chunk(const iw_surface *surface, size_t entry, int slot, iw_bytes *out,
                                iw_error *err) {
    brick_reader reader = {.surface = surface};
    iw_span chunk = {0};
    const iw_status status = read_chunk(&reader, entry, slot, &chunk, err);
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

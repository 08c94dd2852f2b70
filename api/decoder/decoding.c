/* Decoding one surface, piece by piece or whole. */
#include "api/decoder/decoder.h"
#include "core/alloc.h"
#include "core/placer.h"
#include "core/weld.h"
#include "io/container/detail.h"

#include <string.h>

struct iw_decoding {
    const iw_decoder *decoder;
    const iw_listing *listing;
    iw_limits limits;
    double region[6];
    iw_selection selection;
};

static iw_status check_choice(const iw_decoder *decoder, int64_t surface, int level, int overview,
                              const double *region, iw_error *err) {
    if (!iw_decoder_surface(decoder, surface))
        return iw_fail(err, IW_ERR_USAGE, "there is no surface %lld: they run from 0 to %zu",
                       (long long)surface, decoder->archive.count - 1);
    if (level < IW_ALL_LEVELS) return iw_fail(err, IW_ERR_USAGE, "there is no level %d", level);
    if (overview < 0) return iw_fail(err, IW_ERR_USAGE, "there is no overview %d", overview);
    for (int axis = 0; region && axis < 3; axis++)
        if (!(region[axis] <= region[3 + axis]))
            return iw_fail(err, IW_ERR_USAGE, "the region's %c does not run from low to high", 'x' + axis);
    return IW_OK;
}

iw_status iw_decoding_open_within(const iw_decoder *decoder, int64_t surface, int level, int overview,
                                  uint64_t triangle_limit, uint64_t byte_limit, const double *region,
                                  iw_decoding **decoding, iw_error *err) {
    if (!decoding) return iw_fail_null(err, "the place for the decoding");
    *decoding = NULL;
    if (!decoder) return iw_fail_null(err, "the decoder");
    iw_status status = check_choice(decoder, surface, level, overview, region, err);
    if (status != IW_OK) return iw_decoder_blame(decoder, status, err);
    iw_decoding *made = NULL;
    if (!IW_NEW(made, 1)) return iw_fail_memory(err);
    const iw_listing *listing = &decoder->archive.surfaces[surface];
    *made = (iw_decoding){.decoder = decoder, .listing = listing};
    if (region) memcpy(made->region, region, sizeof made->region);
    made->limits = (iw_limits){.level = level == IW_ALL_LEVELS ? IW_MAX_LEVELS : level,
                               .overview = overview,
                               .triangles = triangle_limit,
                               .bytes = byte_limit,
                               .region = region ? made->region : NULL};
    status = iw_select(&decoder->source.reader, listing, &made->limits, NULL, &made->selection, err);
    if (status == IW_OK)
        *decoding = made;
    else
        iw_decoding_close(made);
    return iw_decoder_blame(decoder, status, err);
}

iw_status iw_decoding_open(const iw_decoder *decoder, int64_t surface, int level, uint64_t byte_limit,
                           const double *region, iw_decoding **decoding, iw_error *err) {
    return iw_decoding_open_within(decoder, surface, level, 0, IW_ALL_TRIANGLES, byte_limit, region, decoding,
                                   err);
}

iw_status iw_decoding_set_view(iw_decoding *decoding, const double *camera, int width, int height,
                               double pixel_error, uint64_t triangle_budget, iw_error *err) {
    if (!decoding) return iw_fail_null(err, "the decoding");
    if (camera && !(width > 0 && height > 0 && pixel_error >= 0))
        return iw_fail(err, IW_ERR_USAGE, "a picture needs a size above 0, and an error that is not below 0");
    iw_sight view = {.pixel_error = pixel_error, .coloured = true, .triangles = (double)triangle_budget};
    for (int k = 0; camera && k < 4; k++) {
        view.rows[0][k] = (camera[k] + camera[12 + k]) * width / 2;
        view.rows[1][k] = (camera[4 + k] + camera[12 + k]) * height / 2;
        view.rows[2][k] = camera[12 + k];
        view.depths[k] = camera[8 + k];
        view.width = width;
        view.height = height;
        if (!isfinite(view.rows[0][k] + view.rows[1][k] + view.depths[k]))
            return iw_fail(err, IW_ERR_USAGE, "the camera's matrix is not finite");
    }
    const iw_status status = iw_selection_follow(&decoding->decoder->source.reader, decoding->listing,
                                                 &decoding->limits, &view, &decoding->selection, err);
    return iw_decoder_blame(decoding->decoder, status, err);
}

void iw_decoding_close(iw_decoding *decoding) {
    if (!decoding) return;
    iw_selection_free(&decoding->selection);
    iw_free(decoding);
}

int64_t iw_decoding_piece_count(const iw_decoding *decoding) {
    return decoding ? (int64_t)decoding->selection.count : 0;
}

/* No joint's key starts with the bits 01, which leaves those ids to the other vertices. */
static const uint64_t UNSHARED = (uint64_t)1 << 62;

/* The public form of a mesh, while patches are added to it. */
typedef struct {
    const iw_header *header;
    iw_decoded *mesh; /* until the end, `values` holds each point's together */
    size_t point_capacity, triangle_capacity, value_capacity;
} mesh_builder;

static bool make_room(mesh_builder *builder, uint64_t points, uint64_t triangles) {
    iw_decoded *mesh = builder->mesh;
    const uint64_t most = SIZE_MAX / IW_MOST_ATTRIBUTES;
    return points < most && triangles < most &&
           IW_RESERVE(mesh->points, builder->point_capacity, 3 * (size_t)points) &&
           IW_RESERVE(mesh->values, builder->value_capacity,
                      builder->header->attribute_count * (size_t)points) &&
           IW_RESERVE(mesh->triangles, builder->triangle_capacity, 3 * (size_t)triangles);
}

/* Appends the patch's own vertices and its triangles, or with a null `weld` all vertices of the only patch.
 */
static bool add_patch(mesh_builder *builder, const iw_brick *brick, const iw_patch *patch,
                      const iw_weld *weld) {
    iw_decoded *mesh = builder->mesh;
    const iw_mesh *from = &patch->mesh;
    if (!make_room(builder, (uint64_t)mesh->point_count + from->vertex_count,
                   (uint64_t)mesh->triangle_count + from->triangle_count))
        return false;
    const size_t attributes = builder->header->attribute_count;
    const iw_placer placer = iw_placer_of(&builder->header->geometry, brick);
    for (uint32_t v = 0; v < from->vertex_count; v++) {
        if (weld && weld->numbers[v] != (uint64_t)mesh->point_count) continue;
        const size_t point = (size_t)mesh->point_count++;
        iw_place_vertex(&placer, patch, v, mesh->points + 3 * point);
        for (size_t a = 0; a < attributes; a++)
            mesh->values[point * attributes + a] =
                patch->values ? patch->values[a * from->vertex_count + v] : NAN;
    }
    const bool mirrored = iw_geometry_mirrors(&builder->header->geometry);
    const int order[3] = {0, 1 + mirrored, 2 - mirrored};
    for (size_t t = 0; t < from->triangle_count; t++, mesh->triangle_count++)
        for (int k = 0; k < 3; k++) {
            const uint32_t v = from->corners[3 * t + (size_t)order[k]];
            mesh->triangles[3 * mesh->triangle_count + k] = (int64_t)(weld ? weld->numbers[v] : v);
        }
    return true;
}

/* Names the vertices of the only patch, which is the directory's entry `entry`. */
static bool add_ids(iw_decoded *mesh, size_t entry, const iw_patch *patch) {
    if (!IW_NEW(mesh->ids, patch->mesh.vertex_count)) return false;
    for (uint32_t v = 0; v < patch->mesh.vertex_count; v++)
        mesh->ids[v] = (int64_t)(UNSHARED | (uint64_t)entry << 32 | v);
    for (uint32_t j = 0; j < patch->joint_count; j++)
        mesh->ids[patch->joints[j].vertex] = (int64_t)patch->joints[j].key;
    return true;
}

static bool gather_attributes(iw_decoded *mesh, size_t attributes) {
    const size_t points = (size_t)mesh->point_count;
    mesh->attribute_count = (int64_t)attributes;
    if (attributes == 1) return true;
    double *values = NULL;
    if (!IW_NEW(values, points * attributes)) return false;
    for (size_t a = 0; mesh->values && a < attributes; a++)
        for (size_t p = 0; p < points; p++) values[a * points + p] = mesh->values[p * attributes + a];
    iw_free(mesh->values);
    mesh->values = values;
    return true;
}

void iw_decoded_free(iw_decoded *mesh) {
    if (!mesh) return;
    IW_FREE(mesh->points, mesh->triangles, mesh->values, mesh->ids, mesh);
}

/* Empty arrays are not null either, so that callers need no special case. */
static bool begin_mesh(mesh_builder *builder) {
    return IW_NEW_ZERO(builder->mesh, 1) && make_room(builder, 1, 1);
}

/* Hands the mesh over if it is `sound` and there is the memory, and else frees it. */
static bool end_mesh(mesh_builder *builder, bool sound, iw_decoded **mesh) {
    sound = sound && gather_attributes(builder->mesh, builder->header->attribute_count);
    if (!sound) iw_decoded_free(builder->mesh);
    *mesh = sound ? builder->mesh : NULL;
    return sound;
}

bool iw_decoded_of(const iw_header *header, const iw_brick *brick, size_t entry, const iw_patch *patch,
                   iw_decoded **mesh) {
    mesh_builder builder = {.header = header};
    const bool room = begin_mesh(&builder) && add_ids(builder.mesh, entry, patch) &&
                      add_patch(&builder, brick, patch, NULL);
    return end_mesh(&builder, room, mesh);
}

/* A whole mesh while its pieces come. */
typedef struct {
    mesh_builder builder;
    iw_welder welder;
    iw_rim **rims; /* null, or one for each piece */
} mesh_joiner;

static bool weld_patch(mesh_joiner *joiner, const iw_brick *brick, const iw_patch *patch) {
    iw_weld weld = {0};
    /* The stitches need all joints, so then the welder never leaves the first slab. */
    const bool room = iw_welder_add(&joiner->welder, joiner->rims ? &(iw_brick){0} : brick, patch, &weld) &&
                      add_patch(&joiner->builder, brick, patch, &weld);
    iw_free(weld.numbers);
    return room;
}

iw_status iw_decoding_patch(const iw_decoding *decoding, size_t piece, iw_patch *patch, iw_error *err) {
    return iw_selection_decode(&decoding->selection, piece, patch, NULL, err);
}

static iw_status join_pieces(const iw_decoding *decoding, const iw_patch_supply *supply, mesh_joiner *joiner,
                             iw_error *err) {
    const iw_selection *selection = &decoding->selection;
    iw_status status = IW_OK;
    iw_patch patch = {0};
    for (size_t piece = 0; piece < selection->count && status == IW_OK; piece++) {
        const iw_brick brick = iw_selection_box(selection, piece);
        status = supply ? supply->take(supply->context, piece, &patch, err)
                        : iw_decoding_patch(decoding, piece, &patch, err);
        if (status == IW_OK && joiner->rims) joiner->rims[piece] = iw_selection_rim(selection, piece, &patch);
        if (status == IW_OK &&
            ((joiner->rims && !joiner->rims[piece]) || !weld_patch(joiner, &brick, &patch)))
            status = iw_fail_memory(err);
        iw_patch_free(&patch);
    }
    if (status == IW_OK && joiner->rims &&
        !(iw_stitch(joiner->rims, selection->count, &patch) && weld_patch(joiner, &(iw_brick){0}, &patch)))
        status = iw_fail_memory(err);
    iw_patch_free(&patch);
    return status;
}

static iw_status check_pointers(const iw_decoding *decoding, iw_decoded **mesh, iw_error *err) {
    if (!mesh) return iw_fail_null(err, "the place for the mesh");
    *mesh = NULL;
    return decoding ? IW_OK : iw_fail_null(err, "the decoding");
}

iw_status iw_decoding_piece(const iw_decoding *decoding, int64_t piece, iw_decoded **mesh, iw_error *err) {
    iw_status status = check_pointers(decoding, mesh, err);
    if (status != IW_OK) return status;
    if (piece < 0 || piece >= iw_decoding_piece_count(decoding))
        return iw_fail(err, IW_ERR_USAGE, "there is no piece %lld among %zu", (long long)piece,
                       decoding->selection.count);
    const iw_selection *selection = &decoding->selection;
    const iw_brick brick = iw_selection_box(selection, (size_t)piece);
    iw_patch patch;
    status = iw_decoding_patch(decoding, (size_t)piece, &patch, err);
    if (status == IW_OK &&
        !iw_decoded_of(&decoding->listing->header, &brick, selection->entries[piece], &patch, mesh))
        status = iw_fail_memory(err);
    iw_patch_free(&patch);
    return iw_decoder_blame(decoding->decoder, status, err);
}

iw_status iw_decoding_join(const iw_decoding *decoding, const iw_patch_supply *supply, iw_decoded **mesh,
                           iw_error *err) {
    const iw_selection *selection = &decoding->selection;
    mesh_joiner joiner = {.builder.header = &decoding->listing->header};
    const bool cracks = iw_selection_has_cracks(selection);
    if (cracks) joiner.rims = iw_alloc_zero(selection->count, sizeof(iw_rim *));
    iw_status status = (!cracks || joiner.rims) && begin_mesh(&joiner.builder)
                           ? join_pieces(decoding, supply, &joiner, err)
                           : iw_fail_memory(err);
    if (!end_mesh(&joiner.builder, status == IW_OK, mesh) && status == IW_OK) status = iw_fail_memory(err);
    for (size_t piece = 0; joiner.rims && piece < selection->count; piece++) iw_free(joiner.rims[piece]);
    iw_free(joiner.rims);
    iw_frontier_free(&joiner.welder.frontier);
    return iw_decoder_blame(decoding->decoder, status, err);
}

iw_status iw_decoding_mesh(const iw_decoding *decoding, iw_decoded **mesh, iw_error *err) {
    const iw_status status = check_pointers(decoding, mesh, err);
    return status == IW_OK ? iw_decoding_join(decoding, NULL, mesh, err) : status;
}

/* Decoding one surface, piece by piece or whole. */
#include "api/decoder/decoder.h"
#include "core/alloc.h"
#include "core/placer.h"
#include "core/weld.h"
#include "io/container/selection.h"

struct iw_decoding {
    const iw_decoder *decoder;
    const iw_header *header;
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
    *made = (iw_decoding){.decoder = decoder, .header = &listing->header};
    const iw_limits limits = {.level = level == IW_ALL_LEVELS ? IW_MAX_LEVELS : level,
                              .overview = overview,
                              .triangles = triangle_limit,
                              .bytes = byte_limit,
                              .region = region};
    status = iw_select(&decoder->source.reader, listing, &limits, NULL, &made->selection, err);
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

/* Without a welder the piece stands alone, and gets ids. */
static iw_status add_piece(const iw_decoding *decoding, size_t piece, iw_welder *welder,
                           mesh_builder *builder, iw_error *err) {
    const iw_brick brick = iw_selection_box(&decoding->selection, piece);
    iw_patch patch;
    iw_weld weld = {0};
    iw_status status = iw_selection_decode(&decoding->selection, piece, &patch, NULL, err);
    if (status == IW_OK) {
        const bool named = welder ? iw_welder_add(welder, &brick, &patch, &weld)
                                  : add_ids(builder->mesh, decoding->selection.entries[piece], &patch);
        if (!named || !add_patch(builder, &brick, &patch, welder ? &weld : NULL))
            status = iw_fail_memory(err);
    }
    iw_free(weld.numbers);
    iw_patch_free(&patch);
    return status;
}

static iw_status decode_pieces(const iw_decoding *decoding, size_t first, size_t end, iw_welder *welder,
                               iw_decoded **mesh, iw_error *err) {
    mesh_builder builder = {.header = decoding->header};
    /* Empty arrays are not null either, so that callers need no special case. */
    iw_status status =
        IW_NEW_ZERO(builder.mesh, 1) && make_room(&builder, 1, 1) ? IW_OK : iw_fail_memory(err);
    for (size_t piece = first; piece < end && status == IW_OK; piece++)
        status = add_piece(decoding, piece, welder, &builder, err);
    if (status == IW_OK && !gather_attributes(builder.mesh, decoding->header->attribute_count))
        status = iw_fail_memory(err);
    if (status == IW_OK)
        *mesh = builder.mesh;
    else
        iw_decoded_free(builder.mesh);
    return iw_decoder_blame(decoding->decoder, status, err);
}

static iw_status check_pointers(const iw_decoding *decoding, iw_decoded **mesh, iw_error *err) {
    if (!mesh) return iw_fail_null(err, "the place for the mesh");
    *mesh = NULL;
    return decoding ? IW_OK : iw_fail_null(err, "the decoding");
}

iw_status iw_decoding_piece(const iw_decoding *decoding, int64_t piece, iw_decoded **mesh, iw_error *err) {
    const iw_status status = check_pointers(decoding, mesh, err);
    if (status != IW_OK) return status;
    if (piece < 0 || piece >= iw_decoding_piece_count(decoding))
        return iw_fail(err, IW_ERR_USAGE, "there is no piece %lld among %zu", (long long)piece,
                       decoding->selection.count);
    return decode_pieces(decoding, (size_t)piece, (size_t)piece + 1, NULL, mesh, err);
}

iw_status iw_decoding_mesh(const iw_decoding *decoding, iw_decoded **mesh, iw_error *err) {
    iw_status status = check_pointers(decoding, mesh, err);
    if (status != IW_OK) return status;
    iw_welder welder = {0};
    status = decode_pieces(decoding, 0, decoding->selection.count, &welder, mesh, err);
    iw_frontier_free(&welder.frontier);
    return status;
}

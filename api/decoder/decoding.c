/* Decoding one surface, piece by piece or whole. */
#include "api/decoder/decoded.h"
#include "api/decoder/decoder.h"
#include "core/alloc.h"
#include "io/container/region.h"
#include "io/container/surface.h"

struct iw_decoding {
    const iw_decoder *decoder;
    const iw_header *header;
    iw_surface *surface;
    int level;
    size_t piece_count;
    size_t *entries; /* of the directory, one for each piece */
};

static iw_brick brick_of(const iw_decoding *decoding, size_t entry) {
    return iw_grid_brick(&decoding->header->grid,
                         iw_surface_directory(decoding->surface)->entries[entry].brick);
}

static bool choose_pieces(iw_decoding *decoding, const double *region) {
    const size_t count = iw_surface_directory(decoding->surface)->count;
    if (!IW_NEW(decoding->entries, count)) return false;
    for (size_t entry = 0; entry < count; entry++) {
        const iw_brick brick = brick_of(decoding, entry);
        if (!region || iw_brick_meets_region(decoding->header, &brick, region))
            decoding->entries[decoding->piece_count++] = entry;
    }
    return true;
}

static iw_status check_choice(const iw_decoder *decoder, int64_t surface, int level, const double *region,
                              iw_error *err) {
    if (!iw_decoder_surface(decoder, surface))
        return iw_fail(err, IW_ERR_USAGE, "there is no surface %lld: they run from 0 to %zu",
                       (long long)surface, decoder->archive.count - 1);
    if (level < IW_ALL_LEVELS) return iw_fail(err, IW_ERR_USAGE, "there is no level %d", level);
    for (int axis = 0; region && axis < 3; axis++)
        if (!(region[axis] <= region[3 + axis]))
            return iw_fail(err, IW_ERR_USAGE, "the region's %c does not run from low to high", 'x' + axis);
    return IW_OK;
}

iw_status iw_decoding_open(const iw_decoder *decoder, int64_t surface, int level, uint64_t byte_limit,
                           const double *region, iw_decoding **decoding, iw_error *err) {
    if (!decoding) return iw_fail_null(err, "the place for the decoding");
    *decoding = NULL;
    if (!decoder) return iw_fail_null(err, "the decoder");
    iw_status status = check_choice(decoder, surface, level, region, err);
    if (status != IW_OK) return iw_decoder_blame(decoder, status, err);
    iw_decoding *made = NULL;
    if (!IW_NEW(made, 1)) return iw_fail_memory(err);
    const iw_listing *listing = &decoder->archive.surfaces[surface];
    *made = (iw_decoding){.decoder = decoder,
                          .header = &listing->header,
                          .level = level == IW_ALL_LEVELS ? IW_MAX_LEVELS : level};
    status = iw_surface_open(&decoder->source.reader, listing,
                             byte_limit == IW_ALL_BYTES ? UINT64_MAX : byte_limit, &made->surface, err);
    if (status == IW_OK && !choose_pieces(made, region)) status = iw_fail_memory(err);
    if (status == IW_OK)
        *decoding = made;
    else
        iw_decoding_close(made);
    return iw_decoder_blame(decoder, status, err);
}

void iw_decoding_close(iw_decoding *decoding) {
    if (!decoding) return;
    iw_surface_close(&decoding->surface);
    iw_free(decoding->entries);
    iw_free(decoding);
}

int64_t iw_decoding_piece_count(const iw_decoding *decoding) {
    return decoding ? (int64_t)decoding->piece_count : 0;
}

/* Without a welder the piece stands alone, and gets ids. */
static iw_status add_piece(const iw_decoding *decoding, size_t piece, iw_welder *welder,
                           iw_decoded_builder *builder, iw_error *err) {
    const size_t entry = decoding->entries[piece];
    const iw_brick brick = brick_of(decoding, entry);
    iw_patch patch;
    iw_weld weld = {0};
    iw_status status = iw_surface_decode(decoding->surface, entry, decoding->level, &patch, err);
    if (status == IW_OK) {
        const bool named = welder ? iw_welder_add(welder, &brick, &patch, &weld)
                                  : iw_decoded_add_ids(builder, entry, &patch);
        if (!named || !iw_decoded_add(builder, &brick, &patch, welder ? &weld : NULL))
            status = iw_fail_memory(err);
    }
    iw_free(weld.numbers);
    iw_patch_free(&patch);
    return status;
}

static iw_status decode_pieces(const iw_decoding *decoding, size_t first, size_t end, iw_welder *welder,
                               iw_decoded **mesh, iw_error *err) {
    iw_decoded_builder builder = {.header = decoding->header};
    iw_status status = IW_OK;
    for (size_t piece = first; piece < end && status == IW_OK; piece++)
        status = add_piece(decoding, piece, welder, &builder, err);
    if (status == IW_OK) *mesh = iw_decoded_finish(&builder);
    if (status == IW_OK && !*mesh) status = iw_fail_memory(err);
    iw_decoded_builder_free(&builder);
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
                       decoding->piece_count);
    return decode_pieces(decoding, (size_t)piece, (size_t)piece + 1, NULL, mesh, err);
}

iw_status iw_decoding_mesh(const iw_decoding *decoding, iw_decoded **mesh, iw_error *err) {
    iw_status status = check_pointers(decoding, mesh, err);
    if (status != IW_OK) return status;
    iw_welder welder = {0};
    status = decode_pieces(decoding, 0, decoding->piece_count, &welder, mesh, err);
    iw_frontier_free(&welder.frontier);
    return status;
}

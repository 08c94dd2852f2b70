/* The public decoder, for view/page/src/decoder.js. Results go to the script by name, so that it needs to
 * know the layout of no struct. */
#include "api/decoder/decoder.h"
#include "core/alloc.h"

#include <stdlib.h>
#include <string.h>

/* The script's. An array lasts only for the call. */
void script_read(double offset, void *data, size_t size);
void script_begin(const char *kind);
void script_number(const char *name, double value);
void script_text(const char *name, const char *text);
void script_array(const char *name, const void *items, size_t count);
void script_fail(iw_status status, const char *message);

static int read_at(void *context, uint64_t offset, void *data, size_t size) {
    (void)context;
    script_read((double)offset, data, size);
    return 0;
}

static int succeeded(iw_status status, const iw_error *err) {
    if (status != IW_OK) script_fail(status, err->message);
    return status == IW_OK;
}

iw_decoder *bridge_open(double size, int flags) {
    iw_decoder *decoder = NULL;
    iw_error err;
    (void)succeeded(iw_decoder_open_callback(read_at, NULL, (uint64_t)size, flags, &decoder, &err), &err);
    return decoder;
}

static void tell_surface(const iw_surface_info *info, int64_t pieces) {
    script_begin("surface");
    script_text("source", info->source);
    script_text("field", info->dataset);
    script_text("coding", info->basis);
    script_text("lengthUnit", info->length_unit);
    script_text("valueUnit", info->value_unit);
    script_number("step", (double)info->step);
    script_number("time", info->time);
    script_number("isovalue", info->isovalue);
    script_array("bounds", info->bounds, 6);
    script_number("cellSize", info->cell_size);
    script_number("rms", info->rms);
    script_number("maxError", info->max_error);
    script_number("levels", (double)info->levels);
    script_number("offset", (double)info->offset);
    script_number("size", (double)info->bytes);
    script_number("pieces", (double)pieces);
}

static void tell_attribute(const iw_attribute_info *info) {
    script_begin("attribute");
    script_text("name", info->name);
    script_text("unit", info->unit);
    script_number("low", info->low);
    script_number("high", info->high);
}

static iw_decoding *start(const iw_decoder *decoder, int64_t surface, int level) {
    iw_decoding *decoding = NULL;
    iw_error err;
    (void)succeeded(iw_decoding_open(decoder, surface, level, IW_ALL_BYTES, NULL, &decoding, &err), &err);
    return decoding;
}

/* Stops at a surface that cannot be decoded. */
void bridge_list(const iw_decoder *decoder) {
    for (int64_t surface = 0; surface < iw_decoder_surface_count(decoder); surface++) {
        const iw_surface_info *info = iw_decoder_surface(decoder, surface);
        iw_decoding *decoding = start(decoder, surface, 0);
        if (!decoding) return;
        tell_surface(info, iw_decoding_piece_count(decoding));
        iw_decoding_close(decoding);
        const iw_listing *listing = &decoder->archive.surfaces[surface];
        script_number("headSize", (double)(listing->body_offset - info->offset));
        script_number("baseSize", (double)iw_listing_level_bytes(listing, &listing->header.tiers.bricks, 0));
        for (int64_t a = 0; a < info->attribute_count; a++)
            tell_attribute(iw_decoder_attribute(decoder, surface, a));
    }
}

/* Each of the `count` surfaces is the size of its head in digits, a space, its file's name, a zero, and the
 * head. */
static iw_status open_heads(const char *bytes, int count, iw_decoder **decoders, const char **names,
                            iw_error *err) {
    iw_status status = IW_OK;
    for (int k = 0; k < count && status == IW_OK; k++) {
        char *name = NULL;
        const size_t size = strtoul(bytes, &name, 10);
        names[k] = name + 1;
        bytes = strchr(name, 0) + 1 + size;
        status = iw_decoder_open_memory(bytes - size, size, IW_OPEN_PARTIAL, &decoders[k], err);
    }
    return status;
}

static void tell_entry(const iw_timeline_entry *entry) {
    script_begin("entry");
    script_number("file", (double)entry->file);
    script_number("series", (double)entry->series);
    script_number("step", (double)entry->step);
    script_number("time", entry->time);
}

void bridge_timeline(size_t size, int count) {
    char *bytes = NULL;
    iw_decoder **decoders = NULL;
    const char **names = NULL;
    iw_timeline *timeline = NULL;
    iw_error err;
    iw_status status = IW_NEW(bytes, size) &&
                               (decoders = iw_alloc_zero(count, sizeof(iw_decoder *))) != NULL &&
                               IW_NEW(names, count)
                           ? IW_OK
                           : iw_fail_memory(&err);
    if (status == IW_OK) script_read(0, bytes, size);
    if (status == IW_OK) status = open_heads(bytes, count, decoders, names, &err);
    if (status == IW_OK) status = iw_timeline_open(decoders, names, count, &timeline, &err);
    (void)succeeded(status, &err);
    for (int64_t place = 0; place < iw_timeline_count(timeline); place++)
        tell_entry(iw_timeline_at(timeline, place));
    iw_timeline_close(timeline);
    for (int k = 0; decoders && k < count; k++) iw_decoder_close(decoders[k]);
    IW_FREE(bytes, decoders, names);
}

/* Of the file's first surface. */
iw_decoding *bridge_start(const iw_decoder *decoder, int level) {
    return start(decoder, 0, level);
}

void bridge_piece(const iw_decoding *decoding, int piece) {
    iw_decoded *mesh = NULL;
    iw_error err;
    if (!succeeded(iw_decoding_piece(decoding, piece, &mesh, &err), &err)) return;
    const size_t points = (size_t)mesh->point_count;
    script_begin("piece");
    script_array("points", mesh->points, 3 * points);
    script_array("values", mesh->values, (size_t)mesh->attribute_count * points);
    script_array("ids", mesh->ids, points);
    script_array("triangles", mesh->triangles, 3 * (size_t)mesh->triangle_count);
    iw_decoded_free(mesh);
}

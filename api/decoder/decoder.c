/* Opening a file, and listing what it holds. */
#include "api/decoder/decoder.h"

#include "core/alloc.h"
#include "core/placer.h"
#include "io/container/labelling.h"

#include <math.h>

const char *iw_version(void) {
    return IW_VERSION;
}

static iw_surface_info describe(const iw_listing *listing) {
    const iw_header *header = &listing->header;
    iw_surface_info info = {.source = iw_header_text(header, IW_TEXT_SOURCE),
                            .dataset = iw_header_text(header, IW_TEXT_DATASET),
                            .basis = iw_header_basis_name(header),
                            .length_unit = iw_header_text(header, IW_TEXT_LENGTH_UNIT),
                            .value_unit = iw_header_text(header, IW_TEXT_VALUE_UNIT),
                            .step = header->step,
                            .time = header->has_time ? header->time : NAN,
                            .isovalue = header->of_mesh ? NAN : header->isovalue,
                            .cell_size = iw_geometry_finest_spacing(&header->geometry),
                            .rms = header->totals.rms,
                            .max_error = header->totals.max_error,
                            .levels = header->totals.levels,
                            .offset = listing->offset,
                            .bytes = listing->end - listing->offset,
                            .base_bytes = iw_listing_base_bytes(listing)};
    for (int axis = 0; axis < 3; axis++) {
        info.axis_names[axis] = iw_header_axis_name(header, axis);
        info.axis_units[axis] = iw_header_axis_unit(header, axis);
    }
    iw_domain_bounds(&header->geometry, info.bounds, info.bounds + 3);
    return info;
}

void iw_decoder_list_attributes(iw_decoder *decoder, size_t surface) {
    const iw_header *header = &decoder->archive.surfaces[surface].header;
    iw_decoder_entry *entry = &decoder->entries[surface];
    entry->info.attribute_count = (int64_t)header->attribute_count;
    for (size_t a = 0; a < header->attribute_count; a++) {
        const iw_attribute *from = &header->attributes[a];
        entry->attributes[a] =
            (iw_attribute_info){from->name,       from->unit,        from->scale.low,
                                from->scale.high, from->scale.error, iw_relative_bound(&from->scale),
                                from->categorical};
    }
}

/* Of the surfaces that can take them, with one more for the tracks. */
static iw_status add_labels(iw_archive *archive, iw_error *err) {
    iw_status status = IW_OK;
    for (size_t s = 0; s < archive->count && status == IW_OK; s++) {
        iw_header *header = &archive->surfaces[s].header;
        if (iw_require_membership(header, NULL) == IW_OK &&
            header->attribute_count + IW_COMPONENT_LABELS < IW_MOST_ATTRIBUTES)
            status = iw_label_components(header, err);
    }
    return status;
}

static bool list_entries(iw_decoder *decoder) {
    if (!IW_NEW_ZERO(decoder->entries, decoder->archive.count)) return false;
    for (size_t s = 0; s < decoder->archive.count; s++) {
        const iw_listing *listing = &decoder->archive.surfaces[s];
        iw_decoder_entry *entry = &decoder->entries[s];
        entry->info = describe(listing);
        if (!IW_NEW(entry->attributes, listing->header.attribute_count + 1)) return false;
        iw_decoder_list_attributes(decoder, s);
    }
    return true;
}

static void release(const iw_decoder_source *source) {
    if (source->release) source->release((void *)source->reader.context);
}

iw_status iw_decoder_blame(const iw_decoder *decoder, iw_status status, iw_error *err) {
    if (status != IW_OK && decoder->source.name) iw_error_prefix(err, "%s", decoder->source.name);
    return status;
}

static iw_status read_headers(iw_decoder *decoder, int flags, iw_error *err) {
    if (flags & ~(IW_OPEN_PARTIAL | IW_OPEN_LABELS))
        return iw_fail(err, IW_ERR_USAGE, "unknown flags %d", flags);
    iw_status status =
        decoder->source.salvaging
            ? iw_archive_salvage(decoder->source.reader, &decoder->archive, err)
            : iw_archive_open(decoder->source.reader, flags & IW_OPEN_PARTIAL, &decoder->archive, err);
    if (status == IW_OK && flags & IW_OPEN_LABELS) status = add_labels(&decoder->archive, err);
    return status == IW_OK && !list_entries(decoder) ? iw_fail_memory(err) : status;
}

iw_status iw_decoder_open(iw_decoder_source source, int flags, iw_decoder **decoder, iw_error *err) {
    iw_decoder *made = NULL;
    if (!IW_NEW(made, 1)) {
        release(&source);
        return iw_fail_memory(err);
    }
    *made = (iw_decoder){.source = source};
    iw_error cause; /* a partial file words a message and still opens, which must leave `err` alone */
    const iw_status status = iw_decoder_blame(made, read_headers(made, flags, &cause), &cause);
    if (status == IW_OK) {
        *decoder = made;
        return IW_OK;
    }
    iw_decoder_close(made);
    return iw_fail(err, status, "%s", cause.message);
}

iw_status iw_decoder_open_memory(const void *data, size_t size, int flags, iw_decoder **decoder,
                                 iw_error *err) {
    if (!decoder) return iw_fail_null(err, "the place for the decoder");
    *decoder = NULL;
    if (!data) return iw_fail_null(err, "the data");
    return iw_decoder_open((iw_decoder_source){.reader = iw_memory_reader((iw_span){data, size})}, flags,
                           decoder, err);
}

typedef struct {
    iw_read_at *read_at;
    void *context;
} callback;

static iw_status call_back(const void *context, uint64_t offset, void *data, size_t size, iw_error *err) {
    const callback *user = context;
    if (size == 0 || user->read_at(user->context, offset, data, size) == 0) return IW_OK;
    return iw_fail(err, IW_ERR_INPUT, "cannot read the %zu bytes at offset %llu", size,
                   (unsigned long long)offset);
}

iw_status iw_decoder_open_callback(iw_read_at *read_at, void *context, uint64_t size, int flags,
                                   iw_decoder **decoder, iw_error *err) {
    if (!decoder) return iw_fail_null(err, "the place for the decoder");
    *decoder = NULL;
    if (!read_at) return iw_fail_null(err, "the function that reads");
    callback *user = NULL;
    if (!IW_NEW(user, 1)) return iw_fail_memory(err);
    *user = (callback){read_at, context};
    return iw_decoder_open((iw_decoder_source){.reader = {call_back, user, size}, .release = iw_free}, flags,
                           decoder, err);
}

void iw_decoder_close(iw_decoder *decoder) {
    if (!decoder) return;
    for (size_t s = 0; decoder->entries && s < decoder->archive.count; s++)
        iw_free(decoder->entries[s].attributes);
    iw_free(decoder->entries);
    iw_archive_close(&decoder->archive);
    release(&decoder->source);
    iw_free(decoder);
}

int64_t iw_decoder_surface_count(const iw_decoder *decoder) {
    return decoder ? (int64_t)decoder->archive.count : 0;
}

const iw_surface_info *iw_decoder_surface(const iw_decoder *decoder, int64_t surface) {
    return surface >= 0 && surface < iw_decoder_surface_count(decoder) ? &decoder->entries[surface].info
                                                                       : NULL;
}

const iw_attribute_info *iw_decoder_attribute(const iw_decoder *decoder, int64_t surface, int64_t attribute) {
    const iw_surface_info *info = iw_decoder_surface(decoder, surface);
    return info && attribute >= 0 && attribute < info->attribute_count
               ? &decoder->entries[surface].attributes[attribute]
               : NULL;
}

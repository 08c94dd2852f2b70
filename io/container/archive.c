#include "io/container/archive.h"

#include "core/alloc.h"
#include "io/container/ledger.h"
#include "io/container/replacing.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_READINGS = 16 };

/* What was read of a record, whether or not it was sound. */
typedef struct {
    uint64_t following, head_bytes;
} reading;

static iw_status list_surface(const iw_reader *file, iw_listing *surface, reading *read, iw_error *err) {
    iw_record record;
    iw_directory directory = {0};
    iw_status status = iw_record_read(IW_RECORD_SURFACE, file, surface->offset, &record, err);
    if (status == IW_OK)
        status = iw_header_read(iw_bytes_span(&record.head), &surface->header, &directory, err);
    surface->body_offset = record.body_offset;
    surface->end = record.body_offset + surface->header.tiers.body_bytes;
    memcpy(surface->slot_bytes, surface->header.tiers.bricks.slot_bytes, sizeof surface->slot_bytes);
    surface->bricks = surface->header.tiers.bricks.entry_count;
    *read = (reading){record.following, record.head.size};
    iw_free(directory.entries);
    iw_bytes_free(&record.head);
    if (status != IW_OK) iw_header_free(&surface->header);
    return status;
}

static iw_status list_all(iw_archive *archive, const iw_series_ledger *ledger, iw_error *err) {
    const unsigned long long size = archive->file.size;
    size_t capacity = 0, chain = 0;
    uint64_t offset = ledger->is_series ? IW_LEDGER_BYTES : 0, left = 0; /* in this chain */
    do {
        if (!IW_RESERVE(archive->surfaces, capacity, archive->count + 1)) return iw_fail_memory(err);
        iw_listing surface = {.offset = offset};
        reading read;
        const iw_status status = list_surface(&archive->file, &surface, &read, err);
        if (status != IW_OK) return status;
        surface.chain = chain += left == 0;
        archive->surfaces[archive->count++] = surface;
        if (left > 0 && read.following != left - 1)
            return iw_fail(err, IW_ERR_CORRUPT, "damaged: its surfaces come from different files");
        if (surface.end > size)
            return iw_fail(err, IW_ERR_TRUNCATED, "truncated: it has %llu of %s%llu bytes", size,
                           read.following || surface.end < ledger->end ? "more than " : "its ",
                           (unsigned long long)surface.end);
        offset = surface.end;
        left = read.following;
    } while (left > 0 || offset < ledger->end);
    if (offset == (ledger->is_series ? ledger->end : size)) return IW_OK;
    if (ledger->is_series) return iw_fail(err, IW_ERR_CORRUPT, "damaged: the series ends within a step");
    return iw_fail(err, IW_ERR_CORRUPT,
                   "damaged: %llu bytes follow its end (join files with `isowave merge`)", size - offset);
}

void iw_archives_share_clock(iw_archive *archives, size_t count) {
    iw_clock common = {0};
    for (size_t a = 0; a < count; a++)
        for (size_t i = 0; i < archives[a].count; i++)
            iw_clock_gather(&common, &archives[a].surfaces[i].header.clock);
    for (size_t a = 0; a < count; a++)
        for (size_t i = 0; i < archives[a].count; i++) {
            iw_header *header = &archives[a].surfaces[i].header;
            iw_clock_adopt(&common, &header->clock, &header->time);
        }
}

iw_status iw_archive_open(iw_reader file, bool prefix, iw_archive *archive, iw_error *err) {
    *archive = (iw_archive){.file = file};
    iw_series_ledger ledger;
    iw_status status = iw_series_ledger_read(&file, &ledger, err);
    if (status == IW_OK) status = list_all(archive, &ledger, err);
    iw_archives_share_clock(archive, 1);
    if (ledger.is_series && !iw_drop_replaced(archive->surfaces, &archive->count)) return iw_fail_memory(err);
    return status == IW_ERR_TRUNCATED && prefix && archive->count > 0 ? IW_OK : status;
}

/* Moves `*offset` on to the next byte that could start a record, or to the end. */
static iw_status seek_record(const iw_reader *file, uint64_t *offset, iw_error *err) {
    uint8_t bytes[1024];
    for (++*offset; *offset < file->size;) {
        const size_t size =
            file->size - *offset < sizeof bytes ? (size_t)(file->size - *offset) : sizeof bytes;
        const iw_status status = file->read(file->context, *offset, bytes, size, err);
        if (status != IW_OK) return status;
        const uint8_t *found = memchr(bytes, 'I', size);
        *offset += found ? (size_t)(found - bytes) : size;
        if (found) break;
    }
    return IW_OK;
}

iw_status iw_archive_salvage(iw_reader file, iw_archive *archive, iw_error *err) {
    *archive = (iw_archive){.file = file};
    size_t capacity = 0, chain = 0;
    uint64_t left = 0; /* in this chain */
    iw_series_ledger ledger;
    const iw_status marks = iw_series_ledger_read(&file, &ledger, err);
    if (marks != IW_OK && !iw_is_damage(marks)) return marks;
    if (marks == IW_OK && ledger.is_series && ledger.end < file.size) file.size = ledger.end;
    for (uint64_t offset = ledger.is_series ? IW_LEDGER_BYTES : 0, head_bytes = 0; offset < file.size;) {
        if (!IW_RESERVE(archive->surfaces, capacity, archive->count + 1)) return iw_fail_memory(err);
        iw_listing surface = {.offset = offset};
        reading read;
        iw_status status = list_surface(&file, &surface, &read, err);
        head_bytes += read.head_bytes;
        if (status == IW_OK) {
            surface.chain = chain += read.following >= left;
            left = read.following;
            archive->surfaces[archive->count++] = surface;
            offset = surface.end;
        } else if (iw_is_damage(status)) {
            /* Real heads do not overlap. Made-up ones could have the file read once for each. */
            if (head_bytes / MOST_READINGS > file.size) offset = file.size - 1;
            status = seek_record(&file, &offset, err);
            archive->lost_bytes += offset - surface.offset;
        }
        if (status != IW_OK) return status;
    }
    iw_archives_share_clock(archive, 1);
    if (ledger.is_series && !iw_drop_replaced(archive->surfaces, &archive->count)) return iw_fail_memory(err);
    /* The plain reading words the cause. */
    if (archive->count == 0) iw_archive_close(archive);
    return archive->count > 0 ? IW_OK : iw_archive_open(file, false, archive, err);
}

void iw_archive_close(iw_archive *archive) {
    for (size_t i = 0; i < archive->count; i++) iw_header_free(&archive->surfaces[i].header);
    iw_free(archive->surfaces);
    *archive = (iw_archive){0};
}

iw_status iw_archive_copy(const iw_reader *file, const iw_listing *surface, uint64_t following,
                          const iw_writer *out, iw_error *err) {
    iw_record record;
    iw_status status = iw_record_read(IW_RECORD_SURFACE, file, surface->offset, &record, err);
    if (status == IW_OK)
        status = iw_record_begin(IW_RECORD_SURFACE, iw_bytes_span(&record.head), following, out, err);
    iw_bytes_free(&record.head);
    if (status != IW_OK) return status;
    return iw_stream_copy(file, surface->body_offset, surface->end - surface->body_offset, out, NULL, err);
}

#include "io/container/record.h"

#include "core/alloc.h"
#include "io/container/sections.h"

#include <string.h>

enum { FORMAT = 1, MAGIC_BYTES = 3, LONGEST_FRAME = MAGIC_BYTES + 3 * 10 + 1 };

static const struct {
    const char *magic, *name;
} KINDS[] = {[IW_RECORD_SURFACE] = {"ISW", "surface"}, [IW_RECORD_GRID] = {"ISG", "grid"}};

bool iw_record_recognise(iw_record_kind kind, const iw_reader *file) {
    uint8_t start[MAGIC_BYTES];
    return file->size >= sizeof start && file->read(file->context, 0, start, sizeof start, NULL) == IW_OK &&
           memcmp(start, KINDS[kind].magic, sizeof start) == 0;
}

static iw_status truncated(iw_error *err) {
    return iw_fail(err, IW_ERR_TRUNCATED, "truncated: the file ends within a header");
}

static iw_status damaged(iw_error *err) {
    return iw_fail(err, IW_ERR_CORRUPT, "damaged: a header fails its checksum");
}

static iw_status refuse(iw_record_kind kind, const iw_reader *file, iw_error *err) {
    if (iw_record_recognise(IW_RECORD_GRID, file))
        return iw_fail(err, IW_ERR_CORRUPT, "a packed grid, which `unpack` and `compress` read, or damaged");
    if (iw_record_recognise(IW_RECORD_SURFACE, file))
        return iw_fail(err, IW_ERR_CORRUPT, "a file of surfaces, which `decode` reads, or damaged");
    return iw_fail(err, IW_ERR_CORRUPT, "not an isowave %s file, or damaged", KINDS[kind].name);
}

typedef struct {
    uint64_t format, following, head_size, size;
    uint32_t crc;
} frame;

static iw_status read_frame(iw_record_kind kind, const iw_reader *file, uint64_t offset, frame *found,
                            iw_error *err) {
    uint8_t bytes[LONGEST_FRAME];
    const size_t size = file->size - offset < sizeof bytes ? (size_t)(file->size - offset) : sizeof bytes;
    const iw_status status = file->read(file->context, offset, bytes, size, err);
    if (status != IW_OK) return status;
    if (memcmp(bytes, KINDS[kind].magic, size < MAGIC_BYTES ? size : MAGIC_BYTES) != 0)
        return offset ? damaged(err) : refuse(kind, file, err);
    iw_cursor in = {.rest = {bytes, size}};
    (void)iw_get_span(&in, MAGIC_BYTES);
    found->format = iw_get_varint(&in);
    found->following = iw_get_varint(&in);
    found->head_size = iw_get_varint(&in);
    const iw_span check = iw_get_span(&in, 1);
    if (check.size == 0) return size < sizeof bytes ? truncated(err) : damaged(err);
    found->size = size - in.rest.size;
    /* Without a check of its own, a damaged size would look like a file that ends early. */
    if (!iw_checksums_agree(check.data[0], (uint8_t)iw_crc32(0, (iw_span){bytes, (size_t)found->size - 1})))
        return damaged(err);
    found->crc = iw_crc32(0, (iw_span){bytes, (size_t)found->size});
    return IW_OK;
}

iw_status iw_record_read(iw_record_kind kind, const iw_reader *file, uint64_t offset, iw_record *record,
                         iw_error *err) {
    *record = (iw_record){0};
    frame found = {0};
    iw_status status = offset < file->size ? read_frame(kind, file, offset, &found, err) : truncated(err);
    if (status != IW_OK) return status;
    const uint64_t start = offset + found.size, left = file->size - start;
    if (left < IW_CHECKSUM_BYTES || found.head_size > left - IW_CHECKSUM_BYTES) return truncated(err);
    const iw_writer head = iw_memory_writer(&record->head);
    uint8_t stored[IW_CHECKSUM_BYTES];
    status = iw_stream_copy(file, start, found.head_size, &head, &found.crc, err);
    if (status == IW_OK)
        status = file->read(file->context, start + found.head_size, stored, sizeof stored, err);
    if (status != IW_OK) return status;
    if (!iw_checksums_agree(iw_get_u32(&(iw_cursor){.rest = {stored, sizeof stored}}), found.crc))
        return damaged(err);
    if (found.format != FORMAT)
        return iw_fail(err, IW_ERR_VERSION, "needs a newer isowave, which knows format %llu",
                       (unsigned long long)found.format);
    record->following = found.following;
    record->body_offset = start + found.head_size + IW_CHECKSUM_BYTES;
    return IW_OK;
}

static iw_status write_checksum(uint32_t crc, const iw_writer *out, iw_error *err) {
    const uint8_t bytes[] = {(uint8_t)crc, (uint8_t)(crc >> 8), (uint8_t)(crc >> 16), (uint8_t)(crc >> 24)};
    return out->write(out->context, (iw_span){bytes, sizeof bytes}, err);
}

iw_status iw_record_begin(iw_record_kind kind, iw_span head, uint64_t following, const iw_writer *out,
                          iw_error *err) {
    iw_bytes start = {0};
    iw_bytes_append(&start, KINDS[kind].magic, MAGIC_BYTES);
    iw_put_varint(&start, FORMAT);
    iw_put_varint(&start, following);
    iw_put_varint(&start, head.size);
    iw_bytes_put(&start, (uint8_t)iw_crc32(0, iw_bytes_span(&start)));
    const uint32_t crc = iw_crc32(iw_crc32(0, iw_bytes_span(&start)), head);
    iw_status status =
        start.failed ? iw_fail_memory(err) : out->write(out->context, iw_bytes_span(&start), err);
    iw_bytes_free(&start);
    if (status == IW_OK) status = out->write(out->context, head, err);
    return status == IW_OK ? write_checksum(crc, out, err) : status;
}

static uint64_t bytes_before(const iw_entry *entry, int slot) {
    uint64_t bytes = 0;
    while (slot-- > 0) bytes += entry->sizes[slot];
    return bytes;
}

typedef struct {
    const iw_header *header;
    const iw_entry *entries;
    const iw_reader *chunks;
    uint64_t *starts; /* of each entry's chunks in `chunks` */
    const iw_writer *out;
} body_writer;

/* Writes the runs of some of the entries: those of `slot`, or with IW_SLOTS all. */
static iw_status write_runs(const body_writer *self, const iw_directory *part, int slot, iw_error *err) {
    iw_status status = IW_OK;
    iw_chunk_walk walk = {.apart = self->header->tiers.described};
    uint32_t crc = 0;
    for (bool more = iw_directory_next(part, &walk); more && status == IW_OK;) {
        const iw_entry *entry = &part->entries[walk.entry];
        const bool wanted = slot == IW_SLOTS || slot == walk.slot;
        const uint64_t offset = self->starts[entry - self->entries] + bytes_before(entry, walk.slot);
        if (wanted) status = iw_stream_copy(self->chunks, offset, walk.size, self->out, &crc, err);
        more = iw_directory_next(part, &walk);
        if (status == IW_OK && wanted && walk.opens_run) {
            status = write_checksum(crc, self->out, err);
            crc = 0;
        }
    }
    return status;
}

static iw_status write_page(const body_writer *self, const iw_directory *part, iw_error *err) {
    iw_bytes page = {0};
    iw_directory_write(part, part->entries->brick, self->header->attribute_count > 0, &page);
    iw_put_u32(&page, iw_crc32(0, iw_bytes_span(&page)));
    const iw_status status =
        page.failed ? iw_fail_memory(err) : self->out->write(self->out->context, iw_bytes_span(&page), err);
    iw_bytes_free(&page);
    return status;
}

static iw_status write_tier(const body_writer *self, const iw_directory *entries, iw_error *err) {
    const size_t each = iw_page_entries(&self->header->tiers, entries->count);
    if (each == 0) return write_runs(self, entries, IW_SLOTS, err);
    iw_status status = IW_OK;
    for (int position = -1; position < IW_SLOTS; position++)
        for (size_t first = 0; first < entries->count && status == IW_OK; first += each) {
            const iw_directory part = iw_directory_part(entries, first, each);
            status = position < 0 ? write_page(self, &part, err)
                                  : write_runs(self, &part, iw_slot_at(position), err);
        }
    return status;
}

static iw_status write_body(const iw_header *header, const iw_directory *directory, const iw_reader *chunks,
                            const iw_writer *out, iw_error *err) {
    body_writer self = {header, directory->entries, chunks, .out = out};
    if (!IW_NEW_ZERO(self.starts, directory->count + 1)) return iw_fail_memory(err);
    for (size_t i = 0; i < directory->count; i++)
        self.starts[i + 1] = self.starts[i] + bytes_before(&directory->entries[i], IW_SLOTS);
    iw_status status = IW_OK;
    for (int tier = header->tiers.overview_count; tier >= 0 && status == IW_OK; tier--) {
        const iw_directory entries = iw_tier_entries(&header->tiers, tier, directory);
        status = write_tier(&self, &entries, err);
    }
    iw_free(self.starts);
    return status;
}

static iw_status read_back(iw_span head) {
    iw_header header;
    iw_directory directory;
    const iw_status status = iw_header_read(head, &header, &directory, NULL);
    iw_header_free(&header);
    iw_free(directory.entries);
    return status;
}

iw_status iw_record_write(const iw_header *header, const iw_directory *directory, const iw_reader *chunks,
                          uint64_t following, const iw_writer *out, iw_error *err) {
    iw_bytes head = {0};
    iw_header_write(header, directory, &head);
    iw_status status = iw_head_verdict(head.failed ? IW_ERR_MEMORY : read_back(iw_bytes_span(&head)), err);
    if (status == IW_OK)
        status = iw_record_begin(IW_RECORD_SURFACE, iw_bytes_span(&head), following, out, err);
    iw_bytes_free(&head);
    return status == IW_OK ? write_body(header, directory, chunks, out, err) : status;
}

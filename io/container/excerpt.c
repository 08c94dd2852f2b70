#include "io/container/excerpt.h"

#include "core/alloc.h"

#include <string.h>

/* The chunk follows, as a run of its own. */
typedef struct {
    int64_t brick;
    int32_t slot;
    uint32_t size;
} label;

void iw_excerpt_put(iw_bytes *excerpt, int64_t brick, int slot, iw_span chunk) {
    iw_bytes_append(excerpt, &(label){brick, slot, (uint32_t)chunk.size}, sizeof(label));
    iw_bytes_append(excerpt, chunk.data, chunk.size);
    iw_put_u32(excerpt, iw_crc32(0, chunk));
}

static bool next_chunk(iw_span excerpt, size_t *offset, label *found, iw_run *run) {
    if (*offset == excerpt.size) return false;
    memcpy(found, excerpt.data + *offset, sizeof *found);
    *run = (iw_run){*offset + sizeof *found, found->size};
    *offset += sizeof *found + found->size + IW_CHECKSUM_BYTES;
    return true;
}

bool iw_excerpt_index(iw_span excerpt, iw_body *body) {
    *body = (iw_body){0};
    iw_directory *directory = &body->directory;
    label found;
    iw_run run;
    size_t count = 0;
    for (size_t offset = 0; next_chunk(excerpt, &offset, &found, &run);) count++;
    if (!IW_NEW(directory->entries, count) || !IW_NEW(body->places, count) || !IW_NEW(body->runs, count))
        return false;
    for (size_t offset = 0; next_chunk(excerpt, &offset, &found, &run);) {
        const size_t at = iw_directory_seek(directory, found.brick), later = directory->count - at;
        if (later == 0 || directory->entries[at].brick != found.brick) {
            memmove(directory->entries + at + 1, directory->entries + at, later * sizeof *directory->entries);
            memmove(body->places + at + 1, body->places + at, later * sizeof *body->places);
            directory->entries[at] = (iw_entry){.brick = found.brick};
            directory->count++;
        }
        directory->entries[at].sizes[found.slot] = found.size;
        body->places[at][found.slot] = (iw_chunk_place){(uint32_t)body->run_count, 0};
        body->runs[body->run_count++] = run;
    }
    return true;
}

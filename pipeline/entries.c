#include "pipeline/entries.h"

#include "core/alloc.h"

iw_status iw_entries_add(iw_entries *entries, const iw_entry *entry, iw_span chunks, iw_error *err) {
    iw_directory *directory = &entries->directory;
    if (!IW_RESERVE(directory->entries, entries->capacity, directory->count + 1)) return iw_fail_memory(err);
    directory->entries[directory->count++] = *entry;
    return iw_spool_append(&entries->chunks, chunks, err);
}

iw_status iw_entries_join(iw_entries *entries, iw_entries *more, iw_error *err) {
    iw_reader chunks;
    const iw_writer out = iw_spool_writer(&entries->chunks);
    iw_status status = iw_spool_reader(&more->chunks, &chunks, err);
    for (size_t k = 0; k < more->directory.count && status == IW_OK; k++)
        status = iw_entries_add(entries, &more->directory.entries[k], (iw_span){0}, err);
    return status == IW_OK ? iw_stream_copy(&chunks, 0, chunks.size, &out, NULL, err) : status;
}

void iw_entries_free(iw_entries *entries) {
    iw_spool_free(&entries->chunks);
    iw_free(entries->directory.entries);
    *entries = (iw_entries){0};
}

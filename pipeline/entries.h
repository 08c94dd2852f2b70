/* A directory while it is made, with its chunks as iw_record_write takes them. */
#ifndef IW_PIPELINE_ENTRIES_H
#define IW_PIPELINE_ENTRIES_H

#include "io/container/directory.h"
#include "io/file/spool.h"

/* Start it zeroed but for `chunks.beside`. */
typedef struct {
    iw_directory directory;
    size_t capacity;
    iw_spool chunks;
} iw_entries;

/* Appends an entry; `chunks` are its own, slot by slot. */
iw_status iw_entries_add(iw_entries *entries, const iw_entry *entry, iw_span chunks, iw_error *err);

/* Appends all of `more`. */
iw_status iw_entries_join(iw_entries *entries, iw_entries *more, iw_error *err);
void iw_entries_free(iw_entries *entries);

#endif

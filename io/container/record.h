/* A file is a chain of records, one for each surface or grid: a frame, the head, their checksum, and the
 * body. The frame is the same in every version, so that a file that is too new can be told from a damaged
 * one. */
#ifndef IW_IO_CONTAINER_RECORD_H
#define IW_IO_CONTAINER_RECORD_H

#include "io/container/header.h"
#include "io/container/stream.h"

typedef enum { IW_RECORD_SURFACE, IW_RECORD_GRID } iw_record_kind;

typedef struct {
    iw_bytes head;
    uint64_t following;   /* records after this one */
    uint64_t body_offset; /* in the file */
} iw_record;

/* Reads and checks all of the record at `offset` but its body. The caller frees `head`. */
iw_status iw_record_read(iw_record_kind kind, const iw_reader *file, uint64_t offset, iw_record *record,
                         iw_error *err);

/* Writes all of a record but its body. */
iw_status iw_record_begin(iw_record_kind kind, iw_span head, uint64_t following, const iw_writer *out,
                          iw_error *err);

/* Writes a whole surface. `chunks` holds the directory's chunks entry by entry, each entry's slot by slot.
 * Fails as bad input, before it writes, if a reader would refuse the head. */
iw_status iw_record_write(const iw_header *header, const iw_directory *directory, const iw_reader *chunks,
                          uint64_t following, const iw_writer *out, iw_error *err);

/* Whether `file` starts as those of that kind do. */
bool iw_record_recognise(iw_record_kind kind, const iw_reader *file);

#endif

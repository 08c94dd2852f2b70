/* Bytes that are appended and later read back: in memory while they are few, then in a scratch file. */
#ifndef IW_IO_FILE_SPOOL_H
#define IW_IO_FILE_SPOOL_H

#include "io/file/file.h"

enum { IW_SPOOL_MEMORY = 1 << 19 };

/* Start it zeroed but for `beside`. */
typedef struct {
    const char *beside; /* the output in whose folder the scratch file goes; null keeps all in memory */
    iw_bytes recent;
    iw_file scratch;
} iw_spool;

iw_status iw_spool_append(iw_spool *spool, iw_span bytes, iw_error *err);

/* Borrows the spool. */
iw_writer iw_spool_writer(iw_spool *spool);

/* The reader is good until the next append. */
iw_status iw_spool_reader(iw_spool *spool, iw_reader *reader, iw_error *err);
void iw_spool_free(iw_spool *spool);

#endif

/* Where the container's bytes come from and go to. */
#ifndef IW_IO_CONTAINER_STREAM_H
#define IW_IO_CONTAINER_STREAM_H

#include "core/bytes.h"
#include "core/status.h"

/* `read` is asked only for bytes below `size`, and from several threads at once if bricks are. */
typedef struct {
    iw_status (*read)(const void *context, uint64_t offset, void *data, size_t size, iw_error *err);
    const void *context;
    uint64_t size;
} iw_reader;

/* `write` appends. */
typedef struct {
    iw_status (*write)(void *context, iw_span bytes, iw_error *err);
    void *context;
} iw_writer;

/* Both borrow their argument. */
iw_reader iw_memory_reader(iw_span bytes);
iw_writer iw_memory_writer(iw_bytes *bytes);

/* Appends a range of `in` to `out`, and continues the checksum `*crc` over it unless that is null. */
iw_status iw_stream_copy(const iw_reader *in, uint64_t offset, uint64_t size, const iw_writer *out,
                         uint32_t *crc, iw_error *err);

#endif

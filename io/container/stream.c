#include "io/container/stream.h"

#include "io/container/wire.h"

#include <string.h>

static iw_status read_memory(const void *context, uint64_t offset, void *data, size_t size, iw_error *err) {
    (void)err;
    if (size) memcpy(data, (const uint8_t *)context + offset, size);
    return IW_OK;
}

static iw_status write_memory(void *context, iw_span bytes, iw_error *err) {
    iw_bytes *out = context;
    iw_bytes_append(out, bytes.data, bytes.size);
    return out->failed ? iw_fail_memory(err) : IW_OK;
}

iw_reader iw_memory_reader(iw_span bytes) {
    return (iw_reader){read_memory, bytes.data, bytes.size};
}

iw_writer iw_memory_writer(iw_bytes *bytes) {
    return (iw_writer){write_memory, bytes};
}

iw_status iw_stream_copy(const iw_reader *in, uint64_t offset, uint64_t size, const iw_writer *out,
                         uint32_t *crc, iw_error *err) {
    uint8_t buffer[1 << 15];
    iw_status status = IW_OK;
    for (uint64_t done = 0; done < size && status == IW_OK; done += sizeof buffer) {
        const iw_span part = {buffer, size - done < sizeof buffer ? (size_t)(size - done) : sizeof buffer};
        status = in->read(in->context, offset + done, buffer, part.size, err);
        if (status != IW_OK) break;
        if (crc) *crc = iw_crc32(*crc, part);
        status = out->write(out->context, part, err);
    }
    return status;
}

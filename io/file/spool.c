#include "io/file/spool.h"

#include "io/file/output.h"

static iw_status spill(iw_spool *spool, iw_span more, iw_error *err) {
    iw_status status = spool->scratch.name ? IW_OK : iw_scratch_open(spool->beside, &spool->scratch, err);
    const iw_writer writer = iw_file_writer(&spool->scratch);
    if (status == IW_OK) status = writer.write(writer.context, iw_bytes_span(&spool->recent), err);
    if (status == IW_OK) status = writer.write(writer.context, more, err);
    spool->recent.size = 0;
    return status;
}

iw_status iw_spool_append(iw_spool *spool, iw_span bytes, iw_error *err) {
    if (spool->beside && spool->recent.size + bytes.size > IW_SPOOL_MEMORY) return spill(spool, bytes, err);
    iw_bytes_append(&spool->recent, bytes.data, bytes.size);
    return spool->recent.failed ? iw_fail_memory(err) : IW_OK;
}

static iw_status write_spool(void *context, iw_span bytes, iw_error *err) {
    return iw_spool_append(context, bytes, err);
}

iw_writer iw_spool_writer(iw_spool *spool) {
    return (iw_writer){write_spool, spool};
}

iw_status iw_spool_reader(iw_spool *spool, iw_reader *reader, iw_error *err) {
    const iw_status status = spool->scratch.name ? spill(spool, (iw_span){0}, err) : IW_OK;
    *reader = spool->scratch.name ? iw_file_reader(&spool->scratch)
                                  : iw_memory_reader(iw_bytes_span(&spool->recent));
    return status;
}

void iw_spool_free(iw_spool *spool) {
    iw_bytes_free(&spool->recent);
    iw_file_close(&spool->scratch);
}

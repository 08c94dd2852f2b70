#include "pipeline/encode/joint.h"

#include "core/alloc.h"
#include "io/container/archive.h"
#include "io/file/spool.h"

static iw_status join(iw_spool *spools, size_t count, const iw_writer *out, uint64_t *sizes, iw_error *err) {
    iw_status status = IW_OK;
    for (size_t i = 0; i < count && status == IW_OK; i++) {
        iw_reader reader;
        iw_archive archive = {0};
        status = iw_spool_reader(spools + i, &reader, err);
        if (status == IW_OK) status = iw_archive_open(reader, false, &archive, err);
        if (status == IW_OK) status = iw_archive_copy(&reader, archive.surfaces, count - 1 - i, out, err);
        if (status == IW_OK && sizes) sizes[i] = reader.size;
        iw_archive_close(&archive);
    }
    return status;
}

iw_status iw_compress_jointly(const iw_source *source, const iw_settings *settings, iw_product *products,
                              size_t count, const iw_ranks *ranks, const iw_resources *resources,
                              iw_timing *timing, uint64_t *sizes, iw_error *err) {
    const iw_writer out = products->out;
    iw_spool *spools = NULL;
    iw_status status =
        ranks->agree(ranks->context, IW_NEW_ZERO(spools, count) ? IW_OK : iw_fail_memory(err), err);
    for (size_t i = 0; i < count && spools; i++) {
        spools[i].beside = products[i].beside;
        products[i].out = iw_spool_writer(spools + i);
    }
    if (status == IW_OK)
        status = iw_compress(source, settings, products, count, ranks, resources, timing, err);
    if (status == IW_OK)
        status = ranks->agree(
            ranks->context, ranks->rank == 0 && spools ? join(spools, count, &out, sizes, err) : IW_OK, err);
    for (size_t i = 0; i < count && spools; i++) iw_spool_free(spools + i);
    iw_free(spools);
    return status;
}

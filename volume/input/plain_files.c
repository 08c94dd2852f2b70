#include "volume/input/plain_files.h"

#include "volume/source/contiguous.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

void iw_read_start(const char *path, iw_file_start *start) {
    struct stat facts = {0};
    const int descriptor =
        stat(path, &facts) == 0 && S_ISREG(facts.st_mode) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    const ssize_t got = descriptor < 0 ? 0 : pread(descriptor, start->bytes, sizeof start->bytes - 1, 0);
    if (descriptor >= 0) (void)close(descriptor);
    start->is_folder = S_ISDIR(facts.st_mode);
    start->size = got < 0 ? 0 : (size_t)got;
    start->bytes[start->size] = 0;
}

bool iw_input_starts_with(const iw_input *in, const void *magic, size_t size) {
    return in->start.size >= size && memcmp(in->start.bytes, magic, size) == 0;
}

iw_status iw_input_blame(iw_input *in, const char *path, iw_status status) {
    if (status == IW_ERR_INPUT && strcmp(path, in->path) != 0) iw_error_prefix(in->err, "it needs %s", path);
    return status;
}

static iw_status check_file(iw_input *in, const char *path, int64_t *size) {
    struct stat facts;
    if (stat(path, &facts) != 0 || access(path, R_OK) != 0)
        return iw_refuse(in, "cannot be opened: %s", strerror(errno));
    if (!S_ISREG(facts.st_mode)) return iw_refuse(in, "is not a regular file");
    if (!in->options->ignore_locks && iw_h5_has_writer(path)) return iw_h5_refuse_busy(&in->busy, in->err);
    *size = facts.st_size;
    return IW_OK;
}

iw_status iw_input_take_file(iw_input *in, const char *path, int64_t *size) {
    *size = 0;
    iw_input_uses(in, path);
    return iw_input_blame(in, path, check_file(in, path, size));
}

#define CUT_ADVICE "as when it is still being written or copied; wait, or copy it again"

iw_status iw_refuse_cut(iw_input *in, const char *path, const char *what) {
    return iw_input_blame(in, path, iw_refuse(in, "is truncated: it ends in %s, " CUT_ADVICE, what));
}

iw_status iw_require_bytes(iw_input *in, const char *path, int64_t size, double needed) {
    if (needed <= (double)size) return IW_OK;
    return iw_input_blame(
        in, path,
        iw_refuse(in, "is truncated: it has %lld bytes of %.0f, " CUT_ADVICE, (long long)size, needed));
}

iw_file_pool *iw_input_file_pool(iw_input *in) {
    if (!in->file_pool) in->file_pool = iw_file_pool_new(&in->arena);
    return in->file_pool;
}

iw_status iw_input_judge_order(iw_input *in, const char *path, int64_t offset, int64_t bytes,
                               iw_sample_type type, int64_t components, iw_order_verdict *verdict) {
    *verdict = IW_ORDER_RIGHT;
    if (in->options->byte_order != IW_ENDIAN_AUTO) return IW_OK;
    const iw_byte_run *run =
        iw_byte_run_plain(&in->arena, (iw_file_range){iw_input_file_pool(in), path, offset, offset + bytes});
    return run ? iw_byte_order_judge(run, type, components, verdict, in->err) : iw_fail_memory(in->err);
}

iw_status iw_input_settle_order(iw_input *in, const char *what, iw_order_verdict verdict,
                                iw_sample_type *type) {
    const iw_endian given = in->options->byte_order;
    const bool big = type->swapped != iw_machine_is_big_endian();
    const char *stated = big ? "big" : "little", *other = big ? "little" : "big";
    if (type->size == 1) return IW_OK;
    if (given != IW_ENDIAN_AUTO) {
        type->swapped = (given == IW_ENDIAN_BIG) != iw_machine_is_big_endian();
    } else if (verdict == IW_ORDER_WRONG) {
        type->swapped = !type->swapped;
        iw_input_notice(in, "binary numbers that should be %s-endian are plainly %s-endian, and are read so",
                        stated, other);
    } else if (verdict >= IW_ORDER_DOUBTFUL) {
        return iw_refuse(
            in,
            "%s should be %s-endian, but its numbers look %s-endian; say which with --byte-order "
            "%s or --byte-order %s",
            what, stated, other, other, stated);
    }
    return IW_OK;
}

double iw_view_bytes(const iw_view *view, iw_sample_type type) {
    double bytes = type.size;
    for (int d = 0; d < view->rank; d++) bytes *= (double)view->shape[d];
    return bytes;
}

iw_status iw_input_stored_array(iw_input *in, const char *path, int64_t offset, iw_sample_type type,
                                const iw_view *view, iw_storage *storage) {
    int64_t size = 0;
    iw_status status = iw_input_take_file(in, path, &size);
    if (status == IW_OK)
        status = iw_require_bytes(in, path, size, (double)offset + iw_view_bytes(view, type));
    if (status != IW_OK) return status;
    /* Doubles carry the bits of the long integers, and whole numbers those of half floats. */
    const bool half = type.kind == 'f' && type.size == 2;
    iw_sample_type carrier = type;
    if (half || type.size == 8) carrier.kind = half ? 'u' : 'f';
    iw_file_pool *pool = iw_input_file_pool(in);
    *storage = (iw_storage){.type = {type.kind, type.size},
                            .carrier = {carrier.kind, carrier.size},
                            .rules = iw_rules_scaled(1),
                            .view = *view,
                            .numbers = iw_box_source_in_pool(&in->arena, pool, path, offset, carrier, view)};
    if (!half)
        storage->values = carrier.kind == type.kind
                              ? storage->numbers
                              : iw_box_source_in_pool(&in->arena, pool, path, offset, type, view);
    return in->arena.failed ? iw_fail_memory(in->err) : IW_OK;
}

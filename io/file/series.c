#include "io/file/series.h"

#include "io/container/archive.h"
#include "io/container/ledger.h"
#include "io/file/output.h"
#include "io/file/path.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static iw_status refuse(const char *path, iw_status status, iw_error *err) {
    if (status != IW_OK && status != IW_ERR_MEMORY) iw_error_prefix(err, "%s: cannot add a step to it", path);
    return status;
}

/* The step is on the disk before a mark counts it, and one mark is whole while the other is written. */
static iw_status extend(const iw_file *series, iw_series_ledger ledger, const iw_file *step, iw_error *err) {
    if (series->size < ledger.end)
        return refuse(series->name,
                      iw_fail(err, IW_ERR_TRUNCATED, "truncated: it has %llu of its %llu bytes",
                              (unsigned long long)series->size, (unsigned long long)ledger.end),
                      err);
    if (series->size > ledger.end && ftruncate(series->descriptor, (off_t)ledger.end) != 0)
        return iw_fail_writing(series->name, err);
    iw_status status = iw_file_copy_to(series, ledger.end, step, step->size, err);
    if (status != IW_OK && ftruncate(series->descriptor, (off_t)ledger.end) == 0)
        return status; /* the disk may be full */
    uint8_t start[IW_LEDGER_BYTES];
    iw_series_ledger_put(ledger.end + step->size, start);
    for (int turn = 0; turn < 2 && status == IW_OK; turn++) {
        const size_t offset = iw_mark_offset(ledger.spare ^ turn);
        status = iw_file_sync(series->descriptor)
                     ? iw_file_write_at(series, offset, (iw_span){start + offset, IW_MARK_BYTES}, err)
                     : iw_fail_writing(series->name, err);
    }
    return status;
}

/* `older` may be empty. */
static iw_status begin(const char *path, const iw_file *older, const iw_file *step, iw_error *err) {
    iw_archive archive = {0};
    iw_status status = older->size > 0
                           ? refuse(path, iw_archive_open(iw_file_reader(older), false, &archive, err), err)
                           : IW_OK;
    iw_archive_close(&archive);
    if (status != IW_OK) return status;
    uint8_t start[IW_LEDGER_BYTES];
    iw_series_ledger_put(sizeof start + older->size + step->size, start);
    iw_output output;
    status = iw_output_open(path, &output, err);
    if (status == IW_OK) status = iw_file_write_at(&output.file, 0, (iw_span){start, sizeof start}, err);
    if (status == IW_OK) status = iw_file_copy_to(&output.file, sizeof start, older, older->size, err);
    if (status == IW_OK)
        status = iw_file_copy_to(&output.file, sizeof start + older->size, step, step->size, err);
    if (status == IW_OK) status = iw_output_commit(&output, err);
    iw_output_close(&output);
    return status;
}

int iw_series_lock(const char *path) {
    for (;;) {
        const int descriptor = open(path, O_RDWR | O_CLOEXEC | O_NONBLOCK);
        struct stat held, named;
        if (descriptor < 0 || flock(descriptor, LOCK_EX) != 0 || fstat(descriptor, &held) != 0)
            return descriptor;
        if (stat(path, &named) == 0 && named.st_ino == held.st_ino) return descriptor;
        (void)close(descriptor); /* whoever had the lock has replaced the file */
    }
}

/* Sets `*done`, unless there is no series yet and it may not begin one. */
static iw_status add(const char *path, const iw_file *step, bool may_begin, bool *done, iw_error *err) {
    iw_file file = {(char *)path, iw_series_lock(path), 0};
    if (file.descriptor < 0 && errno != ENOENT) return iw_fail_writing(path, err);
    struct stat facts = {0};
    iw_status status = IW_OK;
    if (file.descriptor >= 0 && fstat(file.descriptor, &facts) != 0) status = iw_fail_writing(path, err);
    file.size = (uint64_t)facts.st_size;
    const iw_reader reader = iw_file_reader(&file);
    iw_series_ledger ledger = {0};
    if (status == IW_OK) status = refuse(path, iw_series_ledger_read(&reader, &ledger, err), err);
    *done = ledger.is_series || may_begin;
    if (status == IW_OK && *done)
        status = ledger.is_series ? extend(&file, ledger, step, err) : begin(path, &file, step, err);
    if (file.descriptor >= 0) (void)close(file.descriptor);
    return status;
}

iw_status iw_series_add(const char *path, const iw_file *step, iw_error *err) {
    bool done = false;
    iw_status status = add(path, step, false, &done, err);
    if (status != IW_OK || done) return status;
    /* Two that began it at once would lose one's step, and there is no series to lock yet. */
    const int folder = open(iw_path_beside(path, (char[PATH_MAX]){0}), O_RDONLY | O_CLOEXEC);
    if (folder >= 0) (void)flock(folder, LOCK_EX);
    status = add(path, step, true, &done, err);
    if (folder >= 0) (void)close(folder);
    return status;
}

#include "io/file/file.h"

#include "core/alloc.h"
#include "io/file/path.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

iw_status iw_fail_writing(const char *name, iw_error *err) {
    return iw_fail(err, IW_ERR_OUTPUT, "%s: cannot write it: %s", name, strerror(errno));
}

iw_status iw_file_open(const char *path, iw_file *file, iw_error *err) {
    *file = (iw_file){0};
    struct stat facts = {0};
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) return iw_fail(err, IW_ERR_INPUT, "%s: %s", path, strerror(errno));
    iw_status status = IW_OK;
    if (fstat(descriptor, &facts) != 0 || !S_ISREG(facts.st_mode))
        status = iw_fail(err, IW_ERR_INPUT, "%s: %s", path,
                         S_ISDIR(facts.st_mode) ? "is a folder; name the files in it" : "not a regular file");
    else
        *file = (iw_file){iw_print("%s", path), descriptor, (uint64_t)facts.st_size};
    if (status == IW_OK && !file->name) status = iw_fail_memory(err);
    if (status != IW_OK) (void)close(descriptor);
    return status;
}

bool iw_file_catch_up(iw_file *file) {
    struct stat facts;
    if (fstat(file->descriptor, &facts) != 0 || (uint64_t)facts.st_size <= file->size) return false;
    file->size = (uint64_t)facts.st_size;
    return true;
}

void iw_file_close(iw_file *file) {
    if (file->name) (void)close(file->descriptor);
    iw_free(file->name);
    *file = (iw_file){0};
}

iw_status iw_file_write_at(const iw_file *file, uint64_t offset, iw_span bytes, iw_error *err) {
    for (size_t done = 0; done < bytes.size;) {
        const ssize_t count =
            pwrite(file->descriptor, bytes.data + done, bytes.size - done, (off_t)(offset + done));
        if (count < 0 && errno != EINTR) return iw_fail_writing(file->name, err);
        if (count > 0) done += (size_t)count;
    }
    return IW_OK;
}

void iw_file_send(const iw_file *file, uint64_t offset, uint64_t size) {
#ifdef __linux__
    /* The parts of a page at either end may yet be joined by others. */
    const uint64_t page = 4096, first = (offset + page - 1) / page * page,
                   end = (offset + size) / page * page;
    if (first < end)
        (void)sync_file_range(file->descriptor, (off_t)first, (off_t)(end - first), SYNC_FILE_RANGE_WRITE);
#else
    (void)file, (void)offset, (void)size;
#endif
}

/* Network file systems report a failed write only when some descriptor of the file is closed. */
bool iw_file_sync(int descriptor) {
    if (fsync(descriptor) != 0 && errno != EINVAL) return false;
    const int copy = dup(descriptor);
    return copy >= 0 && close(copy) == 0;
}

static iw_status read_at(const void *context, uint64_t offset, void *data, size_t size, iw_error *err) {
    const iw_file *file = context;
    for (size_t done = 0; done < size;) {
        const ssize_t count =
            pread(file->descriptor, (char *)data + done, size - done, (off_t)(offset + done));
        if (count == 0) return iw_fail(err, IW_ERR_TRUNCATED, "truncated while it was being read");
        if (count < 0 && errno != EINTR)
            return iw_fail(err, IW_ERR_INPUT, "cannot read it: %s", strerror(errno));
        if (count > 0) done += (size_t)count;
    }
    return IW_OK;
}

bool iw_file_same_bytes(const iw_file *a, const iw_file *b) {
    uint8_t parts[2][1 << 15];
    bool same = a->size == b->size;
    for (uint64_t offset = 0; offset < a->size && same; offset += sizeof *parts) {
        const size_t size = a->size - offset < sizeof *parts ? (size_t)(a->size - offset) : sizeof *parts;
        same = read_at(a, offset, parts[0], size, NULL) == IW_OK &&
               read_at(b, offset, parts[1], size, NULL) == IW_OK && memcmp(parts[0], parts[1], size) == 0;
    }
    return same;
}

static iw_status append(void *context, iw_span bytes, iw_error *err) {
    iw_file *file = context;
    file->size += bytes.size;
    return iw_file_write_at(file, file->size - bytes.size, bytes, err);
}

iw_reader iw_file_reader(const iw_file *file) {
    return (iw_reader){read_at, file, file->size};
}

iw_writer iw_file_writer(iw_file *file) {
    return (iw_writer){append, file};
}

iw_status iw_file_copy_to(const iw_file *file, uint64_t offset, const iw_file *from, uint64_t size,
                          iw_error *err) {
    off_t done = 0;
#ifdef __linux__
    /* Whatever stops the kernel's copy, the plain one below gets past it or reports it. */
    const uint64_t run = 1 << 20;
    for (off_t to = (off_t)offset; (uint64_t)done < size;) {
        const uint64_t start = (uint64_t)to, left = size - (uint64_t)done, room = run - start % run;
        if (copy_file_range(from->descriptor, &done, file->descriptor, &to, left < room ? left : room, 0) <=
            0)
            break;
        iw_file_send(file, start, (uint64_t)to - start);
    }
#endif
    iw_file tail = {file->name, file->descriptor, offset + (uint64_t)done};
    const iw_reader reader = iw_file_reader(from);
    const iw_writer writer = iw_file_writer(&tail);
    return iw_stream_copy(&reader, (uint64_t)done, size - (uint64_t)done, &writer, NULL, err);
}

iw_status iw_read_fully(int descriptor, uint8_t *to, size_t size, int64_t offset, iw_error *err) {
    while (size > 0) {
        const ssize_t got = pread(descriptor, to, size, (off_t)offset);
        if (got < 0 && errno == EINTR) continue;
        if (got < 0) return iw_fail(err, IW_ERR_INPUT, "cannot be read: %s", strerror(errno));
        if (got == 0) return iw_fail(err, IW_ERR_INPUT, "ends in the middle of its samples");
        to += got;
        offset += got;
        size -= (size_t)got;
    }
    return IW_OK;
}

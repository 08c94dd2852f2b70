#include "io/hdf5/external.h"

#include "core/fixed.h"
#include "io/file/file.h"
#include "io/file/path.h"
#include "io/hdf5/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* By its name from the folder, or else by the name's last part, since outputs get moved. */
static const char *locate(iw_arena *arena, const char *home, const char *name) {
    const char *folder = iw_arena_text(arena, "%.*s", (int)(iw_path_name(home) - home), home),
               *prefix = getenv("HDF5_EXTFILE_PREFIX");
    if (prefix && strncmp(prefix, "${ORIGIN}", 9) == 0)
        folder = iw_arena_text(arena, "%s.%s/", folder, prefix + 9);
    else if (prefix && *prefix)
        folder = iw_arena_text(arena, "%s/", prefix);
    const char *named = name[0] == '/' ? name : iw_arena_text(arena, "%s%s", folder, name),
               *moved = iw_arena_text(arena, "%s%s", folder, iw_path_name(name));
    return access(named, F_OK) != 0 && access(moved, F_OK) == 0 ? moved : named;
}

iw_status iw_external_list(hid_t dataset, hid_t creation, iw_arena *arena, iw_external_files *files,
                           iw_error *err) {
    *files = (iw_external_files){0};
    const int count = H5Pget_external_count(creation);
    if (count <= 0) return IW_OK;
    char home[IW_H5_LONGEST_NAME], name[IW_H5_LONGEST_NAME] = "";
    if (H5Fget_name(dataset, home, sizeof home) < 0) return iw_h5_fail(err, "cannot be read");
    const int64_t total = (int64_t)H5Dget_storage_size(dataset);
    for (int64_t i = 0, first = 0; i < count && first < total; i++) {
        off_t offset = 0;
        hsize_t size = 0;
        if (H5Pget_external(creation, (unsigned)i, sizeof name - 1, name, &offset, &size) < 0 || offset < 0)
            return iw_h5_fail(err, "its list of external files is damaged");
        iw_external_file file = {.name = iw_arena_text(arena, "%s", name), .first = first, .offset = offset};
        file.path = locate(arena, home, file.name);
        file.size = size < (hsize_t)(total - first) ? (int64_t)size : total - first;
        iw_external_file *slot = IW_ARENA_PUSH(arena, files->at, files->count);
        if (!slot || arena->failed) return iw_fail_memory(err);
        struct stat found;
        if (stat(file.path, &found) != 0 || !S_ISREG(found.st_mode))
            return iw_fail(err, IW_ERR_INPUT,
                           "its samples lie in %s, which is missing; restore that file, or set "
                           "HDF5_EXTFILE_PREFIX to its folder",
                           file.path);
        file.held = iw_clamp(found.st_size - offset, 0, file.size);
        *slot = file;
        first += file.size;
    }
    return IW_OK;
}

/* Fills in what the file holds of each of the region's rows. */
static iw_status read_rows(const iw_external_file *file, const iw_region *whole, const iw_region *region,
                           int64_t size, uint8_t *to, iw_error *err) {
    const int descriptor = open(file->path, O_RDONLY | O_CLOEXEC), last = region->rank - 1;
    iw_status status =
        descriptor < 0 ? iw_fail(err, IW_ERR_INPUT, "cannot be opened: %s", strerror(errno)) : IW_OK;
    const int64_t row = (region->high[last] - region->low[last]) * size;
    iw_region cursor = *region;
    for (bool more = true; more && status == IW_OK;
         more = iw_region_next(region, last, cursor.low), to += row) {
        int64_t start = 0;
        for (int d = 0; d <= last; d++) start = start * whole->high[d] + cursor.low[d];
        start = start * size - file->first;
        const int64_t from = iw_max(start, 0), end = iw_min(start + row, file->held);
        if (from < end)
            status = iw_read_fully(descriptor, to + (from - start), (size_t)(end - from), file->offset + from,
                                   err);
    }
    if (descriptor >= 0) (void)close(descriptor);
    if (status != IW_OK) iw_error_prefix(err, "%s", file->path);
    return status;
}

iw_status iw_external_read(hid_t dataset, hid_t creation, const iw_region *region, hid_t memory, void *values,
                           iw_error *err) {
    const iw_region whole = iw_region_of_dataset(dataset);
    const hid_t type = H5Dget_type(dataset);
    const size_t count = (size_t)iw_region_count(region), size = H5Tget_size(type),
                 wanted = H5Tget_size(memory);
    iw_arena arena = {0};
    iw_external_files files;
    iw_status status = iw_external_list(dataset, creation, &arena, &files, err);
    uint8_t *bytes = size > wanted ? iw_arena_alloc(&arena, count, size) : memset(values, 0, count * wanted);
    if (!bytes) status = iw_fail_memory(err);
    for (size_t i = 0; i < files.count && count > 0 && status == IW_OK; i++)
        status = read_rows(files.at + i, &whole, region, (int64_t)size, bytes, err);
    if (status == IW_OK && H5Tconvert(type, memory, count, bytes, NULL, H5P_DEFAULT) < 0)
        status = iw_h5_fail(err, "its samples cannot be read");
    if (status == IW_OK && bytes != values) memcpy(values, bytes, count * wanted);
    iw_arena_free(&arena);
    (void)H5Tclose(type);
    return status;
}

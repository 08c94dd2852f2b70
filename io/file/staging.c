#include "io/file/staging.h"

#include "core/alloc.h"
#include "io/container/wire.h"
#include "io/file/output.h"
#include "io/file/path.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* A prefix starts with what tells the output, in this many letters, and goes on with what tells the run. */
enum { OUTPUT_LETTERS = sizeof ".isowave-12345678-" - 1 };

iw_staging iw_staging_of(const char *output) {
    iw_staging staging = {.output = output};
    const char *name = iw_path_name(output);
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_REALTIME, &now);
    (void)snprintf(staging.prefix, sizeof staging.prefix, ".isowave-%08x-%x%08lx-",
                   iw_crc32(0, (iw_span){(const uint8_t *)name, strlen(name)}), (unsigned)getpid(),
                   (unsigned long)now.tv_nsec);
    return staging;
}

iw_status iw_staging_add(iw_staging *staging, const char *path, const char **hidden, iw_error *err) {
    iw_output trial;
    const iw_status status = iw_output_open(path, &trial, err);
    iw_output_close(&trial);
    if (status != IW_OK) return status;
    if (!IW_RESERVE(staging->files, staging->capacity, staging->count + 1)) return iw_fail_memory(err);
    const char *name = iw_path_name(path);
    iw_staged *file = &staging->files[staging->count];
    /* An index is staged twice. */
    *file =
        (iw_staged){iw_print("%.*s%s%s%s", (int)(name - path), path, staging->prefix,
                             staging->count > 0 && strcmp(staging->files->path, path) == 0 ? "2" : "", name),
                    iw_print("%s", path)};
    staging->count++;
    *hidden = file->hidden;
    return file->hidden && file->path ? IW_OK : iw_fail_memory(err);
}

static iw_status copy(const iw_staged *file, iw_error *err) {
    iw_file from = {0};
    iw_output to;
    iw_status status = iw_output_open(file->path, &to, err);
    if (status == IW_OK) status = iw_file_open(file->hidden, &from, err);
    if (status == IW_OK) status = iw_file_copy_to(&to.file, 0, &from, from.size, err);
    if (status == IW_OK) status = iw_output_commit(&to, err);
    iw_file_close(&from);
    iw_output_close(&to);
    return status;
}

/* A hard link needs no room on the disk. Not every file system has them, and a symbolic link may lead to
 * another one. */
static iw_status publish(const iw_staged *file, iw_error *err) {
    char target[PATH_MAX], second[PATH_MAX];
    struct stat older;
    if (stat(file->path, &older) == 0) (void)chmod(file->hidden, (older.st_mode & 0777) | S_IRUSR | S_IWUSR);
    (void)snprintf(second, sizeof second, "%s~", file->hidden);
    if (link(file->hidden, second) != 0) return copy(file, err);
    if (rename(second, realpath(file->path, target) ? target : file->path) == 0) return IW_OK;
    (void)unlink(second);
    return copy(file, err);
}

/* So that the names also reach the disk in order. */
static iw_status publish_range(const iw_staging *staging, size_t first, size_t end, iw_error *err) {
    iw_status status = IW_OK;
    for (size_t i = first; i < end && status == IW_OK; i++) status = publish(&staging->files[i], err);
    iw_sync_folder(staging->output);
    return status;
}

iw_status iw_staging_publish(const iw_staging *staging, iw_error *err) {
    return publish_range(staging, 0, staging->count, err);
}

static void forget(iw_staging *staging) {
    for (size_t i = 0; i < staging->count; i++) {
        iw_free(staging->files[i].hidden);
        iw_free(staging->files[i].path);
    }
    staging->count = 0;
}

iw_status iw_staging_publish_indexed(iw_staging *staging, iw_error *err) {
    iw_status status = publish_range(staging, 0, 1, err);
    if (status != IW_OK) return status;
    status = publish_range(staging, 1, staging->count - 1, err);
    if (status == IW_OK) status = publish_range(staging, staging->count - 1, staging->count, err);
    if (status == IW_OK) return IW_OK;
    forget(staging);
    iw_error_prefix(err, "%s is new and whole, but its files keep hidden names", staging->output);
    return status;
}

static void sweep(const iw_staging *staging) {
    DIR *folder = opendir(iw_path_beside(staging->output, (char[PATH_MAX]){0}));
    if (!folder) return;
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder))
        if (strncmp(entry->d_name, staging->prefix, OUTPUT_LETTERS) == 0)
            (void)unlinkat(dirfd(folder), entry->d_name, 0);
    (void)closedir(folder);
}

iw_status iw_staging_close(iw_staging *staging, iw_status status, iw_error *err) {
    for (size_t i = 0; i < staging->count; i++)
        if (staging->files[i].hidden) (void)unlink(staging->files[i].hidden);
    if (status == IW_OK && staging->count > 0) sweep(staging);
    char *prefix = status != IW_OK && err ? strstr(err->message, staging->prefix) : NULL;
    const size_t length = strlen(staging->prefix);
    if (prefix) memmove(prefix, prefix + length, strlen(prefix + length) + 1);
    forget(staging);
    iw_free(staging->files);
    *staging = (iw_staging){0};
    return status;
}

#include "io/file/output.h"

#include "core/alloc.h"
#include "core/random.h"
#include "io/file/path.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* A temporary file is named PREFIX RANDOM SUFFIX, and its writer holds a lock on it. */
#define PREFIX ".isowave-"
#define SUFFIX ".part"
enum { ATTEMPTS = 4 };

/* Where there are no locks, a temporary file counts as left once it has not changed for this long. */
enum { ABANDONED_SECONDS = 60 };

static char *temporary_name(const char *path) {
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_REALTIME, &now);
    const unsigned long long random =
        iw_hash((uint64_t)getpid() << 32 ^ (uint64_t)now.tv_nsec ^ (uintptr_t)&now);
    return iw_print("%.*s" PREFIX "%llx" SUFFIX, (int)(iw_path_name(path) - path), path, random);
}

/* Not every system or file system has these, and naming one later needs /proc. */
static int create_nameless(const char *path) {
    int descriptor = -1;
#ifdef O_TMPFILE
    if (!getenv("ISOWAVE_NAMED_TEMPORARIES") && access("/proc/self/fd", X_OK) == 0)
        descriptor = open(iw_path_beside(path, (char[PATH_MAX]){0}), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    if (descriptor >= 0) (void)flock(descriptor, LOCK_EX);
#endif
    return descriptor;
}

static int create_named(const char *path, char **temporary) {
    *temporary = temporary_name(path);
    const int descriptor = *temporary ? open(*temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666) : -1;
    const int cause = errno;
    if (descriptor >= 0) {
        (void)flock(descriptor, LOCK_EX);
        return descriptor;
    }
    iw_free(*temporary);
    *temporary = NULL;
    errno = cause;
    return -1;
}

static iw_status create(const char *name, const char *path, iw_file *file, char **temporary, iw_error *err) {
    char *copy = iw_print("%s", name);
    if (!copy) return iw_fail_memory(err);
    int descriptor = create_nameless(path);
    if (descriptor < 0) descriptor = create_named(path, temporary);
    if (descriptor >= 0) {
        *file = (iw_file){copy, descriptor, 0};
        return IW_OK;
    }
    const iw_status status = errno == ENOENT ? iw_fail(err, IW_ERR_OUTPUT,
                                                       "%s: cannot write it: its folder does not exist, "
                                                       "or takes no new files",
                                                       name)
                                             : iw_fail_writing(name, err);
    iw_free(copy);
    return status;
}

/* A volume that is a folder gets deleted whole. */
static iw_status protect_folder(const char *path, const char *input, iw_error *err) {
    struct stat facts;
    if (stat(input, &facts) != 0 || !S_ISDIR(facts.st_mode)) return IW_OK;
    char *folder = iw_path_resolve(input), *output = iw_path_resolve(path);
    iw_status status = folder && output ? IW_OK : iw_fail_memory(err);
    if (status == IW_OK && strncmp(output, folder, strlen(folder)) == 0 && output[strlen(folder)] == '/')
        status = iw_fail(err, IW_ERR_USAGE,
                         "%s: the output would lie in the input %s, and be deleted with it; put it elsewhere",
                         path, input);
    IW_FREE(folder, output);
    return status;
}

iw_status iw_protect_inputs(const char *path, const char *const *inputs, size_t count, iw_error *err) {
    if (!path || count == 0) return IW_OK;
    const bool exists = access(path, F_OK) == 0;
    for (size_t i = 0; i < count && exists; i++)
        if (inputs[i] && iw_path_same_file(path, inputs[i]))
            return iw_fail(err, IW_ERR_USAGE, "%s: the output would replace the input %s", path, inputs[i]);
    return inputs[0] ? protect_folder(path, inputs[0], err) : IW_OK;
}

/* A rename would replace even a file that its owner has protected. */
static const char *obstacle_of(mode_t mode) {
    if (!S_ISREG(mode)) return S_ISDIR(mode) ? "a folder" : "not a regular file";
    return mode & (S_IWUSR | S_IWGRP | S_IWOTH) ? NULL : "write-protected";
}

iw_status iw_output_open(const char *path, iw_output *output, iw_error *err) {
    *output = (iw_output){0};
    struct stat facts;
    const bool older = stat(path, &facts) == 0;
    const char *obstacle = older ? obstacle_of(facts.st_mode) : NULL;
    if (obstacle) return iw_fail(err, IW_ERR_OUTPUT, "%s: cannot write it: it is %s", path, obstacle);
    char *resolved = realpath(path, NULL);
    output->target = iw_print("%s", resolved ? resolved : path);
    free(resolved);
    if (!output->target) return iw_fail_memory(err);
    const iw_status status = create(path, output->target, &output->file, &output->temporary, err);
    if (status == IW_OK && older)
        (void)fchmod(output->file.descriptor, (facts.st_mode & 0777) | S_IRUSR | S_IWUSR);
    return status;
}

static bool give_name(iw_output *output) {
    char link[32];
    (void)snprintf(link, sizeof link, "/proc/self/fd/%d", output->file.descriptor);
    output->temporary = temporary_name(output->target);
    return output->temporary && linkat(AT_FDCWD, link, AT_FDCWD, output->temporary, AT_SYMLINK_FOLLOW) == 0;
}

iw_status iw_output_lend(iw_output *output, iw_error *err) {
    if (!output->temporary && !give_name(output)) return iw_fail_writing(output->file.name, err);
    (void)flock(output->file.descriptor, LOCK_UN);
    return IW_OK;
}

/* A sweep may have taken the unlocked name before the library opened it, which then made another file. */
iw_status iw_output_take_back(iw_output *output, iw_error *err) {
    struct stat facts;
    (void)flock(output->file.descriptor, LOCK_EX);
    if (fstat(output->file.descriptor, &facts) != 0) return iw_fail_writing(output->file.name, err);
    if (facts.st_size > 0) return IW_OK;
    return iw_fail(err, IW_ERR_OUTPUT, "%s: another job removed its temporary file; try again",
                   output->file.name);
}

/* Locks may not reach across a cluster, so another job can have swept the name away. The bytes are still
 * ours. */
static iw_status copy_anew(iw_output *output, iw_error *err) {
    iw_output fresh;
    struct stat facts;
    if (fstat(output->file.descriptor, &facts) != 0) return iw_fail_writing(output->file.name, err);
    iw_status status = iw_output_open(output->file.name, &fresh, err);
    if (status == IW_OK)
        status = iw_file_copy_to(&fresh.file, 0, &output->file, (uint64_t)facts.st_size, err);
    fresh.file.size = output->file.size;
    iw_output_close(status == IW_OK ? output : &fresh);
    if (status == IW_OK) *output = fresh;
    return status;
}

iw_status iw_output_commit(iw_output *output, iw_error *err) {
    for (int attempt = 1;
         !iw_file_sync(output->file.descriptor) || (!output->temporary && !give_name(output)) ||
         rename(output->temporary, output->target) != 0;
         attempt++) {
        const iw_status status = errno == ENOENT && attempt < ATTEMPTS
                                     ? copy_anew(output, err)
                                     : iw_fail_writing(output->file.name, err);
        if (status != IW_OK) return status;
    }
    iw_free(output->temporary);
    output->temporary = NULL;
    (void)flock(output->file.descriptor, LOCK_UN);
    iw_sync_folder(output->target);
    return IW_OK;
}

/* Or a power cut could lose the new name, but keep the deletion of the source. Not every folder can be
 * synced, and by now the output is in place, so that is no failure. */
void iw_sync_folder(const char *path) {
    const int descriptor = open(iw_path_beside(path, (char[PATH_MAX]){0}), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return;
    (void)fsync(descriptor);
    (void)close(descriptor);
}

/* Takes the name by making an empty file, so that no two jobs take one. */
static iw_status reserve_aside(const iw_output *output, char **aside, iw_error *err) {
    for (unsigned number = 1;; number++) {
        iw_free(*aside);
        *aside = iw_print("%s.old%u", output->target, number);
        if (!*aside) return iw_fail_memory(err);
        const int descriptor = open(*aside, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor < 0 && errno == EEXIST) continue;
        if (descriptor < 0) return iw_fail_writing(*aside, err);
        (void)close(descriptor);
        return IW_OK;
    }
}

iw_status iw_output_commit_aside(iw_output *output, const char *reason, iw_error *notice, iw_error *err) {
    if (!iw_file_sync(output->file.descriptor)) return iw_fail_writing(output->file.name, err);
    char *aside = NULL;
    iw_status status = reserve_aside(output, &aside, err);
    const bool moved = status == IW_OK && rename(output->target, aside) == 0;
    if (status == IW_OK && !moved) {
        if (errno != ENOENT) status = iw_fail_writing(aside, err); /* else another job has moved it */
        (void)unlink(aside);
    }
    if (status == IW_OK) status = iw_output_commit(output, err);
    if (moved && status != IW_OK) (void)rename(aside, output->target);
    if (moved && status == IW_OK)
        iw_error_set(notice, "%s: the older file is kept as %s, since %s", output->file.name,
                     iw_path_name(aside), reason);
    iw_free(aside);
    return status;
}

void iw_output_close(iw_output *output) {
    if (output->temporary) (void)unlink(output->temporary);
    iw_file_close(&output->file);
    iw_free(output->temporary);
    iw_free(output->target);
    *output = (iw_output){0};
}

iw_status iw_scratch_open(const char *path, iw_file *scratch, iw_error *err) {
    char *temporary = NULL;
    *scratch = (iw_file){0};
    const iw_status status = create(path, path, scratch, &temporary, err);
    if (temporary) (void)unlink(temporary);
    iw_free(temporary);
    return status;
}

iw_status iw_output_make_folders(const char *path, iw_error *err) {
    char *folder = iw_print("%s", path);
    if (!folder) return iw_fail_memory(err);
    iw_status status = IW_OK;
    for (char *slash = strchr(folder, '/'); slash && status == IW_OK; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        if (*folder && access(folder, F_OK) != 0 && mkdir(folder, 0777) != 0 && errno != EEXIST)
            status = iw_fail(err, IW_ERR_OUTPUT, "%s: cannot make the folder %s: %s", path, folder,
                             strerror(errno));
        *slash = '/';
    }
    iw_free(folder);
    return status;
}

static bool is_temporary(const char *name) {
    return strncmp(name, PREFIX, strlen(PREFIX)) == 0 && strcmp(iw_path_extension(name), SUFFIX) == 0;
}

static void remove_if_left(int folder, const char *name) {
    const int descriptor = openat(folder, name, O_RDWR | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (descriptor < 0) return;
    struct stat facts;
    const bool old = fstat(descriptor, &facts) == 0 && time(NULL) - facts.st_mtime > ABANDONED_SECONDS;
    if (flock(descriptor, LOCK_EX | LOCK_NB) == 0 || (errno != EWOULDBLOCK && old))
        (void)unlinkat(folder, name, 0);
    (void)close(descriptor);
}

void iw_output_sweep(const char *path) {
    DIR *folder = opendir(iw_path_beside(path, (char[PATH_MAX]){0}));
    if (!folder) return;
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder))
        if (is_temporary(entry->d_name)) remove_if_left(dirfd(folder), entry->d_name);
    (void)closedir(folder);
}

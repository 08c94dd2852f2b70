#include "io/hdf5/file.h"

#include "io/netcdf/classic.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* HDF5 writers hold flock(LOCK_EX). Any other failure, such as a file system without locks, says nothing. */
bool iw_h5_has_writer(const char *path) {
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) return false;
    const bool held = flock(descriptor, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    (void)close(descriptor);
    return held;
}

iw_status iw_h5_refuse_busy(bool *busy, iw_error *err) {
    *busy = true;
    return iw_fail(err, IW_ERR_INPUT,
                   "is still being written (its writer holds the lock), so parts of it would read as fill "
                   "values; wait, or pass --ignore-locks");
}

static herr_t keep_innermost(unsigned depth, const H5E_error2_t *error, void *cause) {
    if (depth == 0 && error->desc) iw_error_set(cause, "%.*s", (int)strcspn(error->desc, "\n"), error->desc);
    return 0;
}

static iw_error last_cause(void) {
    iw_error cause = {"no cause given"};
    (void)H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &cause);
    return cause;
}

iw_status iw_h5_fail(iw_error *err, const char *what) {
    const iw_error cause = last_cause();
    return iw_fail(err, IW_ERR_INPUT, "%s (HDF5: %s)", what, cause.message);
}

static iw_status refuse_other_format(const char *path, iw_error *err) {
    char start[5] = {0};
    FILE *file = fopen(path, "rb");
    const size_t got = file ? fread(start, 1, 4, file) : 0;
    if (file) (void)fclose(file);
    if (got == 0) return iw_fail(err, IW_ERR_INPUT, "is empty, so not an HDF5 file");
    if (strncmp(start, "CDF", 3) == 0 && start[3] < 8)
        return iw_fail(err, IW_ERR_INPUT,
                       "is truncated or damaged: it lacks a known version of NetCDF; copy it again");
    if (strcmp(start, "\x0e\x03\x13\x01") == 0)
        return iw_fail(err, IW_ERR_INPUT, "is HDF4, not HDF5; convert it with `h4toh5`");
    return iw_fail(err, IW_ERR_INPUT,
                   "is not an HDF5 file, nor another kind of volume that isowave reads; for a bare array, "
                   "give --raw and --shape");
}

static iw_status refuse_truncated(iw_error *err) {
    return iw_fail(err, IW_ERR_INPUT,
                   "is truncated: shorter than its header says, as when it is still being written or "
                   "copied; wait, or copy it again");
}

static iw_status explain(const char *path, bool *busy, iw_error *err) {
    const iw_error cause = last_cause();
    if (strstr(cause.message, "signature not found")) return refuse_other_format(path, err);
    if (strstr(cause.message, "truncated file")) return refuse_truncated(err);
    if (!strstr(cause.message, "already open for write"))
        return iw_fail(err, IW_ERR_INPUT, "is a damaged or unfinished HDF5 file (HDF5: %s)", cause.message);
    *busy = true;
    return iw_fail(err, IW_ERR_INPUT,
                   "is still being written, or its writer died; wait, or clear the mark with `h5clear -s`");
}

static iw_status check_readable(const char *path, iw_error *err) {
    struct stat status;
    if (stat(path, &status) != 0 || access(path, R_OK) != 0)
        return iw_fail(
            err, IW_ERR_INPUT, "cannot be opened: %s%s", strerror(errno),
            errno == ENOENT && strpbrk(path, "*?") ? "; only `isowave run` takes a pattern of files" : "");
    if (S_ISDIR(status.st_mode)) return iw_fail(err, IW_ERR_INPUT, "is a folder, not a file");
    if (!S_ISREG(status.st_mode)) return iw_fail(err, IW_ERR_INPUT, "is not a regular file");
    return IW_OK;
}

void iw_h5_use_no_locks(hid_t access) {
    (void)H5Pset_fapl_sec2(access);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
    (void)H5Pset_file_locking(access, false, true);
#endif
}

/* HDF5 does not check the length of a file that it takes to be growing, and reads zeros beyond its end. */
static hid_t open_growing(const char *path, hid_t properties, iw_error *err) {
    const hid_t file = H5Fopen(path, H5F_ACC_RDONLY | H5F_ACC_SWMR_READ, properties);
    hsize_t claimed = 0;
    struct stat found;
    if (file < 0 || H5Fget_filesize(file, &claimed) < 0 || stat(path, &found) != 0 ||
        (hsize_t)found.st_size >= claimed)
        return file;
    (void)H5Fclose(file);
    (void)refuse_truncated(err);
    return H5I_INVALID_HID;
}

static bool is_classic(const char *path) {
    char start[4] = {0};
    FILE *file = fopen(path, "rb");
    const bool whole = file && fread(start, 1, sizeof start, file) == sizeof start;
    if (file) (void)fclose(file);
    return whole && memcmp(start, "CDF", 3) == 0 && (start[3] == 1 || start[3] == 2 || start[3] == 5);
}

iw_status iw_h5_open(iw_h5 *h5, const char *path, bool ignore_locks, iw_arena *arena, bool *busy,
                     iw_error *err) {
    *h5 = (iw_h5){.id = H5I_INVALID_HID, .links = H5I_INVALID_HID, .path = path, .arena = arena};
    iw_status status = check_readable(path, err);
    if (status != IW_OK) return status;
    if (!ignore_locks && iw_h5_has_writer(path)) return iw_h5_refuse_busy(busy, err);
    const hid_t properties = H5Pcreate(H5P_FILE_ACCESS);
    iw_h5_use_no_locks(properties);
    h5->id = H5Fopen(path, H5F_ACC_RDONLY, properties);
    /* HDF5 itself has it open with a lock, as a source of an unlimited virtual dataset. */
    if (h5->id < 0 && strstr(last_cause().message, "locking flag"))
        h5->id = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    const bool classic = h5->id < 0 && is_classic(path);
    if (h5->id < 0)
        status = classic ? iw_classic_open(path, &h5->classic, &h5->id, err) : explain(path, busy, err);
    if (h5->id < 0 && ignore_locks && !classic) h5->id = open_growing(path, properties, err);
    if (h5->id >= 0) {
        *busy = false;
        status = IW_OK;
        h5->links = H5Pcreate(H5P_LINK_ACCESS);
        (void)H5Pset_elink_fapl(h5->links, properties);
    }
    (void)H5Pclose(properties);
    return status;
}

/* Not by H5Dopen2: when that fails, HDF5 1.10 leaks a copy of these properties and crashes on it at exit. */
hid_t iw_h5_dataset_id(const iw_h5 *h5, const char *path) {
    const hid_t object = H5Oopen(h5->id, path, h5->links);
    if (object < 0 || H5Iget_type(object) == H5I_DATASET) return object;
    (void)H5Oclose(object);
    return H5I_INVALID_HID;
}

void iw_h5_close(iw_h5 *h5) {
    if (h5->id < 0) return;
    (void)H5Pclose(h5->links);
    (void)H5Fclose(h5->id);
    if (h5->classic) iw_classic_close(h5->classic);
    h5->id = H5I_INVALID_HID;
}

bool iw_h5_is_lockable(const char *path) {
    const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    return file >= 0 && H5Fclose(file) >= 0;
}

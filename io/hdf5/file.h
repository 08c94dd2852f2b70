/* Opening HDF5 files without locking them, and the one lock under which the HDF5 library is called. */
#ifndef IW_IO_HDF5_FILE_H
#define IW_IO_HDF5_FILE_H

#include "core/arena.h"
#include "core/status.h"

#include <hdf5.h>

/* Runs a statement while no other thread of ours is in HDF5, with its printing of errors off. Every function
 * in this folder must be called so, unless it says otherwise. It cannot be nested, or left by a jump. Errors
 * left on a worker's stack would keep the library from closing at exit. */
#define IW_H5_LOCKED(...)                                \
    do {                                                 \
        _Pragma("omp critical(iw_hdf5)") H5E_BEGIN_TRY { \
            __VA_ARGS__;                                 \
            (void)H5Eclear2(H5E_DEFAULT);                \
        }                                                \
        H5E_END_TRY                                      \
    } while (0)

/* The `id` of a file or a dataset that is not open. */
#define IW_H5_CLOSED H5I_INVALID_HID

enum { IW_H5_LONGEST_NAME = 4096 };

typedef struct {
    hid_t id;    /* negative when closed */
    hid_t links; /* properties that follow external links without locks */
    const char *path;
    iw_arena *arena;            /* takes the metadata that is read */
    struct iw_classic *classic; /* null, or the NetCDF file of which this is the image: see io/netcdf/ */
} iw_h5;

/* Messages give the cause but not the path. Sets `*busy` if the cause is that it is still being written. */
iw_status iw_h5_open(iw_h5 *h5, const char *path, bool ignore_locks, iw_arena *arena, bool *busy,
                     iw_error *err);
void iw_h5_close(iw_h5 *h5);

/* Sets file access properties to that, where HDF5 can. */
void iw_h5_use_no_locks(hid_t access);

/* Negative if there is no such dataset. */
hid_t iw_h5_dataset_id(const iw_h5 *h5, const char *path);

/* Whether another holds an exclusive lock on the file. Needs no lock. */
bool iw_h5_has_writer(const char *path);

/* Whether HDF5 itself, which takes a lock, will get at the file. */
bool iw_h5_is_lockable(const char *path);

/* Fails with the advice for a file that is being written. Needs no lock. */
iw_status iw_h5_refuse_busy(bool *busy, iw_error *err);

/* Fails with `what` and HDF5's own words for the last call that went wrong. */
iw_status iw_h5_fail(iw_error *err, const char *what);

#endif

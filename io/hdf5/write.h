/* Lays out a new HDF5 file. It records no dates, so the same contents give the same bytes. Datasets are
 * contiguous and have their places at once, so that large ones can be filled later without the library. */
#ifndef IW_IO_HDF5_WRITE_H
#define IW_IO_HDF5_WRITE_H

#include "io/hdf5/file.h"

/* The caller sets the first three. */
typedef struct {
    const char *name; /* for the message */
    iw_error *err;
    bool utf8;        /* the names of datasets are marked as such */
    iw_status status; /* of the first failure, after which all calls are harmless */
    hid_t file;
} iw_h5_writer;

void iw_h5_create(iw_h5_writer *writer, const char *path);

/* Closes the file, once all its groups and datasets are. */
iw_status iw_h5_finish(iw_h5_writer *writer);

/* Both return what iw_h5_end must close. `values` may be null. */
hid_t iw_h5_put_group(iw_h5_writer *writer, hid_t parent, const char *name);
hid_t iw_h5_put_dataset(iw_h5_writer *writer, hid_t parent, const char *name, hid_t type, int rank,
                        const hsize_t *shape, const void *values);
void iw_h5_end(iw_h5_writer *writer, hid_t object);

/* Where in the file the values of a dataset lie. It must not be empty. */
uint64_t iw_h5_place(iw_h5_writer *writer, hid_t dataset);

/* A `count` of 0 makes a scalar. */
void iw_h5_put_attribute(iw_h5_writer *writer, hid_t object, const char *name, hid_t type, hsize_t count,
                         const void *values);
void iw_h5_put_text(iw_h5_writer *writer, hid_t object, const char *name, const char *text, bool terminated);

#endif

#include "io/hdf5/write.h"

#include "io/file/file.h"

#include <string.h>

static hid_t checked(iw_h5_writer *writer, hid_t result) {
    if (result < 0 && writer->status == IW_OK) writer->status = iw_fail_writing(writer->name, writer->err);
    return result;
}

static hid_t undated(hid_t kind) {
    const hid_t properties = H5Pcreate(kind);
    (void)H5Pset_obj_track_times(properties, false);
    return properties;
}

void iw_h5_create(iw_h5_writer *writer, const char *path) {
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS), creation = undated(H5P_FILE_CREATE);
    iw_h5_use_no_locks(access);
    writer->file = checked(writer, H5Fcreate(path, H5F_ACC_TRUNC, creation, access));
    (void)H5Pclose(creation);
    (void)H5Pclose(access);
}

iw_status iw_h5_finish(iw_h5_writer *writer) {
    (void)checked(writer, H5Fclose(writer->file));
    return writer->status;
}

hid_t iw_h5_put_group(iw_h5_writer *writer, hid_t parent, const char *name) {
    const hid_t creation = undated(H5P_GROUP_CREATE);
    const hid_t group = checked(writer, H5Gcreate2(parent, name, H5P_DEFAULT, creation, H5P_DEFAULT));
    (void)H5Pclose(creation);
    return group;
}

hid_t iw_h5_put_dataset(iw_h5_writer *writer, hid_t parent, const char *name, hid_t type, int rank,
                        const hsize_t *shape, const void *values) {
    const hid_t space = H5Screate_simple(rank, shape, NULL);
    const hid_t creation = undated(H5P_DATASET_CREATE), link = H5Pcreate(H5P_LINK_CREATE);
    (void)H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
    (void)H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
    if (writer->utf8) (void)H5Pset_char_encoding(link, H5T_CSET_UTF8);
    const hid_t dataset = checked(writer, H5Dcreate2(parent, name, type, space, link, creation, H5P_DEFAULT));
    if (values) (void)checked(writer, H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
    (void)H5Pclose(link);
    (void)H5Pclose(creation);
    (void)H5Sclose(space);
    return dataset;
}

void iw_h5_end(iw_h5_writer *writer, hid_t object) {
    (void)checked(writer, H5Oclose(object));
}

uint64_t iw_h5_place(iw_h5_writer *writer, hid_t dataset) {
    const haddr_t place = H5Dget_offset(dataset);
    if (place == HADDR_UNDEF) (void)checked(writer, -1);
    return place;
}

void iw_h5_put_attribute(iw_h5_writer *writer, hid_t object, const char *name, hid_t type, hsize_t count,
                         const void *values) {
    const hid_t space = count ? H5Screate_simple(1, &count, NULL) : H5Screate(H5S_SCALAR);
    const hid_t attribute = checked(writer, H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
    (void)checked(writer, H5Awrite(attribute, type, values));
    (void)H5Aclose(attribute);
    (void)H5Sclose(space);
}

void iw_h5_put_text(iw_h5_writer *writer, hid_t object, const char *name, const char *text, bool terminated) {
    const hid_t type = H5Tcopy(H5T_C_S1);
    (void)H5Tset_size(type, strlen(text) + terminated);
    if (!terminated) (void)H5Tset_strpad(type, H5T_STR_NULLPAD);
    iw_h5_put_attribute(writer, object, name, type, 0, text);
    (void)H5Tclose(type);
}

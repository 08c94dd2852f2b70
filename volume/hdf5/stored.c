#include "volume/hdf5/stored.h"

static bool is_plain_type(hid_t type, iw_sample_type *plain) {
    const size_t size = H5Tget_size(type);
    const bool big = H5Tget_order(type) == H5T_ORDER_BE;
    *plain = (iw_sample_type){'f', (uint8_t)size, size > 1 && big != iw_machine_is_big_endian()};
    if (H5Tget_class(type) == H5T_FLOAT)
        return H5Tequal(type, big ? H5T_IEEE_F32BE : H5T_IEEE_F32LE) > 0 ||
               H5Tequal(type, big ? H5T_IEEE_F64BE : H5T_IEEE_F64LE) > 0;
    plain->kind = H5Tget_sign(type) == H5T_SGN_NONE ? 'u' : 'i';
    return (size == 1 || size == 2 || size == 4 || size == 8) && H5Tget_precision(type) == 8 * size;
}

static iw_status check_filters(hid_t creation, const char *path, iw_error *err) {
    const int count = H5Pget_nfilters(creation);
    for (int i = 0; i < count; i++) {
        char name[64] = "";
        size_t values = 0;
        const H5Z_filter_t filter =
            H5Pget_filter2(creation, (unsigned)i, NULL, &values, NULL, sizeof name, name, NULL);
        if (H5Zfilter_avail(filter) <= 0)
            return iw_fail(err, IW_ERR_INPUT,
                           "%s needs the HDF5 filter %d%s%s%s, which is not installed; set HDF5_PLUGIN_PATH "
                           "to a folder that holds its plugin",
                           path, filter, name[0] ? " (" : "", name, name[0] ? ")" : "");
    }
    return IW_OK;
}

iw_status iw_stored_open(iw_stored *stored, const iw_h5 *h5, const char *path, iw_error *err) {
    *stored = (iw_stored){.id = iw_h5_open_dataset(h5, path)};
    if (stored->id < 0) {
        const iw_status status = iw_h5_fail(err, "cannot be opened");
        iw_error_prefix(err, "%s", path);
        return status;
    }
    stored->creation = H5Dget_create_plist(stored->id);
    stored->memory = H5Dget_type(stored->id);
    stored->as_stored = is_plain_type(stored->memory, &stored->type);
    if (!stored->as_stored) {
        const bool narrow = stored->type.size <= 2;
        (void)H5Tclose(stored->memory);
        stored->memory = H5Tcopy(narrow ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE);
        stored->type = (iw_sample_type){'f', narrow ? 4 : 8, false};
    }
    const iw_status status = check_filters(stored->creation, path, err);
    if (status != IW_OK) iw_stored_close(stored);
    return status;
}

void iw_stored_close(iw_stored *stored) {
    if (stored->id < 0) return;
    (void)H5Tclose(stored->memory);
    (void)H5Pclose(stored->creation);
    (void)H5Dclose(stored->id);
    stored->id = H5I_INVALID_HID;
}

iw_status iw_stored_read(const iw_stored *stored, int rank, const int64_t *start, const int64_t *count,
                         const int64_t *shape, void *values, iw_error *err) {
    hsize_t from[IW_MOST_RANK], size[IW_MOST_RANK], room[IW_MOST_RANK];
    const hsize_t corner[IW_MOST_RANK] = {0};
    for (int d = 0; d < rank; d++) {
        from[d] = (hsize_t)start[d];
        size[d] = (hsize_t)count[d];
        room[d] = (hsize_t)shape[d];
    }
    const hid_t in_file = H5Dget_space(stored->id), in_memory = H5Screate_simple(rank, room, NULL);
    const bool done = H5Sget_simple_extent_ndims(in_file) == rank &&
                      H5Sselect_hyperslab(in_file, H5S_SELECT_SET, from, NULL, size, NULL) >= 0 &&
                      H5Sselect_hyperslab(in_memory, H5S_SELECT_SET, corner, NULL, size, NULL) >= 0 &&
                      H5Dread(stored->id, stored->memory, in_memory, in_file, H5P_DEFAULT, values) >= 0;
    const iw_status status = done ? IW_OK : iw_h5_fail(err, "its samples are damaged or cannot be read");
    (void)H5Sclose(in_memory);
    (void)H5Sclose(in_file);
    return status;
}

iw_status iw_stored_read_tile(const iw_stored *stored, const iw_view *view, void *values, iw_tile *tile,
                              iw_error *err) {
    int64_t start[IW_MOST_RANK], count[IW_MOST_RANK];
    for (int d = 0; d < view->rank; d++) {
        const int axis = iw_view_axis(view, d);
        start[d] = axis < 0 ? view->fixed[d] : tile->box.low[axis];
        count[d] = axis < 0 ? 1 : (int64_t)iw_box_size(&tile->box, axis);
    }
    tile->data = values;
    tile->type = stored->type;
    tile->shuffled = 0;
    iw_tile_lay_out(tile, view, count);
    return iw_stored_read(stored, view->rank, start, count, count, values, err);
}

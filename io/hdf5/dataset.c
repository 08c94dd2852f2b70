#include "io/hdf5/dataset.h"

#include "core/fixed.h"
#include "io/hdf5/external.h"
#include "io/netcdf/classic.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>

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

hid_t iw_h5_number_type(iw_number_type type) {
    const hid_t integers[][4] = {{H5T_NATIVE_UINT8, H5T_NATIVE_UINT16, H5T_NATIVE_UINT32, H5T_NATIVE_UINT64},
                                 {H5T_NATIVE_INT8, H5T_NATIVE_INT16, H5T_NATIVE_INT32, H5T_NATIVE_INT64}};
    if (type.kind != 'f') return H5Tcopy(integers[type.kind == 'i'][__builtin_ctz(type.size)]);
    const hid_t real = H5Tcopy(type.size == 8 ? H5T_NATIVE_DOUBLE : H5T_NATIVE_FLOAT);
    if (type.size > 2) return real;
    (void)H5Tset_fields(real, 15, 10, 5, 0, 10);
    (void)H5Tset_size(real, 2);
    (void)H5Tset_ebias(real, 15);
    return real;
}

static bool is_half(hid_t type) {
    const hid_t half = iw_h5_number_type((iw_number_type){'f', 2});
    (void)H5Tset_order(half, H5Tget_order(type));
    const bool equal = H5Tequal(type, half) > 0;
    (void)H5Tclose(half);
    return equal;
}

int iw_h5_dataset_chunk_shape(const iw_h5_dataset *stored, int64_t shape[IW_MOST_RANK]) {
    hsize_t own[IW_MOST_RANK] = {0};
    const int rank = H5Pget_layout(stored->creation) == H5D_CHUNKED
                         ? H5Pget_chunk(stored->creation, IW_MOST_RANK, own)
                         : 0;
    for (int d = 0; d < IW_MOST_RANK; d++) shape[d] = iw_max((int64_t)own[d], 1);
    return (int)iw_clamp(rank, 0, IW_MOST_RANK);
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

iw_status iw_h5_dataset_open(iw_h5_dataset *stored, const iw_h5 *h5, const char *path, iw_error *err) {
    *stored = (iw_h5_dataset){.id = iw_h5_dataset_id(h5, path)};
    if (stored->id < 0) {
        const iw_status status = iw_h5_fail(err, "cannot be opened");
        iw_error_prefix(err, "%s", path);
        return status;
    }
    stored->creation = H5Dget_create_plist(stored->id);
    stored->variable = h5->classic ? iw_classic_variable(h5->classic, stored->id) : -1;
    stored->classic = stored->variable >= 0 ? h5->classic : NULL;
    stored->external = H5Pget_external_count(stored->creation) > 0;
    stored->memory = H5Dget_type(stored->id);
    stored->as_stored = is_plain_type(stored->memory, &stored->type);
    stored->own = (iw_number_type){stored->type.kind, stored->type.size};
    stored->is_virtual = H5Pget_layout(stored->creation) == H5D_VIRTUAL;
    stored->filtered = H5Pget_nfilters(stored->creation) > 0;
    int64_t chunk[IW_MOST_RANK];
    stored->chunk_bytes = iw_h5_dataset_chunk_shape(stored, chunk) > 0 ? stored->type.size : 0;
    for (int d = 0; d < IW_MOST_RANK; d++) stored->chunk_bytes *= (size_t)chunk[d];
    if (!stored->as_stored) {
        const bool half = is_half(stored->memory);
        const bool narrow = stored->type.size <= 2;
        stored->rounded = H5Tget_precision(stored->memory) > (stored->type.kind == 'f' ? 64 : 53);
        (void)H5Tclose(stored->memory);
        stored->memory = H5Tcopy(narrow ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE);
        stored->type = (iw_sample_type){'f', narrow ? 4 : 8, false};
        stored->own = (iw_number_type){'f', half ? 2 : stored->type.size};
    }
    const iw_status status = check_filters(stored->creation, path, err);
    if (status != IW_OK) iw_h5_dataset_close(stored);
    return status;
}

void iw_h5_dataset_share_as_bits(iw_h5_dataset *stored, const iw_h5_dataset *other) {
    *stored = *other;
    (void)H5Iinc_ref(stored->id);
    (void)H5Iinc_ref(stored->creation);
    stored->memory = iw_h5_number_type(stored->own);
}

void iw_h5_dataset_close(iw_h5_dataset *stored) {
    if (stored->id < 0) return;
    (void)H5Tclose(stored->memory);
    (void)H5Pclose(stored->creation);
    (void)H5Dclose(stored->id);
    stored->id = H5I_INVALID_HID;
}

static herr_t note_unallocated(unsigned depth, const H5E_error2_t *error, void *unallocated) {
    if (depth == 0 && error->desc)
        *(bool *)unallocated =
            strstr(error->desc, "not allocated") || strstr(error->desc, "address isn't defined");
    return 0;
}

/* HDF5 reports an unwritten chunk as an error like any other, and the call that tells them apart walks the
 * whole index, so the words decide. */
int64_t iw_h5_dataset_chunk_size(const iw_h5_dataset *stored, const hsize_t *start) {
    hsize_t size = 0;
    if (H5Dget_chunk_storage_size(stored->id, start, &size) >= 0) return (int64_t)size;
    bool unallocated = false;
    (void)H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, note_unallocated, &unallocated);
    return unallocated ? 0 : -1;
}

bool iw_h5_dataset_read_chunk(const iw_h5_dataset *stored, const hsize_t *start, size_t size,
                              uint32_t *skipped, void *to) {
#if H5_VERSION_GE(2, 0, 0)
    return H5Dread_chunk2(stored->id, H5P_DEFAULT, start, skipped, to, &size) >= 0;
#else
    (void)size;
    return H5Dread_chunk(stored->id, H5P_DEFAULT, start, skipped, to) >= 0;
#endif
}

static iw_status read_external(const iw_h5_dataset *stored, int rank, const int64_t *start,
                               const int64_t *count, void *values, iw_error *err) {
    const iw_region whole = iw_region_of_dataset(stored->id);
    iw_region region = {.rank = whole.rank};
    bool inside = whole.rank > 0 && whole.rank <= rank;
    for (int d = 0, given = rank - whole.rank; d < whole.rank && inside; d++, given++) {
        region.low[d] = start[given];
        region.high[d] = start[given] + count[given];
        inside = region.low[d] >= 0 && region.high[d] <= whole.high[d];
    }
    return inside ? iw_external_read(stored->id, stored->creation, &region, stored->memory, values, err)
                  : iw_fail(err, IW_ERR_INPUT, "has another shape than its description says");
}

iw_status iw_h5_dataset_read(const iw_h5_dataset *stored, int rank, const int64_t *start,
                             const int64_t *count, const int64_t *shape, void *values, iw_error *err) {
    if (stored->external) return read_external(stored, rank, start, count, values, err);
    if (stored->classic) {
        const int padding = rank - iw_region_of_dataset(stored->id).rank;
        return padding < 0 ? iw_fail(err, IW_ERR_INPUT, "has another shape than its description says")
                           : iw_classic_read(stored->classic, stored->variable, start + padding,
                                             count + padding, values, err);
    }
    hsize_t from[IW_MOST_RANK], size[IW_MOST_RANK], room[IW_MOST_RANK];
    const hsize_t corner[IW_MOST_RANK] = {0};
    const hid_t in_file = H5Dget_space(stored->id);
    int padding = 0;
    for (; rank > 1 && rank > H5Sget_simple_extent_ndims(in_file) && shape[padding] == 1; rank--) padding++;
    for (int d = 0; d < rank; d++) {
        from[d] = (hsize_t)start[padding + d];
        size[d] = (hsize_t)count[padding + d];
        room[d] = (hsize_t)shape[padding + d];
    }
    const hid_t in_memory = H5Screate_simple(rank, room, NULL);
    const bool done = H5Sget_simple_extent_ndims(in_file) == rank &&
                      H5Sselect_hyperslab(in_file, H5S_SELECT_SET, from, NULL, size, NULL) >= 0 &&
                      H5Sselect_hyperslab(in_memory, H5S_SELECT_SET, corner, NULL, size, NULL) >= 0 &&
                      H5Dread(stored->id, stored->memory, in_memory, in_file, H5P_DEFAULT, values) >= 0;
    const iw_status status = done ? IW_OK : iw_h5_fail(err, "its samples are damaged or cannot be read");
    (void)H5Sclose(in_memory);
    (void)H5Sclose(in_file);
    return status;
}

bool iw_h5_dataset_filters(const iw_h5_dataset *stored, uint32_t bits[IW_H5_KNOWN_FILTERS]) {
    static const H5Z_filter_t known[IW_H5_KNOWN_FILTERS] = {H5Z_FILTER_SHUFFLE, H5Z_FILTER_DEFLATE,
                                                            H5Z_FILTER_FLETCHER32};
    const hid_t creation = stored->creation;
    const int count = H5Pget_nfilters(creation);
    for (int i = 0, next = 0; i < count; i++, next++) {
        unsigned first_value = 0;
        size_t values = 1;
        const H5Z_filter_t filter =
            H5Pget_filter2(creation, (unsigned)i, NULL, &values, &first_value, 0, NULL, NULL);
        while (next < IW_H5_KNOWN_FILTERS && known[next] != filter) next++;
        if (next == IW_H5_KNOWN_FILTERS || (next == IW_H5_SHUFFLE && first_value != stored->type.size))
            return false;
        bits[next] = 1u << i;
    }
    unsigned options = 0;
    return H5Pget_chunk_opts(creation, &options) >= 0 && options == 0;
}

static void close_in_arena(void *stored) {
    iw_h5_dataset_close(stored);
}

iw_h5_dataset *iw_h5_dataset_new(iw_arena *arena) {
    iw_h5_dataset *stored = iw_arena_object(arena, sizeof *stored, close_in_arena);
    if (stored) stored->id = IW_H5_CLOSED;
    return stored;
}

double iw_h5_dataset_fill(const iw_h5_dataset *stored) {
    double fill = 0;
    return H5Pget_fill_value(stored->creation, H5T_NATIVE_DOUBLE, &fill) >= 0 ? fill : 0;
}

bool iw_h5_dataset_file(const iw_h5_dataset *stored, char path[IW_H5_LONGEST_NAME]) {
    if (stored->classic)
        return snprintf(path, IW_H5_LONGEST_NAME, "%s", iw_classic_path(stored->classic)) > 0;
    return H5Fget_name(stored->id, path, IW_H5_LONGEST_NAME) >= 0;
}

int iw_h5_dataset_descriptor(const iw_h5_dataset *stored, const iw_view *view, int64_t *offset,
                             iw_sample_type *type) {
    *type = stored->type;
    if (stored->classic) {
        type->swapped = type->size > 1 && !iw_machine_is_big_endian();
        return iw_classic_descriptor(stored->classic, stored->variable, view, offset);
    }
    const bool contiguous = H5Pget_layout(stored->creation) == H5D_CONTIGUOUS && stored->as_stored &&
                            !stored->external && H5Dget_storage_size(stored->id) > 0;
    const haddr_t address = contiguous ? H5Dget_offset(stored->id) : HADDR_UNDEF;
    if (address == HADDR_UNDEF) return -1;
    *offset = (int64_t)address;
    const hid_t file = H5Iget_file_id(stored->id);
    void *handle = NULL;
    const int descriptor = H5Fget_vfd_handle(file, H5P_DEFAULT, &handle) >= 0 && handle
                               ? fcntl(*(const int *)handle, F_DUPFD_CLOEXEC, 0)
                               : -1;
    (void)H5Fclose(file);
    return descriptor;
}

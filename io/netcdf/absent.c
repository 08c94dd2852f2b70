/* Stands in for this folder where CMake found no netCDF library. No file ever opens. */
#include "io/netcdf/classic.h"

iw_status iw_classic_open(const char *path, iw_classic **file, hid_t *image, iw_error *err) {
    (void)path, (void)file, (void)image;
    return iw_fail(err, IW_ERR_INPUT,
                   "is NetCDF classic, and this isowave was built without the netCDF library; build it with "
                   "that, or convert the file with `nccopy -k nc4 IN.nc OUT.nc`");
}

void iw_classic_close(iw_classic *file) {
    (void)file;
}

const char *iw_classic_path(const iw_classic *file) {
    (void)file;
    return "";
}

int iw_classic_variable(const iw_classic *file, hid_t dataset) {
    (void)file, (void)dataset;
    return -1;
}

iw_status iw_classic_read(const iw_classic *file, int variable, const int64_t *start, const int64_t *count,
                          void *values, iw_error *err) {
    (void)file, (void)variable, (void)start, (void)count, (void)values, (void)err;
    return IW_ERR_INTERNAL;
}

bool iw_classic_read_doubles(const iw_classic *file, int variable, double *values) {
    (void)file, (void)variable, (void)values;
    return false;
}

int iw_classic_descriptor(const iw_classic *file, int variable, const iw_view *view, int64_t *offset) {
    (void)file, (void)variable, (void)view, (void)offset;
    return -1;
}

#include "io/netcdf/classic.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "io/netcdf/image.h"
#include "io/netcdf/offsets.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <netcdf.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

struct iw_classic {
    char *path;
    FILE *stream;
    int id; /* the library's, or -1 */
    size_t count;
    int64_t *offsets;    /* of each variable */
    double record_bytes; /* from one record of a variable to the next */
};

/* A variable that runs along the unlimited dimension has a slab in each record. Any other has one. */
typedef struct {
    bool recorded;
    double slabs, bytes;
} slabs;

static int slabs_of(const iw_classic *file, int variable, slabs *found) {
    nc_type type = NC_NAT;
    int rank = 0, dimensions[NC_MAX_VAR_DIMS], unlimited = -1;
    size_t size = 0;
    int code = nc_inq_var(file->id, variable, NULL, &type, &rank, dimensions, NULL);
    if (code == NC_NOERR) code = nc_inq(file->id, NULL, NULL, NULL, &unlimited);
    if (code == NC_NOERR) code = nc_inq_type(file->id, type, NULL, &size);
    *found = (slabs){code == NC_NOERR && rank > 0 && dimensions[0] == unlimited, 1, (double)size};
    for (int d = 0; d < rank && code == NC_NOERR; d++) {
        code = nc_inq_dim(file->id, dimensions[d], NULL, &size);
        *(d == 0 && found->recorded ? &found->slabs : &found->bytes) *= (double)size;
    }
    return code;
}

/* Slabs are padded to four bytes, unless a record has only one. */
static iw_status check_size(iw_classic *file, int64_t size, iw_error *err) {
    double needed = 0, padded = 0;
    slabs own;
    for (size_t v = 0; v < file->count; v++) {
        const int code = slabs_of(file, (int)v, &own);
        if (code != NC_NOERR) return iw_netcdf_fail(code, err);
        if (!own.recorded) continue;
        const bool first = padded == 0;
        padded += 4 * ceil(own.bytes / 4);
        file->record_bytes = first ? own.bytes : padded;
    }
    for (size_t v = 0; v < file->count; v++)
        if (slabs_of(file, (int)v, &own) == NC_NOERR && own.slabs > 0)
            needed =
                fmax(needed, (double)file->offsets[v] + (own.slabs - 1) * file->record_bytes + own.bytes);
    if (needed <= (double)size) return IW_OK;
    return iw_fail(
        err, IW_ERR_INPUT,
        "is truncated: it has %lld of the %.0f bytes that its header promises, as when it is still "
        "being written or copied; wait, or copy it again",
        (long long)size, needed);
}

/* The library would take some relative paths for addresses on a network. */
static iw_status open_by_library(iw_classic *file, iw_error *err) {
    char *whole = realpath(file->path, NULL);
    int id = -1;
    const int code = whole ? nc_open(whole, NC_NOWRITE, &id) : errno;
    free(whole);
    if (code != NC_NOERR) return iw_netcdf_fail(code, err);
    file->id = id;
    return IW_OK;
}

static iw_status start(iw_classic *file, hid_t *image, iw_error *err) {
    struct stat found;
    file->stream = fopen(file->path, "rbe");
    if (!file->stream || fstat(fileno(file->stream), &found) != 0)
        return iw_fail(err, IW_ERR_INPUT, "cannot be opened: %s", strerror(errno));
    iw_status status = iw_classic_offsets(file->stream, found.st_size, &file->offsets, &file->count, err);
    if (status == IW_OK) status = open_by_library(file, err);
    if (status == IW_OK) status = check_size(file, found.st_size, err);
    return status == IW_OK ? iw_netcdf_image(file->id, image, err) : status;
}

iw_status iw_classic_open(const char *path, iw_classic **file, hid_t *image, iw_error *err) {
    if (!IW_NEW(*file, 1)) return iw_fail_memory(err);
    **file = (iw_classic){.path = iw_print("%s", path), .id = -1};
    const iw_status status = (*file)->path ? start(*file, image, err) : iw_fail_memory(err);
    if (status == IW_OK) return IW_OK;
    iw_classic_close(*file);
    *file = NULL;
    return status;
}

void iw_classic_close(iw_classic *file) {
    if (file->id >= 0) (void)nc_close(file->id);
    if (file->stream) (void)fclose(file->stream);
    IW_FREE(file->path, file->offsets, file);
}

const char *iw_classic_path(const iw_classic *file) {
    return file->path;
}

int iw_classic_variable(const iw_classic *file, hid_t dataset) {
    char path[sizeof IW_NETCDF_HIDDEN + NC_MAX_NAME + 1] = "/";
    (void)H5Iget_name(dataset, path, sizeof path);
    const char *name = path + 1;
    const bool hidden = strncmp(name, IW_NETCDF_HIDDEN, strlen(IW_NETCDF_HIDDEN)) == 0;
    int variable = -1, rank = 0, dimensions[NC_MAX_VAR_DIMS], dimension = -1;
    if (nc_inq_varid(file->id, hidden ? name + strlen(IW_NETCDF_HIDDEN) : name, &variable) != NC_NOERR)
        return -1;
    if (hidden || nc_inq_dimid(file->id, name, &dimension) != NC_NOERR) return variable;
    (void)nc_inq_var(file->id, variable, NULL, NULL, &rank, dimensions, NULL);
    return rank == 1 && dimensions[0] == dimension ? variable : -1;
}

iw_status iw_classic_read(const iw_classic *file, int variable, const int64_t *start, const int64_t *count,
                          void *values, iw_error *err) {
    int rank = 0;
    size_t from[IW_MOST_RANK], size[IW_MOST_RANK];
    int code = nc_inq_var(file->id, variable, NULL, NULL, &rank, NULL, NULL);
    if (rank > IW_MOST_RANK) code = NC_EMAXDIMS;
    for (int d = 0; d < rank && code == NC_NOERR; d++) {
        from[d] = (size_t)start[d];
        size[d] = (size_t)count[d];
    }
    if (code == NC_NOERR) code = nc_get_vara(file->id, variable, from, size, values);
    return code == NC_NOERR ? IW_OK : iw_netcdf_fail(code, err);
}

bool iw_classic_read_doubles(const iw_classic *file, int variable, double *values) {
    return nc_get_var_double(file->id, variable, values) == NC_NOERR;
}

int iw_classic_descriptor(const iw_classic *file, int variable, const iw_view *view, int64_t *offset) {
    slabs own;
    if (slabs_of(file, variable, &own) != NC_NOERR) return -1;
    const int64_t between = own.recorded ? (int64_t)(file->record_bytes - own.bytes) : 0;
    if (between > 0 && iw_view_axis(view, 0) >= 0) return -1;
    *offset = file->offsets[variable] + between * view->fixed[0];
    return fcntl(fileno(file->stream), F_DUPFD_CLOEXEC, 0);
}

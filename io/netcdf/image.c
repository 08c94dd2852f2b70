#include "io/netcdf/image.h"

#include "core/alloc.h"

#include <netcdf.h>
#include <stdio.h>
#include <string.h>

enum { GROWTH = 1 << 16, LONGEST_TEXT = 1 << 22 };

typedef struct {
    char name[NC_MAX_NAME + 1];
    size_t length;
    int variable; /* that holds its coordinates, or -1 */
    hobj_ref_t scale;
} dimension;

typedef struct {
    int file, code; /* the first failure, as the library numbers them */
    hid_t image;
    int dimension_count;
    dimension *dimensions;
} imager;

iw_status iw_netcdf_fail(int code, iw_error *err) {
    if (code == NC_ENOMEM) return iw_fail_memory(err);
    return iw_fail(err, IW_ERR_INPUT, "is damaged or cannot be read (%s)", nc_strerror(code));
}

static bool goes_on(imager *self, int code) {
    if (self->code == NC_NOERR) self->code = code;
    return self->code == NC_NOERR;
}

static bool made(imager *self, int64_t result) {
    return goes_on(self, result < 0 ? NC_EBADNAME : NC_NOERR);
}

/* A new type, which for text has `length` letters. */
static hid_t type_of(nc_type type, size_t length) {
    const hid_t types[] = {[NC_BYTE] = H5T_NATIVE_INT8,    [NC_CHAR] = H5T_C_S1,
                           [NC_SHORT] = H5T_NATIVE_INT16,  [NC_INT] = H5T_NATIVE_INT32,
                           [NC_FLOAT] = H5T_NATIVE_FLOAT,  [NC_DOUBLE] = H5T_NATIVE_DOUBLE,
                           [NC_UBYTE] = H5T_NATIVE_UINT8,  [NC_USHORT] = H5T_NATIVE_UINT16,
                           [NC_UINT] = H5T_NATIVE_UINT32,  [NC_INT64] = H5T_NATIVE_INT64,
                           [NC_UINT64] = H5T_NATIVE_UINT64};
    const hid_t own = H5Tcopy(types[type]);
    if (type != NC_CHAR) return own;
    (void)H5Tset_size(own, length ? length : 1);
    (void)H5Tset_strpad(own, H5T_STR_NULLPAD);
    return own;
}

/* Takes over the type. */
static void put_attribute(imager *self, hid_t object, const char *name, hid_t type, hsize_t count,
                          const void *values) {
    const hid_t space = H5Screate_simple(1, &count, NULL);
    const hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    if (made(self, attribute) && count > 0) (void)made(self, H5Awrite(attribute, type, values));
    (void)H5Aclose(attribute);
    (void)H5Sclose(space);
    (void)H5Tclose(type);
}

static void put_text(imager *self, hid_t object, const char *name, const char *text) {
    put_attribute(self, object, name, type_of(NC_CHAR, strlen(text)), 1, text);
}

/* Tools that convert from NetCDF-4 may leave these behind. */
static bool is_reserved(const char *name) {
    return strcmp(name, "CLASS") == 0 || strcmp(name, "NAME") == 0 || strcmp(name, "DIMENSION_LIST") == 0;
}

static void copy_attributes(imager *self, int variable, int count, hid_t object) {
    for (int a = 0; a < count; a++) {
        char name[NC_MAX_NAME + 1], *values = NULL;
        nc_type type = NC_NAT;
        size_t length = 0;
        if (!goes_on(self, nc_inq_attname(self->file, variable, a, name))) return;
        if (is_reserved(name) || nc_inq_att(self->file, variable, name, &type, &length) != NC_NOERR) continue;
        if (!IW_NEW_ZERO(values, (length + 1) * sizeof(double))) self->code = NC_ENOMEM;
        if (values && goes_on(self, nc_get_att(self->file, variable, name, values)))
            put_attribute(self, object, name, type_of(type, length), type == NC_CHAR ? 1 : length, values);
        iw_free(values);
    }
}

/* What the library leaves in samples that were never written. */
static hid_t creation_of(imager *self, int variable, nc_type type, hid_t own_type) {
    const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    uint64_t fill = 0;
    if (type != NC_CHAR && nc_inq_att(self->file, variable, "_FillValue", NULL, NULL) != NC_NOERR &&
        goes_on(self, nc_inq_var_fill(self->file, variable, NULL, &fill)))
        (void)H5Pset_fill_value(creation, own_type, &fill);
    return creation;
}

/* Text is small, and the image holds it. */
static void copy_text(imager *self, int variable, hid_t dataset, hid_t type, hssize_t length) {
    char *text = NULL;
    if (length <= 0 || length > LONGEST_TEXT) return;
    if (!IW_NEW(text, (size_t)length)) self->code = NC_ENOMEM;
    if (text && goes_on(self, nc_get_var(self->file, variable, text)))
        (void)made(self, H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, text));
    iw_free(text);
}

static void make_scale(imager *self, dimension *own, hid_t dataset, const char *name) {
    put_text(self, dataset, "CLASS", "DIMENSION_SCALE");
    put_text(self, dataset, "NAME", name);
    (void)made(self, H5Rcreate(&own->scale, dataset, ".", H5R_OBJECT, H5I_INVALID_HID));
}

static void attach_scales(imager *self, hid_t dataset, int rank, const int *dimensions) {
    hvl_t lists[H5S_MAX_RANK];
    for (int d = 0; d < rank; d++) lists[d] = (hvl_t){1, &self->dimensions[dimensions[d]].scale};
    put_attribute(self, dataset, "DIMENSION_LIST", H5Tvlen_create(H5T_STD_REF_OBJ), (hsize_t)rank, lists);
}

/* `own` is the dimension whose coordinates it is, or null. */
static void add_variable(imager *self, int variable, dimension *own) {
    char name[sizeof IW_NETCDF_HIDDEN + NC_MAX_NAME] = IW_NETCDF_HIDDEN, *plain = name + strlen(name);
    nc_type type = NC_NAT;
    int rank = 0, dimensions[NC_MAX_VAR_DIMS], attributes = 0;
    if (!goes_on(self, nc_inq_var(self->file, variable, plain, &type, &rank, dimensions, &attributes)))
        return;
    if (rank > H5S_MAX_RANK || (!own && rank == 1 && self->dimensions[dimensions[0]].variable == variable))
        return;
    hsize_t shape[H5S_MAX_RANK];
    for (int d = 0; d < rank; d++) shape[d] = self->dimensions[dimensions[d]].length;
    const hid_t space = H5Screate_simple(rank, shape, NULL), own_type = type_of(type, 1),
                creation = creation_of(self, variable, type, own_type);
    const hid_t dataset =
        H5Dcreate2(self->image, H5Lexists(self->image, plain, H5P_DEFAULT) > 0 ? name : plain, own_type,
                   space, H5P_DEFAULT, creation, H5P_DEFAULT);
    if (made(self, dataset)) {
        copy_attributes(self, variable, attributes, dataset);
        if (type == NC_CHAR)
            copy_text(self, variable, dataset, own_type, H5Sget_simple_extent_npoints(space));
        if (own) make_scale(self, own, dataset, plain);
        if (!own && rank > 0) attach_scales(self, dataset, rank, dimensions);
    }
    (void)H5Dclose(dataset);
    (void)H5Pclose(creation);
    (void)H5Tclose(own_type);
    (void)H5Sclose(space);
}

static void add_dimension(imager *self, int number) {
    dimension *own = &self->dimensions[number];
    int rank = 0, dimensions[NC_MAX_VAR_DIMS];
    if (!goes_on(self, nc_inq_dim(self->file, number, own->name, &own->length))) return;
    if (nc_inq_varid(self->file, own->name, &own->variable) == NC_NOERR &&
        nc_inq_var(self->file, own->variable, NULL, NULL, &rank, dimensions, NULL) == NC_NOERR && rank == 1 &&
        dimensions[0] == number) {
        add_variable(self, own->variable, own);
        return;
    }
    own->variable = -1;
    const hid_t space = H5Screate_simple(1, &(hsize_t){own->length}, NULL);
    const hid_t dataset =
        H5Dcreate2(self->image, own->name, H5T_NATIVE_FLOAT, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    if (made(self, dataset))
        make_scale(self, own, dataset, "This is a netCDF dimension but not a netCDF variable.");
    (void)H5Dclose(dataset);
    (void)H5Sclose(space);
}

/* HDF5 tells files in memory apart by their names, and opens a real one of that name: none can have this. */
static hid_t create_image(int file) {
    char name[64];
    (void)snprintf(name, sizeof name, "/dev/null/%d", file);
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    (void)H5Pset_fapl_core(access, GROWTH, false);
    (void)H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_LATEST); /* for long attributes */
    const hid_t image = H5Fcreate(name, H5F_ACC_TRUNC, H5P_DEFAULT, access);
    (void)H5Pclose(access);
    return image;
}

iw_status iw_netcdf_image(int file, hid_t *image, iw_error *err) {
    imager self = {.file = file, .image = create_image(file)};
    int variables = 0, attributes = 0;
    (void)goes_on(&self, nc_inq(file, &self.dimension_count, &variables, &attributes, NULL));
    if (self.image < 0 || !IW_NEW_ZERO(self.dimensions, (size_t)self.dimension_count)) self.code = NC_ENOMEM;
    for (int d = 0; d < self.dimension_count && self.code == NC_NOERR; d++) add_dimension(&self, d);
    for (int v = 0; v < variables && self.code == NC_NOERR; v++) add_variable(&self, v, NULL);
    if (self.code == NC_NOERR) copy_attributes(&self, NC_GLOBAL, attributes, self.image);
    iw_free(self.dimensions);
    *image = self.code == NC_NOERR ? self.image : H5I_INVALID_HID;
    if (self.code == NC_NOERR) return IW_OK;
    (void)H5Fclose(self.image);
    return iw_netcdf_fail(self.code, err);
}

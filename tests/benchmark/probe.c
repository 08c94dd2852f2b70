/* What the benchmark needs besides the program: fields as HDF5, their isovalues, and rates of memory traffic.
 */
#include "core/alloc.h"
#include "tests/benchmark/bandwidth.h"
#include "tests/support/fields.h"

#include <hdf5.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FIELD_SEED = 20000 };

static int fail(const char *name, const char *cause) {
    (void)fprintf(stderr, "%s: %s\n", name, cause);
    return 1;
}

/* Chunked, shuffled and deflated, as simulations often store their output. */
static bool write_block(const char *path, const iw_block *block) {
    hsize_t shape[3], chunk[3];
    for (int k = 0; k < 3; k++) {
        const hsize_t most = k ? 64 : 32;
        shape[k] = (hsize_t)block->size[2 - k];
        chunk[k] = shape[k] < most ? shape[k] : most;
    }
    const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    const hid_t space = H5Screate_simple(3, shape, NULL), layout = H5Pcreate(H5P_DATASET_CREATE);
    bool done =
        H5Pset_chunk(layout, 3, chunk) >= 0 && H5Pset_shuffle(layout) >= 0 && H5Pset_deflate(layout, 1) >= 0;
    const hid_t dataset = H5Dcreate2(file, "field", H5T_IEEE_F32LE, space, H5P_DEFAULT, layout, H5P_DEFAULT);
    done = done && H5Dwrite(dataset, H5T_NATIVE_FLOAT, H5S_ALL, H5S_ALL, H5P_DEFAULT, block->values) >= 0;
    done = H5Dclose(dataset) >= 0 && done;
    H5Pclose(layout);
    H5Sclose(space);
    return H5Fclose(file) >= 0 && done;
}

static int make_field(const char *path, const char *name, double scale, char **sides) {
    iw_field_kind kind = 0;
    while (kind < IW_FIELD_KINDS && strcmp(iw_field_name(kind), name) != 0) kind++;
    if (kind == IW_FIELD_KINDS) return fail(name, "no such kind of field");
    int32_t size[3];
    for (int axis = 0; axis < 3; axis++) {
        const long side = strtol(sides[axis], NULL, 10);
        if (side < 2 || side > 65536) return fail(sides[axis], "a side must be from 2 to 65536");
        size[axis] = (int32_t)side;
    }
    if (!(scale >= 0.1 && scale <= 1e4)) return fail(path, "the scale must be from 0.1 to 10000");
    iw_block block;
    if (!iw_field_make(kind, size, scale, FIELD_SEED, &block)) return fail(path, "out of memory");
    const bool written = write_block(path, &block);
    iw_free(block.values);
    return written ? 0 : fail(path, "cannot be written");
}

static int print_isovalue(const char *path, const char *dataset) {
    const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    if (file < 0) return fail(path, "cannot be opened as HDF5");
    const hid_t attribute = H5Aopen_by_name(file, dataset, "isovalue", H5P_DEFAULT, H5P_DEFAULT),
                space = H5Aget_space(attribute);
    double isovalue = 0;
    const bool found =
        H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, H5T_NATIVE_DOUBLE, &isovalue) >= 0;
    H5Sclose(space);
    H5Aclose(attribute);
    H5Fclose(file);
    if (!found)
        return fail(path,
                    "that dataset is missing or has no attribute 'isovalue'; give FILE:DATASET@ISOVALUE");
    printf("%.17g\n", isovalue);
    return 0;
}

int main(int argc, char **argv) {
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    if (argc == 8 && strcmp(argv[1], "field") == 0)
        return make_field(argv[2], argv[3], strtod(argv[4], NULL), argv + 5);
    if (argc == 4 && strcmp(argv[1], "isovalue") == 0) return print_isovalue(argv[2], argv[3]);
    const long shrink = argc == 3 && strcmp(argv[1], "bandwidth") == 0 ? strtol(argv[2], NULL, 10) : 0;
    if (shrink >= 1 && shrink <= 8)
        return print_bandwidths((int)shrink) ? 0 : fail("bandwidth", "out of memory");
    return fail("usage", "probe field OUT.h5 KIND SCALE X Y Z | isovalue FILE DATASET | bandwidth SHRINK");
}

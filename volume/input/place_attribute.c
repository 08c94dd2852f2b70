/* This stands apart from placement.c, which libisowave uses and which must therefore need no HDF5. */
#include "volume/input/input.h"
#include "volume/input/placement.h"

iw_status iw_refuse_place_attribute(iw_input *in, const char *path, const char *name, size_t count) {
    if (in->options->has_origin && in->options->has_spacing) return IW_OK;
    return iw_refuse(in, "the attribute %s of %s is not %zu numbers; give --origin and --spacing", name, path,
                     count);
}

iw_status iw_place_attribute(iw_input *in, const char *path, const char *name, size_t count, double *values) {
    return iw_h5_vector(&in->h5, path, name, count, values) || !iw_h5_has(&in->h5, path, name)
               ? IW_OK
               : iw_refuse_place_attribute(in, path, name, count);
}

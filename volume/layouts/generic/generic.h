/* The layouts that belong to no code: any HDF5 array, a bare array, and a packed grid. */
#ifndef IW_VOLUME_LAYOUTS_GENERIC_GENERIC_H
#define IW_VOLUME_LAYOUTS_GENERIC_GENERIC_H

#include "io/container/packed.h"
#include "volume/input/input.h"

extern const iw_layout iw_layout_plain, iw_layout_raw, iw_layout_packed;

#define IW_SILO_TO_NPY                                                                \
    "in Python, v = Silo.Open(FILE).GetVarInfo(NAME, 1) and numpy.save(\"OUT.npy\", " \
    "numpy.reshape(v[\"value0\"], "                                                   \
    "(v[\"dims3\"], v[\"dims2\"], v[\"dims1\"]))) give a variable's samples"

/* Says that the file has no field, and what it has instead. */
const char *iw_plain_describe_others(iw_input *in);

/* The dataset of numbers that `name` means; unset, the only one of the highest rank. Otherwise null, with
 * `*others` naming them if there are several such that are no fields. */
const char *iw_plain_find_array(iw_input *in, const char *name, iw_view *view, const char **others);

/* The bare array that the options describe, whose shape is that of the view. */
iw_status iw_raw_open(iw_input *in, const iw_view *view, iw_storage *storage);

/* The file of the packed layout, open until the input is closed. */
iw_status iw_packed_input(iw_input *in, const iw_packed **packed);

#endif

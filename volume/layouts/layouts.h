/* The layouts that isowave knows, one to a file. docs/inputs.md says how each is recognised. */
#ifndef IW_VOLUME_LAYOUTS_LAYOUTS_H
#define IW_VOLUME_LAYOUTS_LAYOUTS_H

#include "io/container/packed.h"
#include "volume/input/input.h"

extern const iw_layout iw_layout_plain, iw_layout_raw, iw_layout_packed;
extern const iw_layout iw_layout_openpmd, iw_layout_xdmf, iw_layout_vtkhdf, iw_layout_pluto,
    iw_layout_pflotran, iw_layout_mpb, iw_layout_cholla, iw_layout_nyx, iw_layout_silo;
extern const iw_layout iw_layout_athena, iw_layout_flash, iw_layout_chombo, iw_layout_enzo, iw_layout_carpet;

/* The layout of an input that is not itself an HDF5 file; null if it should be one. */
const iw_layout *iw_layout_without_hdf5(iw_input *in);

/* The layout of `in->h5`: the plain one, if no other. */
const iw_layout *iw_layout_of_hdf5(iw_input *in);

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

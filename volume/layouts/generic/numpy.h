/* NumPy's .npy: a header that is a Python dictionary, and one array. */
#ifndef IW_VOLUME_LAYOUTS_GENERIC_NUMPY_H
#define IW_VOLUME_LAYOUTS_GENERIC_NUMPY_H

#include "volume/input/input.h"

extern const iw_layout iw_layout_numpy;

typedef struct {
    iw_sample_type type; /* its floats may also have 2 bytes, or be long doubles */
    iw_view view;        /* the rank and shape, as NumPy shows them */
    bool fortran_order;
    int64_t offset;
} iw_npy;

/* Refuses a file whose size does not fit its header. */
iw_status iw_npy_read(iw_input *in, iw_npy *npy);

/* `view` counts dimensions as NumPy shows them, whatever the order in the file. */
iw_status iw_npy_open(iw_input *in, const iw_npy *npy, const iw_view *view, iw_storage *storage);

#endif

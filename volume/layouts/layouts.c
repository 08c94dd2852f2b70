#include "volume/layouts/layouts.h"

const iw_layout *iw_layout_without_hdf5(iw_input *in) {
    return iw_layout_raw.recognise(in) ? &iw_layout_raw : NULL;
}

const iw_layout *iw_layout_of_hdf5(iw_input *in) {
    (void)in;
    return &iw_layout_plain;
}

#include "volume/layouts/layouts.h"

static const iw_layout *first_that_fits(iw_input *in, const iw_layout *const *layouts) {
    while (*layouts && !(*layouts)->recognise(in)) layouts++;
    return *layouts;
}

const iw_layout *iw_layout_without_hdf5(iw_input *in) {
    static const iw_layout *const layouts[] = {&iw_layout_raw, &iw_layout_packed, &iw_layout_xdmf,
                                               &iw_layout_enzo, NULL};
    return first_that_fits(in, layouts);
}

/* XDMF comes last, because many of these codes write it besides, with less in it. */
const iw_layout *iw_layout_of_hdf5(iw_input *in) {
    static const iw_layout *const layouts[] = {
        &iw_layout_openpmd, &iw_layout_vtkhdf, &iw_layout_athena, &iw_layout_flash,    &iw_layout_chombo,
        &iw_layout_carpet,  &iw_layout_enzo,   &iw_layout_pluto,  &iw_layout_pflotran, &iw_layout_mpb,
        &iw_layout_xdmf,    &iw_layout_cholla, &iw_layout_nyx,    &iw_layout_silo,     NULL};
    const iw_layout *layout = first_that_fits(in, layouts);
    return layout ? layout : &iw_layout_plain;
}

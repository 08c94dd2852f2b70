/* Places and times from HDF5 dimension scales, as NetCDF-4 with the CF conventions and Dedalus use them. */
#ifndef IW_VOLUME_LAYOUTS_CF_SCALES_H
#define IW_VOLUME_LAYOUTS_CF_SCALES_H

#include "core/clock.h"
#include "volume/layouts/cf/dimensions.h"

/* Replaces the times and step numbers along a dimension, as far as scales record them, and sets the clock of
 * the times. With the dimension -1 it is the one time of CF's scalar coordinates. */
iw_status iw_scales_steps(iw_input *in, const char *path, int dimension, iw_numbers *times,
                          iw_numbers *numbers, iw_clock *clock);

/* Refuses coordinates that it cannot use, unless the options say what to do without them. */
iw_status iw_scales_place(iw_input *in, const char *path, const iw_view *view,
                          const iw_dimensions *dimensions, iw_variable *variable);

#endif

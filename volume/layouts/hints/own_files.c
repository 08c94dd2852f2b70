/* The geometry of the files that isowave itself writes; io/hdf5/field_file.h describes them. */
#include "volume/layouts/hints/hints.h"

#include <string.h>

bool iw_written_place(iw_input *in, const char *path, const int64_t samples[3], iw_placement *place) {
    const char *system = iw_h5_string(&in->h5, path, "isowave_coordinates");
    int found = 0;
    while (found < 3 && strcmp(system, iw_system_name((iw_coordinates)found)) != 0) found++;
    double basis[9];
    iw_placement own = iw_placement_identity();
    if (found == 3 || !iw_h5_vector(&in->h5, path, "isowave_basis", 9, basis) ||
        !iw_h5_vector(&in->h5, path, "isowave_origin", 3, own.origin))
        return false;
    own.coordinates = (iw_coordinates)found;
    memcpy(own.basis, basis, sizeof basis);
    const char *stretched = iw_h5_string(&in->h5, path, "isowave_stretched");
    for (int axis = 0; axis < 3; axis++) {
        if (!strchr(stretched, "xyz"[axis])) continue;
        own.nodes[axis] = iw_hinted_list(in, path, IW_AXIS_LISTS[axis], samples[axis]).at;
        if (!own.nodes[axis] || samples[axis] < 2) return false;
    }
    own.length_unit = iw_h5_string(&in->h5, path, "length_units");
    own.reason = "the attributes that isowave wrote";
    *place = own;
    return true;
}

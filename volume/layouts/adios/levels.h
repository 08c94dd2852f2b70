/* Parthenon's refined meshes in openPMD. Each level is a record over the whole domain, such as rho_lvl1, in
 * which only that level's leaves are written. WarpX's level 0 has no such ending, and its levels stay apart.
 */
#ifndef IW_VOLUME_LAYOUTS_ADIOS_LEVELS_H
#define IW_VOLUME_LAYOUTS_ADIOS_LEVELS_H

#include "volume/layouts/standards/openpmd.h"

/* Leaves one entry for all levels of a component, without the ending, and sets its `part`. */
void iw_bp_unite_levels(iw_input *in, const iw_openpmd_container *container, iw_input_entries *entries);

/* For such an entry. The input's state is the iw_bp. */
iw_status iw_bp_open_levels(iw_input *in, const iw_openpmd_container *container, const iw_input_entry *entry,
                            iw_variable *variable);

#endif

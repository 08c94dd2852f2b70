/* openPMD's rules, over any container of groups, arrays and attributes. */
#ifndef IW_VOLUME_LAYOUTS_STANDARDS_OPENPMD_H
#define IW_VOLUME_LAYOUTS_STANDARDS_OPENPMD_H

#include "volume/input/input.h"

/* What is absent or of another kind counts as empty. */
typedef struct {
    iw_strings (*children)(iw_input *in, const char *group);
    bool (*is_array)(iw_input *in, const char *path);
    bool (*has)(iw_input *in, const char *path, const char *attribute);
    iw_numbers (*numbers)(iw_input *in, const char *path, const char *attribute);
    iw_strings (*strings)(iw_input *in, const char *path, const char *attribute);
    /* Sets the view and the variable's source, for an array with a dimension for each letter. */
    iw_status (*open)(iw_input *in, const char *path, const char *letters, iw_view *view,
                      iw_variable *variable);
} iw_openpmd_container;

/* The attributes whose strings are asked for. */
#define IW_OPENPMD_STRINGS "meshesPath geometry dataOrder axisLabels"

iw_status iw_openpmd_list(iw_input *in, const iw_openpmd_container *container, iw_input_entries *entries);
iw_status iw_openpmd_open(iw_input *in, const iw_openpmd_container *container, const iw_input_entry *entry,
                          iw_variable *variable);

#endif

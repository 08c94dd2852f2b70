/* From a file's path and a variable's name to the entry that is meant. */
#ifndef IW_VOLUME_LOOKUP_VARIABLES_H
#define IW_VOLUME_LOOKUP_VARIABLES_H

#include "volume/input/input.h"

/* Opens `in->path` and chooses its layout. */
iw_status iw_variables_open(iw_input *in);

/* Fills `in->entries`, sorted by name and then step. */
iw_status iw_variables_list(iw_input *in);

/* A variable at each of its steps. */
typedef struct {
    iw_input_entries steps; /* in order, with their indices set */
    int64_t component;      /* as chosen by NAME[k], or -1 */
} iw_variable_steps;

/* `name` is a path, a variable's name or the end of one, or a glob; unset, it means the only variable. */
iw_status iw_variables_find(iw_input *in, const char *name, iw_variable_steps *series);

/* Whether that would find something. */
bool iw_variables_has(iw_input *in, const char *name);

/* The step that the options ask for. */
iw_status iw_variables_pick(iw_input *in, const iw_variable_steps *series, const iw_input_entry **entry);

#endif

/* A folder of ADIOS2's BP4 or BP5, as a list of arrays and attributes. */
#ifndef IW_VOLUME_LAYOUTS_ADIOS_BP_H
#define IW_VOLUME_LAYOUTS_ADIOS_BP_H

#include "volume/encodings/decoded.h"
#include "volume/input/input.h"

typedef struct {
    int version;       /* 4 or 5 */
    double data_bytes; /* in all its files of data */
} iw_bp_folder;

/* folder.c: takes the input's files, and refuses them unless they hold all that their index lists. The
 * library would wait for ever for the rest. */
iw_status iw_bp_check(iw_input *in, iw_bp_folder *folder);

typedef struct {
    const char *path; /* an attribute's is that of its owner, a slash and its name */
    iw_numbers numbers;
    iw_strings strings;
    const char *variable;  /* the library's name of an array; null for an attribute */
    size_t step, own_step; /* among all steps, and among those that have the array */
} iw_bp_item;

typedef struct {
    size_t count;
    iw_bp_item *items; /* sorted by path */
    struct iw_bp_reader *reader;
    size_t block_count; /* what its writers put of the array that was opened last */
    const iw_encoded_array *blocks;
} iw_bp;

/* These two are in library.c, or in no_library.c, where they refuse. */

/* Where openPMD has its iterations as steps of the same variables, each gets the paths of a group of its own.
 * It stays open as long as the input's arena. */
iw_status iw_bp_open(iw_input *in, const iw_bp_folder *folder, iw_bp *bp);

/* Sets the view and the variable's source. Samples that no writer gave are missing. */
iw_status iw_bp_open_array(iw_input *in, iw_bp *bp, const iw_bp_item *item, const char *letters,
                           iw_view *view, iw_variable *variable);

#endif

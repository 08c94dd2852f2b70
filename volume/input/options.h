/* What a caller asks of an input, and the step that it gets. */
#ifndef IW_VOLUME_INPUT_OPTIONS_H
#define IW_VOLUME_INPUT_OPTIONS_H

#include "core/clock.h"
#include "core/geometry.h"

#include <stddef.h>

/* Remembers the steps of the last files that were opened with it, so that each is gone through once. It holds
 * no HDF5 file open, and notices when one changes. Options that share it may differ only in dataset and step.
 */
typedef struct iw_listings iw_listings;
iw_listings *iw_listings_new(void);            /* null when out of memory */
void iw_listings_free(iw_listings **listings); /* fields may outlive it */

typedef struct {
    int64_t index;  /* the position in its file, from 0 */
    int64_t number; /* as the simulation counted */
    double time;
    iw_clock clock; /* what the time counts */
    bool has_number, has_time;
    bool time_is_named; /* by the file's name, and not recorded in it */
    bool is_broken;     /* behind a link that leads nowhere, so that opening it fails */
} iw_step;

typedef enum { IW_PICK_ONLY, IW_PICK_INDEX, IW_PICK_STEP, IW_PICK_TIME } iw_pick;
typedef enum { IW_CENTERING_AUTO, IW_CENTERING_NODE, IW_CENTERING_CELL } iw_centering;
typedef enum { IW_INSIDE_ABOVE, IW_INSIDE_BELOW } iw_inside;
typedef enum { IW_SECOND_ORDER, IW_FOURTH_ORDER, IW_SIXTH_ORDER } iw_derivatives;
typedef enum { IW_TRIPLES_AUTO, IW_TRIPLES_ZYX, IW_TRIPLES_XYZ } iw_triple_order;
typedef enum { IW_ENDIAN_AUTO, IW_ENDIAN_LITTLE, IW_ENDIAN_BIG } iw_endian;

/* For samples that were never written: see volume/field.h. */
typedef enum { IW_UNWRITTEN_REFUSE, IW_UNWRITTEN_FILL, IW_UNWRITTEN_MISSING } iw_unwritten;

/* Asks for one level of a mesh that is to be read at all its own. Start it zeroed. */
typedef struct {
    int halvings; /* from the finest */

    /* Set by the first hierarchy that can be read so. Empty levels are put in where a ratio is above two. */
    const struct iw_amr_levels *levels;
    int most_halvings; /* of its coarsest level with a block */

    const char *obstacle; /* null, or a clause on why the mesh must be resampled */
} iw_level_choice;

/* Zeroed, it takes everything from the file. Strings are borrowed for the call; null and "" mean unset. */
typedef struct {
    const char *dataset; /* a path, a variable's name, a glob or an expression; unset for the only field */

    iw_pick pick;          /* which step; IW_PICK_ONLY refuses a field that has several */
    int64_t number;        /* for IW_PICK_INDEX and IW_PICK_STEP */
    double time;           /* for IW_PICK_TIME */
    const iw_step *like;   /* unless null, the step is the one that goes with this of another field */
    iw_listings *listings; /* or null; it must outlast the field */

    const char *axes; /* a letter for each dimension, slowest first: x, y, z, t (steps) or c (components) */
    bool has_origin, has_spacing, has_coordinates, has_amr_level;
    double origin[3], spacing[3];
    iw_centering centering;
    iw_coordinates coordinates;
    unsigned periodic; /* bit a for axis a */
    bool caps;
    iw_inside inside;
    iw_derivatives derivatives;
    int amr_level;         /* 0 is the coarsest */
    int level_brick_cells; /* above 0: without `amr_level`, a refined mesh is read at its own levels, in such
                              bricks */
    const struct iw_field *carrier; /* unless null, a refined mesh takes the bricks of this field, which must
                                       outlast its reads */
    iw_level_choice *level_choice;  /* the field's own, while it opens */
    iw_triple_order xdmf_order;     /* of the origin and spacing in ORIGIN_DXDYDZ */

    const char *raw;      /* the sample type of a bare array, such as "f32le" */
    int64_t raw_shape[3]; /* slowest first */
    int64_t raw_offset;
    bool ignore_trailing; /* whatever follows the bare array in its file */
    iw_endian byte_order; /* of bare arrays, also in XDMF and legacy VTK, whatever else says */

    bool ignore_locks;
    iw_unwritten unwritten;
    size_t cache_bytes; /* the most that inflated chunks may hold between reads; 0 for 1 GiB */
} iw_field_options;

/* Whether only the leaves of a refined mesh count, also if it must be resampled. */
static inline bool iw_reads_leaves(const iw_field_options *options) {
    return options->level_brick_cells > 0 && !options->has_amr_level;
}

#endif

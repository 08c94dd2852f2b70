/* The inside of a field, for the files of this folder. */
#ifndef IW_VOLUME_HANDLE_H
#define IW_VOLUME_HANDLE_H

#include "io/hdf5/holes.h"
#include "volume/field.h"
#include "volume/input/input.h"

#include <pthread.h>

struct iw_field {
    iw_input in;
    iw_field_info info;
    iw_box_source *stored; /* without the layers that periodic axes and caps add */
    iw_box_source *source;
    struct iw_refined *refined; /* in place of `source`, on a refined mesh that is read at its own levels */
    struct iw_plain_levels *plain;    /* null, or what else such a mesh can be read as */
    struct iw_lattice_points *points; /* of a curvilinear grid */
    pthread_mutex_t lock;             /* over the spare blocks */
    void *spare;                      /* each starts with a pointer to the next */
    size_t block_samples;             /* the room in each of them */
    void (*free_arena)(iw_arena *arena);

    /* For twin.c. The functions are null for samples in memory, and `find_coverage` also once it has
     * run. */
    iw_field_options options; /* they borrow only `listings` */
    iw_step like;
    iw_status (*find_coverage)(const iw_input *in, iw_coverage *coverage, iw_error *err);
    iw_status (*open)(const char *path, const iw_field_options *options, iw_field **field, bool *busy,
                      iw_error *err);
    iw_coverage coverage;
    iw_field *twin;
};

/* A field without samples yet; null when out of memory. */
iw_field *iw_field_new(void);

/* Gives it its samples and geometry, with the layers that `in.options` add. False when out of memory. */
bool iw_field_take_source(iw_field *field, iw_box_source *stored, const iw_lattice *lattice);

/* Opens the input and runs `work` on it under the HDF5 lock. Puts the path before a failure's message.
 * The field is to be closed even then. */
iw_status iw_field_begin(const char *path, const iw_field_options *options,
                         iw_status (*work)(iw_field *field, void *context), void *context, iw_field **field,
                         iw_error *err);

/* Reads a box of one of the field's sources, as part of `sweep`. For `unlimited`, see iw_limiting. */
iw_status iw_field_read_source(iw_field *field, iw_box_source *source, const iw_box *box,
                               const iw_sweep *sweep, bool unlimited, iw_block *block, iw_error *err);

#endif

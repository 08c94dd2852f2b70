/* A field whose samples the caller has: as an array in memory, or through a function. */
#ifndef IW_VOLUME_SUPPLIED_H
#define IW_VOLUME_SUPPLIED_H

#include "volume/field.h"

/* Axes run x, y, z. */
typedef struct {
    char kind;    /* 'u', 'i' or 'f', in this machine's byte order */
    uint8_t size; /* 1, 2, 4 or 8 bytes; floats have 4 or 8 */
    int64_t samples[3];

    const void *data;   /* the first sample, which need not be aligned; or null for `read` */
    int64_t strides[3]; /* in bytes */

    /* Fills `values` with a box, x fastest, and returns 0. Called from many threads at once. */
    int (*read)(void *context, const int64_t first[3], const int64_t size[3], void *values);
    void *context;
} iw_supply;

/* The coordinates of the samples along an axis, or with one more those of the cells' edges. */
typedef struct {
    double *values; /* null for an axis that the options place */
    int64_t count;
} iw_axis_coordinates;

/* Borrows the samples until the field is closed. Of the options, only those that place a grid apply. */
iw_status iw_field_supplied(const char *name, const iw_supply *supply, const iw_axis_coordinates axes[3],
                            const iw_step *step, const iw_field_options *options, iw_field **field,
                            iw_error *err);

#endif

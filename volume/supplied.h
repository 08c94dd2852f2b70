/* A field whose samples the caller has: as an array in memory, in blocks, or through a function. */
#ifndef IW_VOLUME_SUPPLIED_H
#define IW_VOLUME_SUPPLIED_H

#include "volume/field.h"

/* Axes run x, y, z. */
typedef struct {
    char kind;    /* 'u', 'i' or 'f', in this machine's byte order */
    uint8_t size; /* 1, 2, 4 or 8 bytes; floats have 4 or 8 */
    int64_t samples[3];

    const void *data;   /* the first sample, which need not be aligned; or null */
    int64_t strides[3]; /* in bytes */

    /* Fills `values` with a box, x fastest, and returns 0. Called from many threads at once. */
    int (*read)(void *context, const int64_t first[3], const int64_t size[3], void *values);
    void *context;

    const struct iw_patchwork *blocks; /* or null for one of those two */
    const struct iw_amr_levels
        *levels; /* or, if those are refined, all their levels; `samples` are of level 0 */
} iw_supply;

/* The coordinates of the samples along an axis, or with one more those of the cells' edges. */
typedef struct {
    double *values; /* null for an axis that the options place */
    int64_t count;
    iw_supply points; /* or, if it has samples, this coordinate of every point of a curved grid */
} iw_axis_coordinates;

static inline bool iw_has_points(const iw_axis_coordinates axes[3]) {
    return axes[0].points.samples[0] || axes[1].points.samples[0] || axes[2].points.samples[0];
}

/* Arrays of one size, and where they lie. Of the options, only those that place a grid, take derivatives or
 * cut a refined mesh into bricks apply.
 */
typedef struct {
    size_t count;
    const iw_supply *arrays;
    const char *const *names;        /* of two with one name, an expression means the later */
    const iw_axis_coordinates *axes; /* three */
    iw_step step;
    const iw_field_options *options;
} iw_supplies;

/* One of them. It borrows the samples until it is closed. */
iw_status iw_field_supplied(const iw_supplies *supplies, size_t array, iw_field **field, iw_error *err);

/* The same for an expression in their names. Unless `read` is null, it marks the arrays that this reads. */
iw_status iw_field_of_supplies(const iw_supplies *supplies, const char *expression, bool *read,
                               iw_field **field, iw_error *err);

/* As iw_expression_is_vector. */
iw_status iw_supplies_make_vector(const iw_supplies *supplies, const char *expression, bool *is_vector,
                                  iw_error *err);

#endif

/* The coordinates of a curvilinear grid, as sources. */
#ifndef IW_VOLUME_SOURCE_POINTS_H
#define IW_VOLUME_SOURCE_POINTS_H

#include "volume/source/source.h"

/* One of x, y and z, as a file gives it. Along an axis on which it has one sample it does not change. */
typedef struct {
    iw_box_source *source;
    double first[3]; /* where its sample 0 lies, in the indices that a lattice's origin counts in */
} iw_given_coordinate;

typedef struct iw_given_points {
    iw_given_coordinate at[3];
    const char *name;    /* the same for fields that lie on one grid, staggered or not */
    unsigned closed;     /* bit a: the last layer on axis a lies on the first */
    bool turned_vectors; /* their components may follow the grid's lines, and not x, y and z */
} iw_given_points;

/* Each constructor returns null when out of memory, and passes null on. */

/* Borrows `values`. A stride may be 0. */
iw_box_source *iw_box_source_values(iw_arena *arena, const double *values, const int64_t samples[3],
                                    const int64_t strides[3]);

/* The coordinate at `samples` points from the index `origin` on. It is linear between its own, and beyond. */
iw_box_source *iw_box_source_spread(iw_arena *arena, const iw_given_coordinate *given, const double origin[3],
                                    const int64_t samples[3]);

/* x, y and z at the samples of a curvilinear lattice. */
typedef struct iw_lattice_points iw_lattice_points;
iw_lattice_points *iw_lattice_points_new(iw_arena *arena, const iw_lattice *lattice);

/* Unlike other sources, it goes on beyond the ends of a periodic axis, by whole periods. */
iw_box_source *iw_lattice_coordinate(iw_lattice_points *points, int k);

/* The move from a sample to its image along each periodic axis. Refuses an axis whose ends neither meet nor
 * are a shifted copy of each other. Reads samples, so not under the HDF5 lock. */
iw_status iw_lattice_periods(iw_lattice_points *points, double periods[3][3], iw_error *err);

#endif

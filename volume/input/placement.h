/* Where a file says that its samples are, and the geometry that follows once the options have had their say.
 */
#ifndef IW_VOLUME_INPUT_PLACEMENT_H
#define IW_VOLUME_INPUT_PLACEMENT_H

#include "volume/source/source.h"

struct iw_input;

/* Sample i lies at origin + (i + offset) basis, except along axes that have nodes or edges. */
typedef struct {
    iw_coordinates coordinates;
    double origin[3], basis[3][3];
    double offset[3];       /* within a cell: a half for cell data */
    const double *nodes[3]; /* the coordinate of each sample */
    const double *edges[3]; /* or of the cells' edges, one more; with both, the nodes place the samples */
    struct iw_given_points *points; /* with IW_CURVILINEAR; all the above then counts their indices */
    const char *reason;             /* where all this came from */
    const char *length_unit;
    const char *axis_names[3],
        *axis_units[3];    /* null where the file has none; the units count only if mixed */
    bool mixed_units;      /* such as degrees and pressure, so that derivatives mean nothing */
    bool knows_components; /* whether the file says which component of a vector lies along each axis */
    int component_along[3];
} iw_placement;

iw_placement iw_placement_identity(void);

/* Whether it puts each sample at its indices. */
bool iw_placement_is_identity(const iw_placement *place);

/* Makes an axis evenly spaced. */
static inline void iw_place_evenly(iw_placement *place, int axis, double origin, double spacing,
                                   double offset) {
    place->origin[axis] = origin;
    place->basis[axis][axis] = spacing;
    place->offset[axis] = offset;
}

/* Sets `values` to an attribute's, if it is there. Refuses one of another size, unless the options place the
 * grid. */
iw_status iw_place_attribute(struct iw_input *in, const char *path, const char *name, size_t count,
                             double *values);

/* Applies the options, and refuses what is flat, folded, or no grid in its coordinates. */
iw_status iw_placement_resolve(struct iw_input *in, iw_placement *place, const int64_t samples[3],
                               iw_lattice *lattice);

/* The geometry with the layers that periodic axes and caps add. False when out of memory. */
bool iw_lattice_extend(struct iw_input *in, const iw_lattice *lattice, iw_geometry *geometry);

#endif

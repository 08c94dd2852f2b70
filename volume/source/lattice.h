/* A grid as it is stored, before periodic axes and caps add their layers. */
#ifndef IW_VOLUME_SOURCE_LATTICE_H
#define IW_VOLUME_SOURCE_LATTICE_H

#include "core/geometry.h"

typedef struct {
    iw_geometry geometry;   /* its ticks belong to an arena; `periodic` only where the file repeats a layer */
    unsigned wraps;         /* bit a: after the last sample on axis a comes the first */
    double wrap_spacing[3]; /* the spacing to it, on an axis with ticks */
} iw_lattice;

#endif

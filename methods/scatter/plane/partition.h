/* A binary space partition: convex tiles are cut in two until a quadratic fits the spots of each. Bertram,
 * "Multiresolution Modeling for Scientific Visualization", chapter 2. */
#ifndef IW_METHODS_SCATTER_PLANE_PARTITION_H
#define IW_METHODS_SCATTER_PLANE_PARTITION_H

#include "methods/scatter/plane/quadratic.h"
#include "methods/scatter/plane/spots.h"

typedef enum {
    IW_CUT_CENTRES,  /* between the centres of the squared errors above and below the fit */
    IW_CUT_PCA,      /* through the centroid, across the longest axis */
    IW_CUT_WEIGHTED, /* the same, with the errors for weights */
    IW_CUT_AFFINE,   /* as the first, after a map that makes the tile round */
    IW_CUT_SEARCH    /* the best of eight directions through the errors' centroid */
} iw_cut;

typedef struct {
    iw_pair centre;         /* the centroid of its spots, from which the fit measures places */
    const iw_pair *corners; /* counter-clockwise */
    size_t corner_count;
    iw_quadratic fit;
    uint32_t spot_count;
    double low, high; /* of their heights */
} iw_fitted_tile;

/* Returns false to stop. */
typedef bool iw_tile_function(void *context, const iw_fitted_tile *tile);

/* Tells of each tile, whose fit is within `bound` of its spots. False if stopped or out of memory. */
bool iw_partition(const iw_spots *spots, iw_cut cut, double bound, iw_tile_function *tell, void *context);

#endif

/* The small changes from which the search is made. Each is judged by the weighted errors of the witnesses,
 * and returns whether it was made. */
#ifndef IW_METHODS_SCATTER_PLANE_MOVES_H
#define IW_METHODS_SCATTER_PLANE_MOVES_H

#include "methods/scatter/plane/fan.h"
#include "methods/scatter/plane/trial.h"

typedef struct {
    iw_terrain_trial trial;
    float free;    /* the share of the bound up to which an error costs nothing */
    uint64_t work; /* done so far, in witnesses that were judged */
    iw_fan_load load;
} iw_mover;

/* Flips the edge if that costs less. */
bool iw_try_flip(iw_mover *mover, uint32_t edge);

/* Tries the vertex at other heights and at a few spots nearby, and takes what costs least. */
bool iw_try_shift(iw_mover *mover, uint32_t vertex);

/* Merges the vertex into the neighbour where that costs least, or else leaves Delaunay triangles in its
 * place. */
bool iw_try_removal(iw_mover *mover, uint32_t vertex);

/* Makes the triangle's worst witness a vertex. */
bool iw_try_insertion(iw_mover *mover, uint32_t triangle);

#endif

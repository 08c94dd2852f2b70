/* What every coding is asked to do with one brick's contour, and what it reports. */
#ifndef IW_CODING_GOAL_H
#define IW_CODING_GOAL_H

#include "coding/chunks.h"
#include "contour/contour.h"
#include "core/distances.h"
#include "core/geometry.h"

/* The finest bounds that positions in fixed point can keep, in cells. */
#define IW_FINEST_MAX_ERROR 0.002
#define IW_FINEST_RMS 0.0002

typedef enum { IW_EFFORT_FAST, IW_EFFORT_NORMAL, IW_EFFORT_BEST } iw_effort;

/* Lengths are in cells. Each brick meets the bounds by itself. The same for all bricks of a surface. */
typedef struct {
    double rms; /* infinite when only the largest error is bounded */
    double max_error;
    iw_effort effort;
    double keep;         /* wavelets: above 0, keep this share of the coefficients in place of the bounds */
    bool published_cost; /* wavelets: collapse edges by the cost of Bertram et al. */
    bool lifted; /* wavelets: coefficients by shrink-wrapping and the forward transform, with no solver */
    size_t island_vertices; /* wavelets: components up to this size may be coded by their cells */
    unsigned periodic;      /* bit a: the walls across axis a must match */
    unsigned axis_walls;    /* cells: bit f: the domain's wall f is an axis or a pole */
    unsigned capped;        /* as in iw_geometry */
    bool signs_only;        /* cells: leave out the crossings, and so the last level and the bounds */
    bool in_finest_cells;   /* on a refined mesh: lengths are in those, and not in each brick's own */
    const iw_geometry
        *tapered; /* cells: borrowed, if it is cylindrical or spherical and not refined; else null */

    /* Wavelets or a refined mesh on a stretched or curved grid, whose triangles stray when they are placed
     * (fit/stray.h). */
    const iw_geometry *geometry; /* borrowed; null otherwise */
    double stray;                /* as placed, the largest error may be this much over `max_error` */
    double outline_spacing;      /* longer segments of an outline could stray too far */
    iw_span obstacles;           /* on a refined mesh: see fit/level_fringes.h */
} iw_goal;

typedef enum { IW_STAGE_SIMPLIFY, IW_STAGE_FIT, IW_STAGE_CERTIFY, IW_STAGE_CODE, IW_STAGE_COUNT } iw_stage;

typedef struct {
    iw_distances distances; /* of the decoded surface from the contour */
    double cell_coded_area; /* of the contour; the rest is in wavelets */
    uint64_t base_vertices, decoded_vertices, decoded_triangles;
    int levels;
    uint64_t level_triangles[IW_MAX_LAYERS]; /* decoded at each level up to `levels`; zeros if not counted */
    double seconds[IW_STAGE_COUNT];
} iw_brick_report;

#endif

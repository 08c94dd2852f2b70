/* The area and volume of each connected part of one brick's contour, as sums that add up across bricks.
 *
 * Volumes are taken in coordinates u, v, w, one along each axis of the grid, that start at zero and in which
 * du dv dw is the volume in the world. The divergence theorem gives the volume inside as the flux
 * of (u, 0, 0) through the contour and through the walls. Applied twice more, it turns the walls' share into
 * terms at the contour's boundary edges, which belong to a part, and at the corners of the valid cells. */
#ifndef IW_CONTOUR_PARTS_H
#define IW_CONTOUR_PARTS_H

#include "contour/contour.h"
#include "contour/moments.h"
#include "contour/samples.h"
#include "contour/spread.h"

typedef struct {
    double area;
    /* For a whole component, the volume on the side that does not hold the grid's last sample: positive if
     * that is the inside. */
    double flux;
    double sweep; /* on a refined mesh: the finest cells that it would sweep if it moved by a local one */
    /* How often the loop along each periodic axis, from the grid's first sample, leaves the inside through
     * it, less how often it enters. */
    int32_t exits[3];
    uint32_t triangles;   /* always of the part alone */
    uint32_t place;       /* among the parts of the decoded brick; its own number unless the coding says so */
    uint32_t rims;        /* the boundary loops that no other part continues */
    int64_t euler;        /* the Euler characteristic */
    bool at_wall, at_gap; /* a periodic wall is none */

    /* The census fills these in. */
    uint8_t crossed, wraps; /* bit a: it crosses the periodic wall of axis a; it goes all the way round */
    int32_t corners;        /* 1 for a closed drop that holds the domain's corner, -1 for such a bubble */
} iw_part;

/* A boundary edge of the contour in a periodic wall. The one that continues it has the same name. */
typedef struct {
    uint32_t face, part;
    iw_edge name;
    uint32_t arc;
} iw_wall_segment;

typedef enum { IW_ARC_NONE, IW_ARC_RIM, IW_ARC_SEAM, IW_ARC_SEGMENT } iw_arc_kind;

/* A stretch of a part's boundary: of a rim, of a seam, or one segment in a periodic wall. */
typedef struct {
    uint64_t key; /* of a seam: the same from either side */
    uint32_t part;
    uint32_t next; /* in its loop */
    uint8_t kind;
} iw_arc;

typedef struct {
    uint32_t count, joint_count, segment_count, arc_count;
    bool gaps;
    bool at_border;      /* on a refined mesh: they reach a transition, or come near a wall */
    iw_part *parts;      /* numbered as by iw_mesh_components */
    iw_joint *joints;    /* `vertex` is a part; at least one on every seam curve, the same from either side */
    iw_moments *moments; /* of each part, or null */
    iw_wall_segment *segments; /* by face, then by name */
    iw_arc *arcs;
    uint32_t attribute_count, spread_rows; /* a row for each part if they have moments, else one for all */
    iw_spread *spreads;                    /* null until the attributes are measured */
    uint32_t *labels;                      /* the part of each vertex */
    double *areas;                         /* of each triangle, or null */
    iw_world_box bounds;                   /* from the grid's first sample; only if it has parts */
    double corner_volume;
    uint64_t own_vertices; /* those that no lower brick holds; on a refined mesh, that are no joints */
} iw_brick_parts;

enum { IW_WITH_MOMENTS = 1, IW_WITH_AREAS = 2 };

/* `extras` is a sum of those. The caller frees the result, also after a failure. */
iw_status iw_measure_parts(const iw_contour *contour, const iw_samples *samples, double isovalue,
                           const iw_geometry *geometry, unsigned extras, iw_brick_parts *parts,
                           iw_error *err);
void iw_brick_parts_free(iw_brick_parts *parts);

double iw_domain_volume(const iw_geometry *geometry);

#endif

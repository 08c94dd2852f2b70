/* The bodies of one step, as a tracker sees them: places and sizes that can be searched across periodic
 * walls. */
#ifndef IW_STUDY_SNAPSHOT_H
#define IW_STUDY_SNAPSHOT_H

#include "contour/moments.h"
#include "core/kd_tree.h"
#include "io/container/header.h"

enum { IW_BODY_NEIGHBOURS = 8 };

typedef struct {
    iw_xyz place;
    iw_world_box box; /* about its place */
    double diameter;
    double place_noise;      /* the least error that a prediction of its place may be expected to have */
    double size, size_noise; /* the diameter's logarithm, and how much contouring alone makes that vary */
    int sign;                /* 1 for a drop, -1 for a cavity, 0 if it is open */

    double crowding; /* the bodies round it, for each unit of volume and of `size` */
    int neighbour_count;
    uint32_t neighbours[IW_BODY_NEIGHBOURS];

    int history;     /* 1 if it came with a velocity, and 2 with an acceleration too */
    double interval; /* over which that velocity was taken */
    iw_xyz velocity, acceleration;
} iw_tracked_body;

/* Start it zeroed. */
typedef struct {
    double time;
    uint32_t count;
    size_t capacity;
    iw_tracked_body *bodies;
    iw_periods periods;
    double cell, spacing; /* the grid's finest, and the usual distance between neighbours */
    iw_world_box domain;
    iw_kd_tree tree;
} iw_snapshot;

/* Adds the components of a surface that has their table. Borrows its geometry. */
iw_status iw_snapshot_add(iw_snapshot *snapshot, const iw_header *header, iw_error *err);

/* Makes the bodies searchable. False when out of memory. */
bool iw_snapshot_index(iw_snapshot *snapshot);

/* Then gives each its neighbours and crowding. Likewise. */
bool iw_snapshot_survey(iw_snapshot *snapshot);

void iw_snapshot_free(iw_snapshot *snapshot);

/* The bodies nearest to a place, where a difference of 1 in size counts as the length `size_length`. */
void iw_snapshot_search(const iw_snapshot *snapshot, iw_xyz place, double size, double size_length,
                        int wanted, iw_neighbours *nearest);

/* The periodic image of `place` that is nearest to `near`. Sets the periods to there, unless null. */
iw_xyz iw_snapshot_image(const iw_snapshot *snapshot, iw_xyz place, iw_xyz near, int32_t turns[3]);

/* A vector at such an image, as it is at the place itself. Only a periodic angle changes it. */
iw_xyz iw_snapshot_turn_back(const iw_snapshot *snapshot, const int32_t turns[3], iw_xyz vector);

static inline double iw_body_mass(const iw_tracked_body *body) {
    return body->diameter * body->diameter * body->diameter;
}

static inline bool iw_bodies_may_link(const iw_tracked_body *a, const iw_tracked_body *b) {
    return a->sign * b->sign >= 0;
}

#endif

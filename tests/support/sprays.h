/* Drops on prescribed paths through a periodic cube. */
#ifndef IW_TESTS_SUPPORT_SPRAYS_H
#define IW_TESTS_SUPPORT_SPRAYS_H

#include "core/xyz.h"

typedef enum {
    BALLISTIC, /* each at a velocity of its own */
    DRIFTING,  /* all with the wind, and a tenth of that of their own */
    SWIRLING,  /* in the ABC flow */
    WANDERING, /* with a velocity that changes at random, by a third in a unit of time */
    SPRAY_FLOWS
} spray_flow;

typedef struct {
    spray_flow flow;
    int count, side;
    double radii[2];   /* the least and the greatest */
    double speed;      /* about, in cells a unit of time */
    double unevenness; /* steps are from 1 - this to 1 + this long */
    double shrinking;  /* the share of its radius that each loses in a unit of time */
    bool apart;        /* no two touch at any step, but as follows */
    bool events;       /* drop 1 merges into drop 0 at step 3, and drop 3 breaks off drop 2 at step 4 */
    int steps;
    uint64_t seed;
} spray_plan;

enum { MOST_SPRAY_STEPS = 12, MERGING_STEP = 3, BREAKING_STEP = 4 };

typedef struct {
    iw_xyz places[MOST_SPRAY_STEPS], velocities[MOST_SPRAY_STEPS]; /* places lie within the cube */
    double radii[MOST_SPRAY_STEPS];                                /* 0 while it is not there */
} spray_drop;

/* Sets the steps' times. The caller frees the drops with iw_free. */
spray_drop *make_spray(const spray_plan *plan, double *times);

/* A file with the step's time, /phi, which is zero on the drops, and /T, which is 300 + x. */
void write_spray(const char *path, const spray_plan *plan, const spray_drop *drops, int step, double time);

/* The shortest way from one place to another, across the walls. */
iw_xyz way_between(iw_xyz from, iw_xyz to, double side);

#endif

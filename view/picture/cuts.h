/* Cutting planes. They stay planes on the screen, where they hide single samples and no triangle need be
 * split. */
#ifndef IW_VIEW_PICTURE_CUTS_H
#define IW_VIEW_PICTURE_CUTS_H

#include "view/picture/camera.h"

enum { IW_MOST_CUTS = 6 };

typedef struct {
    int count;
    const double (*planes)[4]; /* N and D in the world: a plane hides what has N.p > D */
    bool cutaway;              /* a point is hidden only if all planes hide it, and else if any does */
} iw_clipping;

/* Their points are projected ones, as iw_camera_project gives them. */
typedef struct {
    int count;
    bool cutaway;
    iw_vec normals[IW_MOST_CUTS];
    float offsets[IW_MOST_CUTS];
    float rim; /* the width in pixels of the line along a cut edge */
} iw_cuts;

iw_cuts iw_cuts_of(const iw_clipping *clipping, const iw_camera *camera, float rim);

/* A bit for each plane that hides the point. */
static inline unsigned iw_cuts_hiding(const iw_cuts *cuts, iw_vec point) {
    unsigned planes = 0;
    for (int p = 0; p < cuts->count; p++)
        planes |= (unsigned)(iw_dot(cuts->normals[p], point) > cuts->offsets[p]) << p;
    return planes;
}

/* Whether what these planes hide is hidden. */
static inline bool iw_cuts_hide(const iw_cuts *cuts, unsigned planes) {
    return planes && (!cuts->cutaway || planes == (1U << cuts->count) - 1);
}

/* The edge that a plane leaves in a triangle; false if it leaves none. */
bool iw_cut_edge(const iw_cuts *cuts, int plane, const iw_vec corners[3], iw_vec ends[2]);

#endif

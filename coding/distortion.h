/* What the map to the world does to errors. Codings measure in cells, and only vertices are mapped. */
#ifndef IW_CODING_DISTORTION_H
#define IW_CODING_DISTORTION_H

#include "coding/goal.h"

#include "core/geometry.h"

/* How far a chart may move a vertex, in its tolerances: errors in x, y and z may all add on each of three
 * axes. */
#define IW_CHART_REACH 5.2

/* No move by one cell, in any direction and anywhere, is longer than this in the world. */
double iw_widest_cell(const iw_geometry *geometry);

/* Tightens bounds in cells so that they hold for the exported meshes: in cells, or with `world` once
 * multiplied by iw_widest_cell. For `wavelets`, whose triangles span several cells and so cut across a
 * stretching or a curve, the goal borrows such a geometry; if not even the shortest triangles will do, it
 * returns false, and the goal is for cells. A curvilinear grid is always for cells, and its charts get the
 * goal's `stray`. */
bool iw_allow_for_distortion(const iw_geometry *geometry, bool world, bool wavelets, iw_goal *goal);

/* The bounds that such a goal keeps once the surface is placed. */
iw_goal iw_goal_as_placed(const iw_geometry *geometry, iw_goal goal);

#endif

/* What fringes.h does, for a refined mesh on a stretched or curved grid. A brick's *fringe* is its triangles
 * in and beside the cells that are not its regular ones, and the *moves* that it asks for, of vertices that
 * it shares. Those moves, and the triangles that cross another brick's, become *obstacles*: when the bricks
 * are coded again, all make the moves and keep off the triangles. */
#ifndef IW_FIT_LEVEL_FRINGES_H
#define IW_FIT_LEVEL_FRINGES_H

#include "contour/dual.h"
#include "core/bytes.h"
#include "fit/sheets.h"

/* Appends the triangles of a mesh that has the contour's, with its vertices on `links`. */
void iw_level_fringe_add(iw_bytes *fringe, const iw_contour *contour, const iw_mesh *mesh,
                         const iw_dual_link *links);

/* Appends the wish that a vertex be at `point`. It may lie in one periodic wall, but not in two. */
void iw_level_fringe_ask(iw_bytes *fringe, const iw_dual *dual, iw_dual_link link, iw_vec point);

/* Appends that the brick crosses itself, which counts as one crossing, or if `hopeless` as too many. */
void iw_level_fringe_admit(iw_bytes *fringe, bool hopeless);

enum { IW_MOST_CROSSINGS = 4096 }; /* further ones are hopeless, and give no obstacles */

/* Starts zeroed. */
typedef struct {
    struct iw_level_fringe *bricks;
    size_t count, capacity;
    size_t crossings;
    bool transitions_cross; /* and not just triangles of marching cubes */
    iw_bytes obstacles;
} iw_level_fringes;

/* Tests a brick's fringe against those before it. This and the next two are false when out of memory. */
bool iw_level_fringes_add(iw_level_fringes *fringes, const iw_geometry *geometry, const iw_brick *brick,
                          iw_span fringe);

/* Makes the moves in `decoded`. Gives empty sheets its triangles, and then the other bricks' among the
 * obstacles, which share its vertices. */
bool iw_sheets_among_obstacles(iw_sheets *sheets, iw_contour *decoded, iw_span obstacles);

/* Sets whether a triangle of a transition crosses any other of a mesh that has the contour's triangles. */
bool iw_transitions_cross(const iw_geometry *geometry, const iw_contour *contour, const iw_mesh *mesh,
                          bool *cross);

void iw_level_fringes_free(iw_level_fringes *fringes);

#endif

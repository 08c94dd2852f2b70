/* What is known of a general curved grid as a whole. Its points themselves are as large as a field, so they
 * are read box by box from the input, and a file holds only those that its surface needs (coding/chart/). */
#ifndef IW_CORE_CURVILINEAR_H
#define IW_CORE_CURVILINEAR_H

#include "core/brick.h"
#include "core/patch.h"
#include "core/status.h"
#include "core/xyz.h"

#include <stddef.h>

/* The places of a box of samples, x fastest. A place that the input lacks is NaN. */
typedef struct {
    int64_t origin[3];
    int32_t size[3];
    double *at[3]; /* x, y and z, in one allocation that at[0] owns */
} iw_grid_points;

/* False when out of memory. */
bool iw_grid_points_create(iw_grid_points *points, const int64_t origin[3], const int32_t size[3]);

/* The same for a brick and one more layer all round. */
bool iw_brick_points_create(iw_grid_points *points, const iw_brick *brick);
void iw_grid_points_free(iw_grid_points *points);

/* `index` counts from the box's origin. */
static inline size_t iw_point_number(const iw_grid_points *points, const int32_t index[3]) {
    return ((size_t)index[2] * (size_t)points->size[1] + (size_t)index[1]) * (size_t)points->size[0] +
           (size_t)index[0];
}
static inline iw_xyz iw_point_at(const iw_grid_points *points, size_t number) {
    return (iw_xyz){{points->at[0][number], points->at[1][number], points->at[2][number]}};
}

/* Given a brick's points, the move in cells that takes one of its vertices to `place`, to first order. Zero
 * along an axis where the cell is flat. */
iw_vec iw_grid_points_move(const iw_grid_points *points, iw_vec vertex, const double place[3]);

enum { IW_BOX_STEPS = 65535, IW_MOST_BOXES = 1024, IW_MOST_LAG = 7 };

/* Most curved grids are layers over a wall, and far smoother across them than along them. Charts can make use
 * of that on one axis. */
typedef struct {
    int axis;
    int lag;        /* its planes are filled in so many halvings after the other axes' */
    bool straight;  /* by linear interpolation, and not cubic */
    bool stretched; /* at the lengths that `spacings` give, and not at their indices */
} iw_stacking;

/* A spacing's code is the top 26 bits of its double. */
enum { IW_SPACING_SHIFT = 38 };

typedef struct iw_curvilinear {
    uint64_t fingerprint;   /* of all places */
    double first[3];        /* the place of the first sample */
    double low[3], high[3]; /* of all */
    double finest, widest;  /* the shortest cell edge, and the most that a cell stretches a length */
    double periods[3][3];   /* from the first layer of a periodic axis to the last */
    bool mirrors;

    /* The world's box round each group of bricks and one cell more, in steps from `low` to `high`. */
    iw_grid grid;
    uint16_t (*boxes)[6]; /* owned */

    iw_stacking stacking;
    uint32_t *spacings[3]; /* null, or the codes of the cells' lengths on one line along the axis; owned */

    /* The rest is known only of an open field, and belongs to it. */
    const double *volumes_before; /* for each brick, and for one past the last: of all earlier bricks */

    /* Fills a box that may reach one layer beyond the grid: round a periodic axis, or else onto the wall.
     * Called from many threads at once. */
    iw_status (*read)(void *context, const iw_grid_points *points, iw_error *err);
    void *context;
} iw_curvilinear;

/* Null when out of memory. */
iw_curvilinear *iw_curvilinear_copy(const iw_curvilinear *curved);
void iw_curvilinear_free(iw_curvilinear *curved);

/* How many boxes a grid has, and which of them holds a brick. */
size_t iw_box_total(const iw_grid *grid);
size_t iw_box_of_brick(const iw_grid *grid, int64_t brick);

/* As iw_geometry_bounds, but not the smallest. */
void iw_curvilinear_bounds(const iw_curvilinear *curved, const double low[3], const double high[3],
                           double world_low[3], double world_high[3]);

/* Creates and reads a brick's points. The caller frees them, also after a failure. */
iw_status iw_read_brick_points(const iw_curvilinear *curved, const iw_brick *brick, iw_grid_points *points,
                               iw_error *err);

/* Gives the vertices of a brick's contour their places. Refuses one that has none. The caller frees them,
 * also after a failure. */
iw_status iw_grid_points_place_all(const iw_grid_points *points, const iw_mesh *mesh, double (**places)[3],
                                   iw_error *err);

/* Reads the brick's points and does that for a patch. */
iw_status iw_curvilinear_place(const iw_curvilinear *curved, const iw_brick *brick, iw_patch *patch,
                               iw_error *err);

/* The other way round: moves a patch's points to where the grid itself has its places. */
iw_status iw_curvilinear_unplace(const iw_curvilinear *curved, const iw_brick *brick, iw_patch *patch,
                                 iw_error *err);

/* The signed volumes of a row of `count` cells, from the one whose lowest point is `first`; 0 for one that
 * lacks a place. Unless it is null, `extremes` is widened by their shortest and widest lengths, squared. */
void iw_cell_volumes(const iw_grid_points *points, size_t first, int32_t count, double *volumes,
                     double extremes[2]);

#endif

/* Which cells of each level of a refined mesh are leaves. Levels refine by two, and leaves that touch, even
 * in a corner or across a periodic wall, differ by at most one level: coarse cells are split as far as that
 * needs. Leaves that face each other across a periodic wall are of one level, and so are those round an axis.
 */
#ifndef IW_VOLUME_BLOCKS_NESTING_H
#define IW_VOLUME_BLOCKS_NESTING_H

#include "core/refinement.h"
#include "volume/blocks/levels.h"

typedef struct {
    size_t count;
    iw_box *at; /* they may overlap */
} iw_boxes;

/* Its levels are counted by their halvings, from the finest. */
typedef struct {
    int halvings;     /* of the coarsest, which has all cells */
    int64_t cells[3]; /* of the finest */
    iw_boxes split[IW_MOST_LEVELS];
    iw_box_index indexes[IW_MOST_LEVELS]; /* of those */
    const iw_amr_level *finest;           /* borrowed; the others lie before it */
} iw_nesting;

/* Of levels that each halve the cells of the one before. It has only its counts so far. */
iw_nesting iw_nesting_of(const iw_amr_levels *levels);

/* Finds which cells are split. Of `mesh` only the flags are read. False when out of memory. */
bool iw_nesting_split(iw_arena *arena, iw_nesting *nesting, const iw_refinement *mesh, bool spherical);

/* A level's cells, with those that stand for its walls and caps. Of `mesh` only the flags are read. */
iw_box iw_nesting_extent(const iw_nesting *nesting, const iw_refinement *mesh, int halvings);

/* Cuts the dual cells of each level into bricks of at most so many a side, and lists those after the flags of
 * `mesh`. Null when out of memory. */
iw_refinement *iw_nesting_bricks(iw_arena *arena, const iw_nesting *nesting, const iw_refinement *mesh,
                                 int brick_cells);

/* Sets the kind of each cell of a box, x fastest. */
void iw_nesting_kinds(const iw_nesting *nesting, const iw_refinement *mesh, int halvings, const iw_box *box,
                      uint8_t *kinds);

/* The same as the file has them: IW_CELL_LEAF just where a sample is stored, and no finer one in its place.
 */
void iw_nesting_stored_kinds(const iw_nesting *nesting, int halvings, const iw_box *box, uint8_t *kinds);

#endif

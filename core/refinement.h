/* The bricks of a refined mesh (AMR). Its grid is the corners of the finest level's cells, and each brick is
 * a box of the cells of one level. See docs/design/refined.md. */
#ifndef IW_CORE_REFINEMENT_H
#define IW_CORE_REFINEMENT_H

#include "core/brick.h"

#include <stddef.h>

enum { IW_MOST_REFINEMENTS = 30 };

typedef struct {
    int64_t low[3];   /* in its own cells, from the domain's lower walls */
    int32_t cells[3]; /* from 4 to IW_BRICK_CELLS */
    int32_t halvings; /* its cell is 2^halvings of the finest */
} iw_level_box;

/* One allocation. */
typedef struct iw_refinement {
    int halvings;     /* of the coarsest level */
    unsigned centred; /* bit a: on axis a a cell's sample lies at its centre, and not in its lower face */
    unsigned capped, periodic; /* as in iw_geometry */
    unsigned axis_walls;       /* bit f: wall f is an axis, a pole or the centre */
    size_t count;
    iw_level_box boxes[];
} iw_refinement;

static inline size_t iw_refinement_bytes(size_t count) {
    return sizeof(iw_refinement) + count * sizeof(iw_level_box);
}

/* Null when out of memory. The caller frees it with iw_free. */
iw_refinement *iw_refinement_copy(const iw_refinement *refinement);

/* Either may be null. */
bool iw_same_refinement(const iw_refinement *a, const iw_refinement *b);

/* What a cell of one level is. No cell is of any of these kinds beyond the layers at the walls. */
enum {
    IW_CELL_LEAF = 1,
    IW_CELL_COARSER, /* a part of a leaf of a coarser level */
    IW_CELL_FINER    /* refined */
};

/* Cells are numbered from the lower wall, with `count` of them between the walls. Those beyond stand for
 * the walls and the caps, which every level has. Gives the number of the cell that holds one in the level
 * above. */
static inline int64_t iw_parent_cell(int64_t cell, int64_t count) {
    return cell < 0 ? cell : cell < count ? cell / 2 : cell - count / 2;
}

/* What the block of a refined mesh's brick has besides the samples of its leaves. */
typedef struct iw_surround {
    uint8_t *kinds;   /* by sample */
    iw_block parents; /* the samples of the level above, round the leaves; without values if there are none */
} iw_surround;

#endif

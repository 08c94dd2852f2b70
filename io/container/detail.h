/* Chooses the level of each brick and node by its error in a picture. The page, `render` and the libraries
 * all choose here.
 *
 * It starts from the coarsest form, and refines the piece that is most in error, until none is by more than
 * the view allows or the budget is spent. Pieces out of sight are left out. */
#ifndef IW_IO_CONTAINER_DETAIL_H
#define IW_IO_CONTAINER_DETAIL_H

#include "io/container/sight.h"
#include "io/container/tree.h"

typedef struct {
    const iw_tree_piece *piece;
    size_t tree; /* which of those that were given */
    int level;
    uint32_t parent; /* the pick that it came from, or IW_NONE */
    bool split;      /* those that came from it stand in its place */
    iw_sighting seen;
    double triangles; /* estimated, for one copy */
    double error;     /* estimated, in pixels */
} iw_piece_pick;

typedef struct {
    iw_piece_pick *picks; /* a parent comes before its children; the caller frees them */
    size_t count;
    double triangles; /* estimated, of all copies of those that are not split */
    bool complete;    /* nothing was left out */
} iw_detail;

/* The surfaces share the view's budget, which only their coarsest forms may exceed. False when out of memory.
 */
bool iw_choose_detail(const iw_tree *const *trees, size_t count, const iw_sight *view, iw_detail *detail);

/* Chooses the pieces of a selection anew, none finer than its form. The other arguments are those that it was
 * made with. A failure leaves it as it was. */
iw_status iw_selection_follow(const iw_reader *file, const iw_listing *listing, const iw_limits *limits,
                              const iw_sight *view, iw_selection *selection, iw_error *err);

#endif

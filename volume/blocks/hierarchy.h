/* From a code's list of blocks, each with its place and spacing, to one field without gaps or ghosts. */
#ifndef IW_VOLUME_BLOCKS_HIERARCHY_H
#define IW_VOLUME_BLOCKS_HIERARCHY_H

#include "volume/blocks/resample.h"
#include "volume/input/input.h"

typedef struct {
    iw_stored_piece piece; /* all but its box */
    int level;
    int64_t size[3];           /* without ghosts */
    double low[3], spacing[3]; /* low is the first sample, or at centres the low face of its cell */
} iw_grid_block;

typedef struct {
    size_t count;
    iw_grid_block *blocks;
    iw_site site[3];
    bool leaves_only; /* levels refine by two, and no block lies under another */
} iw_hierarchy;

/* A new block, whose last three stored dimensions are z, y, x. Null when out of memory. */
iw_grid_block *iw_hierarchy_add(iw_input *in, iw_hierarchy *hierarchy, const char *file, const char *path,
                                const iw_view *shape);

/* Sets the variable's source at the level that the options ask for, and places it evenly. `origin` says where
 * the blocks' places were found. */
iw_status iw_hierarchy_join(iw_input *in, const iw_hierarchy *hierarchy, const char *origin,
                            iw_variable *variable);

/* Turns the finest level of a variable that has `levels` into the one with so many halvings, which shares its
 * blocks. Its placement must not have been resolved. */
iw_status iw_hierarchy_coarsen(iw_input *in, int halvings, iw_variable *variable);

/* Pieces whose boxes are set, on one grid. Gaps are missing. */
iw_status iw_pieces_join(iw_input *in, const iw_stored_piece *pieces, size_t count, const int64_t samples[3],
                         iw_variable *variable);

/* Pieces of one rectilinear grid that each bring their own placement. Moves each box, which starts at zero,
 * to its place among the others. They may overlap, but must have one resolution. */
iw_status iw_tiling_join(iw_input *in, iw_stored_piece *pieces, const iw_placement *places, size_t count,
                         iw_variable *variable);

#endif

/* Adaptive refinement, resampled to one level. Each sample comes from the finest data that cover it, by
 * trilinear interpolation, and levels are blended over one cell at their borders so that no jump remains.
 * The half cell at a wall is extrapolated, but never beyond the least or the greatest stored sample. Short of
 * that, linear fields come out exactly. */
#ifndef IW_VOLUME_BLOCKS_RESAMPLE_H
#define IW_VOLUME_BLOCKS_RESAMPLE_H

#include "volume/hdf5/pieces.h"

enum { IW_MOST_LEVELS = 40 };

/* Where a block's samples lie along one axis. */
typedef enum {
    IW_AT_CENTRES,
    IW_AT_NODES,     /* on all faces of its cells, so one more than those */
    IW_AT_LOW_FACES, /* without the last */
} iw_site;

typedef struct {
    int64_t samples[3];
    int64_t ratio[3]; /* its cells in one of level 0 */
    size_t count;
    iw_stored_piece *pieces;
    bool has_range; /* known without reading, on all levels or on none */
    double range[2];
} iw_amr_level;

/* Says which samples a reader of a mesh's own levels looks at. The others may come out missing, which spares
 * most of the averaging and blending. Zeroed, all count. */
typedef struct {
    /* Sets a byte for each cell of a level's box, to whether it is a leaf that is contoured, or if not
     * `exact`, to whether no finer block covers it. */
    void (*mark)(const void *context, int halvings, bool exact, const iw_box *box, uint8_t *marks);
    const void *context;
    int reach; /* how far from its leaves it looks, and so from a wall's last three cells */
} iw_amr_interest;

typedef struct iw_amr_levels {
    int count, target; /* the levels, coarsest first, and the one to resample to */
    iw_amr_level at[IW_MOST_LEVELS];
    iw_site site[3];
    bool leaves_only;          /* coarse levels lack what finer ones cover, which is then averaged down */
    iw_amr_interest *interest; /* may be null; it is filled in before the first read */
} iw_amr_levels;

/* iw_piece_read with its reader, or the like for pieces in memory. A request lies within its piece. */
typedef struct {
    iw_status (*read)(iw_piece_reader *reader, const iw_stored_piece *piece, const iw_request *request,
                      iw_error *err);
    iw_piece_reader *reader;
} iw_piece_access;

/* Borrows the pieces. */
iw_box_source *iw_box_source_resampled(iw_arena *arena, iw_piece_access access, const iw_amr_levels *levels);

#endif

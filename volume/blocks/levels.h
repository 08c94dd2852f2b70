/* The blocks of a refined mesh, by level. */
#ifndef IW_VOLUME_BLOCKS_LEVELS_H
#define IW_VOLUME_BLOCKS_LEVELS_H

#include "volume/hdf5/pieces.h"
#include "volume/source/box_index.h"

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
    iw_box_index index;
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
    int reach;   /* how far from its leaves it looks, and so from a wall's last three cells */
    bool smooth; /* it takes derivatives, so interpolation must keep the curvature */
} iw_amr_interest;

typedef struct iw_amr_levels {
    int count, target; /* the levels, coarsest first, and the one to resample to */
    iw_amr_level at[IW_MOST_LEVELS];
    iw_site site[3];
    bool leaves_only;   /* coarse levels lack what finer ones cover, which is then averaged down */
    bool hides_covered; /* what they hold there counts for nothing, and is averaged down all the same */
    iw_amr_interest *interest; /* may be null; it is filled in before the first read */
} iw_amr_levels;

/* iw_piece_read with its reader, or the like for pieces in memory. A request lies within its piece. */
typedef struct {
    iw_status (*read)(iw_piece_reader *reader, const iw_stored_piece *piece, const iw_request *request,
                      iw_error *err);
    iw_piece_reader *reader;
} iw_piece_access;

/* Once it has all its pieces. False when out of memory. */
bool iw_amr_level_index(iw_arena *arena, iw_amr_level *level);

static inline int64_t iw_amr_ratio(const iw_amr_levels *levels, int coarse, int fine, int axis) {
    return levels->at[fine].ratio[axis] / levels->at[coarse].ratio[axis];
}

/* The last level whose blocks have a part in the samples of `level`. */
static inline int iw_amr_finest_used(const iw_amr_levels *levels, int level) {
    return levels->leaves_only || levels->hides_covered ? levels->count - 1 : level;
}

/* The fine cells in a box of coarse ones. */
iw_box iw_amr_refine(const iw_amr_levels *levels, int coarse, int fine, iw_box box);

/* The coarse samples under a box of fine ones: those that it covers `wholly`, or else in any part. */
iw_box iw_amr_under(const iw_amr_levels *levels, int coarse, int fine, iw_box box, bool wholly);

/* Makes those of a level's samples missing that a finer block covers. */
void iw_amr_hide_covered(const iw_amr_levels *levels, int level, const iw_request *request);

#endif

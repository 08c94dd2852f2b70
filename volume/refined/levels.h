/* A field on a refined mesh, read at each level's own resolution. */
#ifndef IW_VOLUME_REFINED_LEVELS_H
#define IW_VOLUME_REFINED_LEVELS_H

#include "volume/blocks/nesting.h"

#include <pthread.h>

typedef struct iw_refined {
    const iw_nesting *nesting;
    const iw_refinement *mesh;
    iw_box_source
        *views[IW_MOST_LEVELS]; /* by halvings: the field all over the domain, on that level's cells */
    int64_t first[3];           /* the cell of a view's first sample */
    unsigned wraps;             /* as in iw_lattice */
    bool high_caps, spherical;
    int omitted; /* so many of the finest levels are left out of iw_refined_read, which makes leaves of all
                    cells of the next */
    bool plain;  /* that next level is read as an ordinary grid, all over the domain */

    /* The range of the leaves in the first `searched` bricks. */
    pthread_mutex_t lock;
    size_t searched;
    double range[2];
} iw_refined;

/* Zeroed but for the lock and the range. Null when out of memory. */
iw_refined *iw_refined_new(iw_arena *arena);

/* As iw_nesting_kinds, without the levels that are omitted. */
void iw_refined_kinds(const iw_refined *field, int halvings, const iw_box *box, uint8_t *kinds);

/* Gives a block of doubles with its surround, in which only leaves have values. A wall's are extrapolated,
 * but never beyond the least or the greatest leaf; a periodic wall's lie between both sides. The caller frees
 * it by iw_refined_release, also after a failure. From any thread. */
iw_status iw_refined_read(iw_refined *field, int64_t brick, iw_block *block, iw_error *err);
void iw_refined_release(iw_block *block);

/* The samples of one brick's share of the leaves, in no order: those that the file stores if `stored`, and
 * else those that are contoured. The caller frees them, also after a failure. */
iw_status iw_refined_leaves(const iw_refined *field, int64_t brick, bool stored, double **values,
                            size_t *count, iw_error *err);

#endif

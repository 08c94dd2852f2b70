/* What one level of a refined mesh has of a box: its own samples, and the means of finer ones. */
#ifndef IW_VOLUME_BLOCKS_LAYER_H
#define IW_VOLUME_BLOCKS_LAYER_H

#include "volume/blocks/levels.h"

/* One level's part in a read. Below the target its box may reach one layer beyond the walls. */
typedef struct {
    int level;
    iw_box inside;
    iw_request samples; /* with null values if the level has no block here */
    float *cover;       /* packed: 1 where the level has its own data */
} iw_layer;

static inline float *iw_cover_at(const iw_layer *part, int64_t x, int64_t y, int64_t z) {
    const iw_box *box = &part->samples.box;
    return part->cover +
           ((size_t)(z - box->low[2]) * iw_box_size(box, 1) + (size_t)(y - box->low[1])) *
               iw_box_size(box, 0) +
           (size_t)(x - box->low[0]);
}

/* Whether any block would give it samples. */
bool iw_layer_has_block(const iw_amr_levels *levels, const iw_layer *part);

/* Reads them, and says whether they leave no gap that matters. Allocates the cover, and the values unless it
 * has some. The caller frees those, also after a failure. */
iw_status iw_layer_load(const iw_amr_levels *levels, iw_piece_access access, iw_layer *part, bool *complete,
                        iw_error *err);

#endif

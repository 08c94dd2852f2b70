/* What all ranks have lent their encoders, as arrays of one grid. */
#ifndef IW_API_ENCODER_INVENTORY_H
#define IW_API_ENCODER_INVENTORY_H

#include "api/encoder/encoder.h"
#include "pipeline/ranks.h"
#include "volume/blocks/lent.h"

enum { IW_MOST_ARRAYS = 1 + IW_MOST_ATTRIBUTES };

/* Start it zeroed, and do not move it. */
typedef struct {
    iw_supplies supplies;
    bool has_field; /* the first array is the one without a name */

    iw_arena arena;
    iw_strided *own;    /* this rank's blocks, by number */
    iw_courier courier; /* set it before the inventory is taken, if there are several ranks */
    iw_supply arrays[IW_MOST_ARRAYS];
    const char *names[IW_MOST_ARRAYS];
    iw_axis_coordinates axes[3];
    iw_patchwork *levels[IW_MOST_ARRAYS];  /* of each array in blocks */
    iw_amr_levels *meshes[IW_MOST_ARRAYS]; /* the same, if there are several */
    int level_count, rank_count;
    bool at_nodes; /* and not at the centres of cells */
} iw_inventory;

/* Fills `own`. The inventory borrows the encoder from here on. */
iw_status iw_inventory_begin(iw_inventory *inventory, iw_encoder *encoder, iw_error *err);

/* All ranks call this together. It refuses arrays that do not make one grid, and may do so on some ranks
 * only. */
iw_status iw_inventory_take(iw_inventory *inventory, const iw_encoder *encoder, const iw_ranks *ranks,
                            iw_error *err);

/* The rank that should read a brick, for arrays in blocks. */
int iw_inventory_holder(const iw_inventory *inventory, const iw_brick *brick);

void iw_inventory_free(iw_inventory *inventory);

#endif

/* Samples, from the rank that holds them to the one that reads them. */
#ifndef IW_RANKS_COURIER_H
#define IW_RANKS_COURIER_H

#include "ranks/link.h"
#include "volume/source/patchwork.h"

/* From now on the link answers orders from `own`, this rank's blocks by number. Borrows both. */
iw_courier iw_courier_start(iw_link *link, const iw_strided *own);

#endif

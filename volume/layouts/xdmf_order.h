/* The order of the triples of XDMF's ORIGIN_DXDYDZ. ParaView reads them as z, y, x and VisIt as x, y, z, and
 * writers follow either. */
#ifndef IW_VOLUME_LAYOUTS_XDMF_ORDER_H
#define IW_VOLUME_LAYOUTS_XDMF_ORDER_H

#include "volume/layouts/xdmf_items.h"

/* Takes the blocks of one step, placed as if their triples ran z, y, x, and reverses them if the file shows
 * that they do not. Refuses them if it matters and nothing shows it. `geometry` is the first block's. */
iw_status iw_xdmf_settle_order(iw_input *in, const xmlNode *geometry, const iw_h5_piece *pieces,
                               iw_placement *places, size_t count);

#endif

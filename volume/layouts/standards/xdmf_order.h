/* The order of the triples of XDMF's ORIGIN_DXDYDZ. XDMF's own library and ParaView read them as z, y, x and
 * VisIt as x, y, z, and writers follow either. */
#ifndef IW_VOLUME_LAYOUTS_STANDARDS_XDMF_ORDER_H
#define IW_VOLUME_LAYOUTS_STANDARDS_XDMF_ORDER_H

#include "volume/layouts/standards/xdmf_items.h"

/* Takes the blocks of one step, placed as if their triples ran z, y, x, and reverses them if the file shows
 * that they do not. */
iw_status iw_xdmf_settle_order(iw_input *in, const iw_piece *pieces, iw_placement *places, size_t count);

#endif

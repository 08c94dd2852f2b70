#include "coding/walk/model.h"

static _Alignas(64) const uint8_t weights[] =
#include "walk_weights.inc"
    ;

void iw_walk_net_start(iw_net_role role, iw_net *net) {
    if (role == IW_NET_SIGN)
        iw_net_start(net, weights, IW_SIGN_ROWS);
    else
        iw_net_start(net, weights + iw_net_bytes(IW_SIGN_ROWS) + (role - 1) * iw_net_bytes(IW_CROSSING_ROWS),
                     IW_CROSSING_ROWS);
}

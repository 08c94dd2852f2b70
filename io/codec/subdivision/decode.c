#include "io/codec/subdivision/decode.h"

iw_status iw_subdivision_decode_brick(const iw_brick *brick, const iw_brick_chunks *chunks, int level,
                                      iw_patch *patch, iw_error *err) {
    (void)brick, (void)chunks, (void)level, (void)patch;
    return iw_fail(err, IW_ERR_VERSION, "needs a newer isowave, which knows the subdivision coding");
}

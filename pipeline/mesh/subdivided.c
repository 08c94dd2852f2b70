#include "pipeline/mesh/coding.h"

iw_status iw_code_by_subdivision(iw_mesh_coding *coding, iw_error *err) {
    (void)coding;
    return iw_fail(err, IW_ERR_USAGE, "only bicubic and bilinear are built yet");
}

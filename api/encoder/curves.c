#include "include/isowave.h"

#include "core/status.h"
#include "transform/families/chaikin.h"

static iw_status check(int64_t count, bool arrays_given, iw_error *err) {
    if (count < 2)
        return iw_fail(err, IW_ERR_USAGE, "a coarse curve needs at least 2 points, not %lld",
                       (long long)count);
    return arrays_given ? IW_OK : iw_fail(err, IW_ERR_USAGE, "an array of the curve is null");
}

iw_status iw_chaikin_subdivide(int64_t count, int closed, const double *coarse, const double *details,
                               double *fine, iw_error *err) {
    const iw_status status = check(count, coarse && fine, err);
    if (status == IW_OK)
        iw_chaikin_synthesise((size_t)count, closed, (const iw_xyz *)coarse, (const iw_xyz *)details,
                              (iw_xyz *)fine);
    return status;
}

iw_status iw_chaikin_reverse(int64_t count, int closed, const double *fine, double *coarse, double *details,
                             iw_error *err) {
    const iw_status status = check(count, fine && coarse && details, err);
    if (status == IW_OK)
        iw_chaikin_analyse((size_t)count, closed, (const iw_xyz *)fine, (iw_xyz *)coarse, (iw_xyz *)details);
    return status;
}

#include "pipeline/goal.h"

static const double MAX_ERROR_WITHOUT_RMS = 0.5;

static iw_status refuse(const char *name, double bound, double finest, iw_error *err) {
    return iw_fail(err, IW_ERR_USAGE, "%s %g is finer than the format can hold: the finest is %g", name,
                   bound, finest);
}

iw_status iw_goal_of(const iw_settings *settings, const iw_geometry *geometry, iw_goal *goal, iw_error *err) {
    (void)geometry;
    *goal = (iw_goal){.rms = settings->rms,
                      .max_error = settings->max_error,
                      .effort = (iw_effort)settings->effort,
                      .keep = settings->keep,
                      .published_cost = settings->collapse == IW_COLLAPSE_PUBLISHED,
                      .island_vertices = (size_t)settings->islands};
    if (goal->max_error == 0) goal->max_error = isfinite(goal->rms) ? 10 * goal->rms : MAX_ERROR_WITHOUT_RMS;
    if (goal->rms < IW_FINEST_RMS) return refuse("rms", goal->rms, IW_FINEST_RMS, err);
    if (goal->max_error < IW_FINEST_MAX_ERROR)
        return refuse("max_error", goal->max_error, IW_FINEST_MAX_ERROR, err);
    return IW_OK;
}

#include "pipeline/goal.h"

#include "coding/distortion.h"
#include "core/refinement.h"
#include "fit/intersect_placed.h"
#include "pipeline/pass.h"

#define LISTED(constant, name, number) ", " #name

static const double MAX_ERROR_WITHOUT_RMS = 0.5;
/* In cells. Whoever gets more than five times the usual error should have asked for it. */
static const double COARSEST_DEFAULT_RMS = 0.25;

static iw_status refuse(const char *name, double bound, double finest, iw_error *err) {
    return iw_fail(err, IW_ERR_USAGE, "%s %g is finer than the format can hold: the finest is %g", name,
                   bound, finest);
}

iw_status iw_refuse_table_settings(const iw_settings *settings, iw_error *err) {
    if (!settings->scatter.columns && !settings->scatter.decimal && !settings->scatter.skip_bad_rows)
        return IW_OK;
    return iw_fail(err, IW_ERR_USAGE, "--columns, --decimal and --skip-bad-rows are for a table of points");
}

iw_status iw_refuse_coarse_defaults(const iw_settings *settings, const iw_geometry *geometry, iw_error *err) {
    if (settings->units != IW_UNITS_WORLD || settings->keep > 0 || settings->max_error > 0 ||
        iw_settings_given(settings, "rms"))
        return IW_OK;
    const double cell = iw_widest_cell(geometry);
    if (settings->rms <= COARSEST_DEFAULT_RMS * cell) return IW_OK;
    return iw_fail(
        err, IW_ERR_USAGE,
        "with --units world the default rms of %g is %.3g cells of this grid; give --rms, such as %.3g",
        settings->rms, settings->rms / cell, settings->rms * cell);
}

iw_status iw_goal_of(const iw_settings *settings, const iw_geometry *geometry, iw_goal *goal,
                     iw_coding *coding, iw_error *err) {
    if (settings->subdivision.lossless || iw_settings_given(settings, "precision"))
        return iw_fail(err, IW_ERR_USAGE,
                       "--lossless and --precision are for meshes; `pack` stores a field exactly");
    if (geometry->coordinates == IW_CURVILINEAR && settings->keep > 0)
        return iw_fail(err, IW_ERR_USAGE, "--keep is for wavelets, and a curvilinear grid is coded by cells");
    if (settings->mesh.base) return iw_fail(err, IW_ERR_USAGE, "--base is for point clouds");
    if (iw_refuse_table_settings(settings, err) != IW_OK) return IW_ERR_USAGE;
    if (settings->basis > IW_BASIS_AUTO)
        return iw_fail(err, IW_ERR_USAGE, "that basis is for meshes; a field takes %s or auto",
                       &IW_FIELD_CODING_ROWS(LISTED)[2]);
    const int64_t *samples = geometry->samples;
    const iw_grid grid = {
        {samples[0], samples[1], samples[2]}, (int32_t)settings->brick_cells, geometry->refinement};
    if (iw_check_grid(&grid, err) != IW_OK) return IW_ERR_INPUT;
    *goal = (iw_goal){.rms = settings->rms,
                      .max_error = settings->max_error,
                      .effort = (iw_effort)settings->effort,
                      .keep = settings->keep,
                      .published_cost = settings->collapse == IW_COLLAPSE_PUBLISHED,
                      .lifted = settings->coefficients == IW_COEFFICIENTS_LIFTED,
                      .island_vertices = (size_t)settings->islands,
                      .periodic = geometry->periodic,
                      .axis_walls = iw_axis_walls(geometry),
                      .capped = geometry->capped};
    if (goal->max_error == 0) goal->max_error = isfinite(goal->rms) ? 10 * goal->rms : MAX_ERROR_WITHOUT_RMS;
    const iw_goal asked = *goal;
    const bool world = settings->units == IW_UNITS_WORLD;
    /* With `keep`, the default bounds only set how fine the base and the steps are, in cells. */
    const double cell = world && settings->keep == 0 ? iw_widest_cell(geometry) : 1;
    goal->rms /= cell;
    goal->max_error /= cell;
    *coding = settings->basis == IW_BASIS_AUTO ? IW_CODING_BICUBIC : (iw_coding)settings->basis;
    if (geometry->refinement) *coding = IW_CODING_CELLS;
    if (settings->basis == IW_BASIS_AUTO && settings->islands > 0) goal->island_vertices = SIZE_MAX;
    if (!iw_allow_for_distortion(geometry, world, iw_encoder_of(*coding)->wavelets, goal))
        *coding = IW_CODING_CELLS;
    goal->in_finest_cells = world && geometry->refinement;
    const double coarsest = goal->in_finest_cells ? ldexp(1, geometry->refinement->halvings) : 1;
    if (goal->rms < coarsest * IW_FINEST_RMS)
        return refuse("rms", asked.rms, coarsest * IW_FINEST_RMS * asked.rms / goal->rms, err);
    if (goal->max_error < coarsest * IW_FINEST_MAX_ERROR)
        return refuse("max_error", asked.max_error,
                      coarsest * IW_FINEST_MAX_ERROR * asked.max_error / goal->max_error, err);
    return IW_OK;
}

/* A cloud is wrapped, and the wrap is coded as any mesh, within what its own error leaves of the bounds. */
#include "methods/mesh/coding.h"

#include "core/alloc.h"
#include "fit/closest.h"
#include "io/container/wire.h"
#include "methods/cloud/wrap.h"
#include "methods/mesh/points.h"
#include "methods/mesh/verify.h"

enum { ATTEMPTS = 4, GAP_PITCHES = 3 };

static const double aim = 0.96;           /* the share of the mean square to use */
static const double most_gaps = 0.04;     /* the share of the area that may span gaps unasked */
static const double least_spacing = 0.25; /* in pitches; random points have twice that */

/* Lengths are in the cloud's own units. */
typedef struct {
    iw_mesh_coding *coding;
    iw_placed_cloud placed;
    iw_bounds promised; /* infinite unless the user gave them, since points may be noisy or stray */
    double rms;         /* to aim at in any case */
    iw_polymesh wrap;
    iw_bounds wrapped; /* from the points to the wrap */
    iw_error misfit;   /* empty if the start suits the points */
} wrapping;

static iw_status check_request(const iw_mesh_request *request, iw_error *err) {
    const size_t count = request->mesh->polygons.vertex_count, limit = request->resources->memory;
    const size_t megabytes = 140 + ((count * 64 + (count < 1000000 ? count : 1000000) * 1000) >> 20);
    if (request->settings->subdivision.lossless)
        return iw_fail(err, IW_ERR_INPUT, "it has no faces, which --lossless needs");
    if (limit == 0 || megabytes <= limit >> 20) return IW_OK;
    return iw_fail(err, IW_ERR_USAGE, "a cloud is wrapped in one piece, and this one needs --memory %zuM",
                   megabytes);
}

static void find_gaps(wrapping *w, const iw_mesh *mesh) {
    const iw_cloud *cloud = &w->placed.cloud;
    double area = 0, gaps = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const iw_vec centre = iw_spot_point(mesh, (iw_spot){t, 1.0f / 3, 1.0f / 3});
        const double own = iw_length(iw_mesh_normal(mesh, t)) / 2;
        area += own;
        if (iw_length(iw_cloud_nearest(cloud, centre) - centre) > GAP_PITCHES) gaps += own;
    }
    if (!w->coding->request->base && iw_mesh_volume(mesh) < 0.1 * area && cloud->count > 100)
        iw_error_set(&w->misfit,
                     "its points enclose nothing, so the surface covers them from both sides; an open mesh "
                     "as --base gives one sheet");
    else if (gaps > most_gaps * area)
        iw_error_set(&w->misfit,
                     "%.0f %% of the surface spans gaps in the points; for holes, handles or several parts, "
                     "give a mesh that has them as --base",
                     100 * gaps / area);
}

static bool take_wrap(wrapping *w, iw_mesh *mesh) {
    if (!iw_polygons_from_triangles(&w->wrap.polygons, mesh) || !IW_NEW(w->wrap.points, mesh->vertex_count))
        return false;
    for (uint32_t v = 0; v < mesh->vertex_count; v++)
        iw_geometry_place(&w->placed.geometry,
                          (const double[3]){mesh->points[v][0], mesh->points[v][1], mesh->points[v][2]},
                          w->wrap.points[v]);
    find_gaps(w, mesh);
    return iw_measure_from_cloud(&w->placed, &w->placed.geometry, mesh, &w->wrapped);
}

static bool make_wrap(wrapping *w) {
    const iw_polymesh *base = w->coding->request->base;
    iw_mesh start = {0}, mesh = {0};
    bool ok = !base || iw_frame_mesh(&w->placed.geometry, base, &start);
    ok = ok &&
         iw_wrap_cloud(&w->placed.cloud, base ? &base->polygons : NULL, start.points,
                       (float)(w->rms / iw_cloud_unit(&w->placed)), &mesh) &&
         take_wrap(w, &mesh);
    iw_mesh_free(&start);
    iw_mesh_free(&mesh);
    return ok;
}

static iw_status measure_decoded(const wrapping *w, iw_bounds *reached, iw_error *err) {
    iw_bytes bytes = {0};
    iw_archive archive = {0};
    iw_patch patch = {0};
    const iw_writer memory = iw_memory_writer(&bytes);
    iw_status status = iw_write_mesh_record(w->coding, &memory, err);
    if (status == IW_OK)
        status = iw_archive_open(iw_memory_reader(iw_bytes_span(&bytes)), false, &archive, err);
    if (status == IW_OK) status = iw_decode_whole_mesh(&archive.file, archive.surfaces, &patch, err);
    if (status == IW_OK &&
        !iw_measure_from_cloud(&w->placed, &w->coding->header.geometry, &patch.mesh, reached))
        status = iw_fail_memory(err);
    iw_patch_free(&patch);
    iw_archive_close(&archive);
    iw_bytes_free(&bytes);
    return status;
}

static iw_status require_bounds(const wrapping *w, iw_bounds found, double margin, iw_error *err) {
    const bool by_rms = found.rms * margin > w->promised.rms;
    if (!by_rms && found.max_error * margin <= w->promised.max_error) return IW_OK;
    return iw_fail(
        err, IW_ERR_INPUT,
        "its points are too noisy or too sparse for %s %g: the nearest surface found is off by %.3g",
        by_rms ? "rms" : "max_error", by_rms ? w->promised.rms : w->promised.max_error,
        by_rms ? found.rms : found.max_error);
}

/* The two errors are nearly independent, so their squares add. */
static iw_status code_wrap(wrapping *w, iw_bounds *reached, iw_error *err) {
    const double mean_edge = iw_polymesh_mean_edge(&w->wrap), floor2 = w->wrapped.rms * w->wrapped.rms;
    const bool attainable = w->wrapped.rms < 0.95 * w->rms || isfinite(w->promised.rms);
    const double room2 = fmax(aim * w->rms * w->rms - floor2, 0.01 * w->rms * w->rms);
    double rms = attainable ? sqrt(room2) : w->rms;
    /* By default, detail that the points really have is not thrown away to use up the bound. */
    if (!iw_settings_given(w->coding->request->settings, "rms"))
        rms = fmin(rms, fmax(0.45 * w->rms, 0.7 * w->wrapped.rms));
    iw_status status = require_bounds(w, w->wrapped, 1.01, err);
    for (int attempt = 0; attempt < ATTEMPTS && status == IW_OK; attempt++) {
        const iw_bounds bounds = {rms, fmin(10 * rms, w->promised.max_error - w->wrapped.max_error)};
        iw_mesh_coding_clear(w->coding);
        status = iw_code_surface(w->coding, bounds, mean_edge, err);
        if (status == IW_OK) status = measure_decoded(w, reached, err);
        if (status != IW_OK || w->coding->request->settings->keep > 0) return status;
        if (!attainable || reached->rms <= w->rms) break;
        rms *= fmax(0.97 * sqrt(room2 / (reached->rms * reached->rms - floor2)), 0.5);
    }
    if (status == IW_OK && reached->rms > w->rms && !*w->coding->warning->message)
        (void)iw_fail(w->coding->warning, IW_OK,
                      "the RMS is over the usual %.3g, since its points are noisy, sparse or stray", w->rms);
    return status == IW_OK ? require_bounds(w, *reached, 1, err) : status;
}

static double rms_to_aim_at(const wrapping *w) {
    if (isfinite(w->promised.rms)) return w->promised.rms;
    if (iw_settings_given(w->coding->request->settings, "rms") && isfinite(w->promised.max_error))
        return w->promised.max_error / 10;
    /* Near copies, as where two exports were joined, shorten the spacing but add no detail. */
    return IW_CLOUD_RMS * (fmax(w->placed.cloud.spacing, least_spacing) * iw_cloud_unit(&w->placed));
}

iw_status iw_code_cloud(iw_mesh_coding *coding, iw_mesh_outcome *outcome, iw_error *err) {
    const iw_settings *settings = coding->request->settings;
    wrapping w = {.coding = coding,
                  .promised = {iw_settings_given(settings, "rms") ? settings->rms : INFINITY,
                               settings->max_error > 0 ? settings->max_error : INFINITY}};
    iw_begin_stage(&coding->request->resources->monitor, "wrapping");
    iw_status status = check_request(coding->request, err);
    if (status == IW_OK) status = iw_place_cloud(coding->request->mesh, &w.placed, err);
    outcome->unit = w.placed.cloud.spacing * iw_cloud_unit(&w.placed);
    w.rms = rms_to_aim_at(&w);
    if (status == IW_OK && !make_wrap(&w)) status = iw_fail_memory(err);
    *coding->warning = w.misfit;
    if (status == IW_OK && *w.misfit.message && !settings->mesh.base)
        status = iw_fail(err, IW_ERR_INPUT, "%s, and `--base box` takes it as it is", w.misfit.message);
    coding->surface = &w.wrap;
    iw_begin_stage(&coding->request->resources->monitor, "compressing");
    if (status == IW_OK) status = code_wrap(&w, &outcome->reached, err);
    if (status == IW_OK) {
        coding->header.totals.rms = iw_round_bound(outcome->reached.rms / iw_frame_cell(&coding->frame));
        coding->header.totals.max_error =
            iw_round_bound(outcome->reached.max_error / iw_frame_cell(&coding->frame));
    }
    coding->surface = NULL;
    iw_polymesh_free(&w.wrap);
    iw_cloud_free(&w.placed.cloud);
    return status;
}

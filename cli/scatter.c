#include "cli/command.h"

#include "methods/scatter/resample.h"
#include "methods/scatter/triangulate.h"

#include <stdio.h>

static iw_status read_heights(const iw_call *call, iw_repeats repeats, iw_heights *heights, iw_error *err) {
    iw_status status = !call->settings.field.raw && iw_is_table(call->operands[0])
                           ? iw_refuse_flags(call, "dataset" IW_KEYS_OF_ARRAYS,
                                             "is for an array, not a table; see --columns", err)
                           : iw_refuse_flags(call, IW_KEYS_OF_TABLES, "is for a table of text", err);
    if (status == IW_OK) status = iw_heights_read(call->operands[0], &call->settings, repeats, heights, err);
    iw_say_notice(call->console, heights->points.notice);
    return status;
}

static iw_status check_triangulation(const iw_call *call, iw_error *err) {
    const iw_scatter_settings *own = &call->settings.scatter;
    const iw_status status = iw_require(call, "max_error", err);
    if (status != IW_OK) return status;
    if ((own->has_cut || own->has_fit_share) && own->method != IW_METHOD_PUBLISHED)
        return iw_fail(err, IW_ERR_USAGE, "--cut and --fit-share are for --method published");
    if (own->method != IW_METHOD_THINNED && call->settings.effort != IW_EFFORT_NORMAL)
        return iw_fail(err, IW_ERR_USAGE, "--effort is for --method thinned");
    if (own->fit_share >= 1)
        return iw_fail(err, IW_ERR_USAGE, "--fit-share must be below 100%%, to leave some for the triangles");
    return IW_OK;
}

iw_status iw_command_triangulate(iw_call *call, iw_error *err) {
    const iw_settings *settings = &call->settings;
    iw_heights heights = {0};
    iw_triangulated made = {0};
    bool rounded = false;
    iw_status status = check_triangulation(call, err);
    if (status == IW_OK) status = read_heights(call, IW_REPEATS_MIDDLE, &heights, err);
    if (status == IW_OK)
        status = iw_heights_check_repeats(&heights,
                                          iw_heights_bound(&heights.spots, settings->scatter.largest), err);
    if (status == IW_OK &&
        !iw_triangulate_spots(&heights.spots, &settings->scatter, (iw_effort)settings->effort,
                              &call->resources.monitor, &made))
        status = iw_fail_memory(err);
    if (status == IW_OK) status = iw_plain_mesh_write(&made.mesh, settings->path, &rounded, err);
    if (status == IW_OK && rounded)
        iw_say_notice(call->console, "this format rounds the vertices to floats, which may break the bound; "
                                     ".ply, .obj, .vtp and .vtkhdf keep it\n");
    iw_console_clear(call->console);
    if (status == IW_OK && !settings->quiet) {
        printf("%s: %u vertices, %u triangles", settings->path, made.mesh.vertex_count,
               made.mesh.triangle_count);
        if (made.tiles > 0) printf(" on %u tiles", made.tiles);
        printf("; largest error %.6g at %zu points\n", made.largest, heights.points.count);
    }
    iw_plain_mesh_free(&made.mesh);
    iw_heights_free(&heights);
    return status;
}

static void note_resampling(const iw_call *call, iw_heights *heights, const iw_resampled *made) {
    const iw_scatter_settings *own = &call->settings.scatter;
    const iw_spots *spots = &heights->spots;
    iw_points *notes = &heights->points;
    notes->notice[0] = 0;
    if (spots->repeats > 0)
        iw_points_note(notes, "%u of the points repeat a place, which gets the mean of its heights",
                       spots->repeats);
    if (own->sites > 0 && made->sites > own->sites)
        iw_points_note(notes, "the convex hull has %u corners, and all must be sites", made->sites);
    if (iw_spots_scale(spots, 2, made->largest) > iw_heights_bound(spots, own->largest) ||
        iw_spots_scale(spots, 2, made->rms) > iw_heights_bound(spots, own->rms))
        iw_points_note(notes, "--sites was reached before the bound");
    if (made->outside > 0 && own->outside == IW_OUTSIDE_NEAREST)
        iw_points_note(
            notes,
            "%llu samples lie beyond the points' convex hull, and take its nearest value (see --outside)",
            (unsigned long long)made->outside);
    iw_say_notice(call->console, notes->notice);
}

iw_status iw_command_resample(iw_call *call, iw_error *err) {
    const iw_settings *settings = &call->settings;
    iw_heights heights = {0};
    iw_resampled made;
    if (settings->scatter.size[0] < 2 || settings->scatter.size[1] < 2)
        return iw_fail(err, IW_ERR_USAGE, "--size needs at least 2x2 samples");
    iw_status status = read_heights(call, IW_REPEATS_MEAN, &heights, err);
    if (status == IW_OK)
        status =
            iw_resample(&heights, settings, call->resources.threads, &call->resources.monitor, &made, err);
    if (status == IW_OK) note_resampling(call, &heights, &made);
    iw_console_clear(call->console);
    if (status == IW_OK && !settings->quiet)
        printf(
            "%s: %lld x %lld samples from %u sites; at %zu points, error mean %.6g, RMS %.6g, largest %.6g\n",
            settings->path, (long long)settings->scatter.size[0], (long long)settings->scatter.size[1],
            made.sites, heights.points.count, made.mean, made.rms, made.largest);
    iw_heights_free(&heights);
    return status;
}

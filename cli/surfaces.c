/* The commands that turn surface files into other files: decode and merge. */
#include "cli/command.h"

#include "core/alloc.h"
#include "pipeline/catalogue.h"

#include <stdio.h>

void iw_tell_mesh(const iw_call *call, const char *path, iw_mesh_size size) {
    iw_console_clear(call->console);
    if (!call->settings.quiet)
        printf("%s: %llu vertices, %llu triangles\n", path, (unsigned long long)size.vertices,
               (unsigned long long)size.triangles);
}

iw_status iw_check_figure_flags(const iw_call *call, iw_error *err) {
    const iw_export_settings *wanted = &call->settings.exports;
    const bool in_page =
        call->command->bit & (IW_FOR_VIEW | IW_FOR_SERVE); /* where colours can be chosen later */
    if (wanted->log && wanted->has_range && wanted->range[0] <= 0)
        return iw_fail(err, IW_ERR_USAGE, "--log needs a --range that starts above zero");
    if (wanted->cutaway && wanted->clips.count == 0)
        return iw_fail(err, IW_ERR_USAGE, "--cutaway needs --clip");
    if (wanted->frames > 0 && wanted->orbit == 0) return iw_fail(err, IW_ERR_USAGE, "--frames needs --orbit");
    if (wanted->has_box && wanted->fit != IW_FIT_AUTO)
        return iw_fail(err, IW_ERR_USAGE, "give only one of --box and --fit");
    if (wanted->color && !in_page)
        return iw_refuse_flags(call, "surface_color", "does not go with --color", err);
    if (wanted->color || !(in_page || call->command->bit & (IW_FOR_RENDER | IW_FOR_DECODE))) return IW_OK;
    return iw_refuse_flags(call, in_page ? "range color_label" : "range colormap log color_label",
                           "needs --color", err);
}

iw_status iw_open_surfaces(const iw_call *call, iw_catalogue *catalogue, iw_error *err) {
    *catalogue = (iw_catalogue){0};
    const iw_status status = iw_check_figure_flags(call, err);
    if (status != IW_OK) return status;
    return iw_catalogue_make(call->operands, call->operand_count, &call->settings, catalogue, err);
}

void iw_tell_aside(const iw_call *call, const iw_error *aside) {
    if (*aside->message) iw_say(call->console, "isowave: %s", aside->message);
}

static void warn(const iw_call *call, const char *text) {
    iw_say(call->console, "isowave: warning: %s", text);
}

void iw_warn_of_emptiness(const iw_call *call, const iw_catalogue *catalogue, uint64_t triangles) {
    bool any_surface = false;
    for (size_t c = 0; c < catalogue->count; c++) any_surface |= catalogue->cards[c].listing->bricks > 0;
    if (!any_surface || triangles > 0) return;
    const bool region = call->settings.exports.has_region;
    if (call->settings.bytes)
        iw_say(call->console,
               "isowave: warning: the first %llu bytes hold no triangles%s, since coarse levels may be "
               "empty; `isowave info` lists the bytes that each level needs",
               (unsigned long long)call->settings.bytes, region ? " in the region" : "");
    else if (region)
        warn(call, "nothing lies in the region; `isowave info` shows where the domain is");
}

static void warn_of_damage(const iw_call *call, const iw_catalogue *catalogue, const size_t *bricks) {
    for (size_t f = 0; f < catalogue->file_count; f++)
        if (catalogue->archives[f].lost_bytes > 0)
            iw_say(call->console,
                   "isowave: warning: %s: damaged: %llu bytes belong to no whole header, and any surfaces "
                   "there are lost",
                   catalogue->paths[f], (unsigned long long)catalogue->archives[f].lost_bytes);
    if (bricks[IW_BRICK_ROUGH] + bricks[IW_BRICK_LOST] > 0)
        iw_say(call->console,
               "isowave: warning: %s%s: damaged or truncated: %zu bricks are whole, %zu lack details, and "
               "%zu are lost",
               catalogue->paths[0], catalogue->file_count > 1 ? " or another" : "", bricks[IW_BRICK_WHOLE],
               bricks[IW_BRICK_ROUGH], bricks[IW_BRICK_LOST]);
}

static void warn_of_losses(const iw_call *call, const iw_catalogue *catalogue, const iw_series *series,
                           iw_mesh_size size) {
    bool any_time = false;
    for (size_t p = 0; p < catalogue->count; p++) any_time |= series->parts[p].header->has_time;
    if (any_time && series->clock != IW_BY_TIMES)
        warn(call, series->clock == IW_BY_STEP_NUMBERS
                       ? "some steps lack a time or share one, so their numbers stand for the times"
                       : "some steps lack a time or share one, so their positions stand for the times");
    iw_warn_of_emptiness(call, catalogue, size.triangles);
    if (iw_export_format(call->settings.path) == &IW_STL && !iw_floats_suffice(series->parts))
        warn(
            call,
            "STL has only floats, which are too coarse for these coordinates; every other format keeps them");
}

static iw_status check_decoding(const iw_call *call, iw_error *err) {
    const iw_settings *settings = &call->settings;
    const iw_mesh_format *format = iw_export_format(settings->path);
    if (settings->salvage && settings->bytes)
        return iw_fail(err, IW_ERR_USAGE, "give only one of --bytes and --salvage");
    if (format == &IW_STL && settings->exports.normals == IW_NORMALS_YES)
        return iw_fail(err, IW_ERR_USAGE, "--normals: STL has none at the vertices");
    if (format == &IW_STL && (settings->exports.label || settings->exports.track))
        return iw_refuse_flags(call, "label track", "does not go with STL, which has no room for labels",
                               err);
    return format == &IW_GLB ? IW_OK : iw_refuse_flags(call, "up", "turns only .glb files", err);
}

iw_status iw_command_decode(iw_call *call, iw_error *err) {
    const char *path = call->settings.path;
    iw_catalogue catalogue = {0};
    iw_series series = {0};
    iw_mesh_size size;
    iw_status status = check_decoding(call, err);
    if (status == IW_OK) status = iw_open_surfaces(call, &catalogue, err);
    if (status == IW_OK && !iw_series_make(&catalogue, false, &series)) status = iw_fail_memory(err);
    if (status == IW_OK)
        status = iw_decode_to_file(&catalogue, &series, &call->settings, path, &call->resources, &size, err);
    if (status == IW_OK) {
        warn_of_damage(call, &catalogue, size.bricks);
        warn_of_losses(call, &catalogue, &series, size);
        iw_tell_mesh(call, path, size);
    }
    iw_free(series.parts);
    iw_catalogue_free(&catalogue);
    return status;
}

iw_status iw_command_merge(iw_call *call, iw_error *err) {
    iw_catalogue catalogue = {0};
    uint64_t bytes = 0;
    iw_status status = iw_open_surfaces(call, &catalogue, err);
    /* A job that adds to a series may well name some surfaces again. */
    if (status == IW_OK && iw_catalogue_protect(&catalogue, call->settings.path, NULL) != IW_OK)
        iw_catalogue_drop_copies(&catalogue);
    iw_error aside = {""};
    if (status == IW_OK)
        status = iw_catalogue_merge(&catalogue, call->settings.path, call->settings.force,
                                    &call->resources.monitor, &bytes, &aside, err);
    iw_console_clear(call->console);
    iw_tell_aside(call, &aside);
    if (status == IW_OK && !call->settings.quiet)
        printf("%s: %zu surfaces, %llu bytes\n", call->settings.path, catalogue.count,
               (unsigned long long)bytes);
    iw_catalogue_free(&catalogue);
    return status;
}

/* The command render: surfaces as pictures. */
#include "cli/command.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "io/mesh/pvd.h"
#include "view/frames.h"
#include "view/picture/lettering.h"
#include "view/subjects.h"

#include <stdio.h>

static iw_status tell(const iw_call *call, size_t count, iw_error *err) {
    const char *path = call->settings.path;
    const long long width = call->settings.exports.size[0], height = call->settings.exports.size[1];
    char *first = iw_path_numbered(path, 0, count, iw_path_extension(path)),
         *last = iw_path_numbered(path, count - 1, count, iw_path_extension(path));
    const iw_status status = first && last ? IW_OK : iw_fail_memory(err);
    iw_console_clear(call->console);
    if (count == 1)
        printf("%s: %lld x %lld pixels\n", path, width, height);
    else if (status == IW_OK)
        printf("%s to %s: %zu frames of %lld x %lld pixels\n", first, last, count, width, height);
    iw_free(first);
    iw_free(last);
    return status;
}

iw_status iw_command_render(iw_call *call, iw_error *err) {
    const char *path = call->settings.path;
    iw_subjects subjects = {0};
    const iw_catalogue *catalogue = &subjects.catalogue;
    iw_series series = {0};
    uint64_t triangles = 0;
    iw_status status = iw_check_figure_flags(call, err);
    if (status == IW_OK)
        status = iw_subjects_open(call->operands, call->operand_count, &call->settings, &subjects, err);
    if (status == IW_OK && !iw_series_make(catalogue, !call->settings.exports.overlay, &series))
        status = iw_fail_memory(err);
    if (status == IW_OK)
        status =
            iw_render_frames(catalogue, &series, &call->settings, path, &call->resources, &triangles, err);
    if (status == IW_OK) {
        iw_warn_of_emptiness(call, catalogue, triangles);
        if (!iw_font_is_built_in() && !call->settings.exports.plain)
            iw_say(call->console,
                   "isowave: warning: the pictures have no text; build with -DISOWAVE_FONT=FILE.ttf");
        if (!call->settings.quiet) status = tell(call, iw_frame_count(&series, &call->settings.exports), err);
    }
    iw_free(series.parts);
    iw_subjects_free(&subjects);
    return status;
}

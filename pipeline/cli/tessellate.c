#include "pipeline/grid/tessellate.h"
#include "pipeline/cli/command.h"

#include "io/file/path.h"

#include <stdio.h>
#include <strings.h>

iw_status iw_command_tessellate(iw_call *call, iw_error *err) {
    const iw_settings *settings = &call->settings;
    iw_status status = iw_require(call, "path", err);
    if (status == IW_OK && strcasecmp(iw_path_extension(settings->path), ".png") != 0)
        status = iw_fail(err, IW_ERR_USAGE, "%s: the output must end in .png", settings->path);
    iw_tessellated made;
    if (status == IW_OK) status = iw_tessellate_picture(call->operands[0], settings, &made, err);
    if (status == IW_OK && !settings->quiet)
        printf("%s: %u of %u coefficients, on %u tiles at level %d; error RMS %.3g %%, largest %.3g %% of "
               "the range\n",
               settings->path, made.kept, made.vertices, made.tiles, made.levels, 100 * made.rms,
               100 * made.largest);
    return status;
}

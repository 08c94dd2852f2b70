#include "methods/grid/tessellate.h"
#include "cli/command.h"

#include "io/file/path.h"

#include <stdio.h>
#include <strings.h>

iw_status iw_command_tessellate(iw_call *call, iw_error *err) {
    const iw_settings *settings = &call->settings;
    iw_tessellated made;
    const bool picture = strcasecmp(iw_path_extension(call->operands[0]), ".png") == 0;
    iw_status status =
        picture ? iw_refuse_flags(call, "dataset" IW_KEYS_OF_ARRAYS, "is not for a picture", err) : IW_OK;
    iw_begin_stage(&call->resources.monitor, "tessellating");
    if (status == IW_OK) status = iw_tessellate_picture(call->operands[0], settings, &made, err);
    iw_console_clear(call->console);
    if (status == IW_OK && !settings->quiet)
        printf("%s: %u of %u coefficients, on %u tiles at level %d; error RMS %.3g %%, largest %.3g %% of "
               "the range\n",
               settings->path, made.kept, made.vertices, made.tiles, made.levels, 100 * made.rms,
               100 * made.largest);
    return status;
}

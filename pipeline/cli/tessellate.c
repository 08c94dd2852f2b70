#include "pipeline/grid/tessellate.h"
#include "pipeline/cli/command.h"

#include <stdio.h>

iw_status iw_command_tessellate(iw_call *call, iw_error *err) {
    const iw_settings *settings = &call->settings;
    iw_tessellated made;
    const iw_status status = iw_tessellate_picture(call->operands[0], settings, &made, err);
    if (status == IW_OK && !settings->quiet)
        printf("%s: %u of %u coefficients, on %u tiles at level %d; error RMS %.3g %%, largest %.3g %% of "
               "the range\n",
               settings->path, made.kept, made.vertices, made.tiles, made.levels, 100 * made.rms,
               100 * made.largest);
    return status;
}

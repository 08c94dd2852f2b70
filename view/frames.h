/* Draws surfaces as pictures, one for each step, with one camera and one range of colours. */
#ifndef IW_VIEW_FRAMES_H
#define IW_VIEW_FRAMES_H

#include "pipeline/export/series.h"

/* Writes a single step to `path`, and several to the names that iw_path_numbered gives. Tells how many
 * triangles there were in all. */
iw_status iw_render_frames(const iw_catalogue *catalogue, const iw_series *series,
                           const iw_settings *settings, const char *path, const iw_resources *resources,
                           uint64_t *triangles, iw_error *err);

#endif

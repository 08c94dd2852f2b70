/* Draws surfaces as the frames of a film, with one range of colours and one camera, which may orbit. */
#ifndef IW_VIEW_FRAMES_H
#define IW_VIEW_FRAMES_H

#include "pipeline/export/series.h"

/* One for each step, unless the settings ask for an orbit. */
size_t iw_frame_count(const iw_series *series, const iw_export_settings *wanted);

/* Writes a single frame to `path`, and several to the names that iw_path_numbered gives. Tells how many
 * triangles there were in all. */
iw_status iw_render_frames(const iw_catalogue *catalogue, const iw_series *series,
                           const iw_settings *settings, const char *path, const iw_resources *resources,
                           uint64_t *triangles, iw_error *err);

#endif

/* A still of the first step's base meshes, which a page shows while its script starts and decodes. */
#ifndef IW_VIEW_POSTER_H
#define IW_VIEW_POSTER_H

#include "pipeline/catalogue.h"
#include "pipeline/resources.h"

/* Makes a PNG file that the domain just fills, or nothing if the base meshes are small enough to need none.
 * Either way it fails if a surface lacks the colouring that the settings ask for. */
iw_status iw_poster_draw(const iw_catalogue *catalogue, const iw_settings *settings,
                         const iw_resources *resources, iw_bytes *png, iw_error *err);

#endif

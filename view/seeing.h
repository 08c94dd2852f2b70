/* What a figure's camera sees, for the choice of levels. */
#ifndef IW_VIEW_SEEING_H
#define IW_VIEW_SEEING_H

#include "io/container/sight.h"
#include "settings/settings.h"
#include "view/picture/copies.h"

/* Borrows the settings' planes. The caller frees the copies. False when out of memory. */
bool iw_sight_of_figure(const iw_camera *camera, const iw_copies *copies, const iw_export_settings *wanted,
                        iw_sight *sight);

#endif

/* The far walls of the camera's box, and a scale along its outline for each axis. All of it lies behind what
 * is in the box. */
#ifndef IW_VIEW_PICTURE_AXES_H
#define IW_VIEW_PICTURE_AXES_H

#include "view/picture/style.h"

/* Returns the bounds of all that it draws; on a canvas of no size that is all it does.
 */
iw_rectangle iw_axes_draw(const iw_canvas *canvas, const iw_camera *camera, const iw_style *style,
                          const char *const titles[3]);

#endif

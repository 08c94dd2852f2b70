/* Scale bars, for a view so close that the axes may lie outside it. */
#ifndef IW_VIEW_PICTURE_RULER_H
#define IW_VIEW_PICTURE_RULER_H

#include "view/picture/style.h"

/* Draws a bar of a round length upwards from `foot`, and another for each axis that is stretched otherwise.
 * They hold at the depth of the focus. */
void iw_rulers_draw(const iw_canvas *canvas, const iw_camera *camera, const iw_style *style,
                    const char *const titles[3], iw_vec foot);

#endif

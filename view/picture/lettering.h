/* Writes lines of UTF-8 on a canvas, in the font that was built in. */
#ifndef IW_VIEW_PICTURE_LETTERING_H
#define IW_VIEW_PICTURE_LETTERING_H

#include "view/picture/canvas.h"

typedef struct iw_font iw_font;

/* Whether the build found a font. If not, text has no width and leaves no mark. */
bool iw_font_is_built_in(void);

/* `size` is in pixels. Null when out of memory. A font serves one thread. */
iw_font *iw_font_open(int size);
void iw_font_close(iw_font *font);

float iw_lettering_width(const iw_font *font, const char *text);

/* Puts the middle of the text at `middle`; if `upwards`, turned to be read from below. Text wider than `room`
 * is cut, and ends in an ellipsis. */
void iw_letter(const iw_font *font, const iw_canvas *canvas, const char *text, iw_vec middle, float room,
               bool upwards, iw_ink ink);

#endif

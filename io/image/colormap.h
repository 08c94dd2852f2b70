/* The colours by which pictures and the viewer show a value. Needs only the C library. */
#ifndef IW_IO_IMAGE_COLORMAP_H
#define IW_IO_IMAGE_COLORMAP_H

#include <stdint.h>

/* The sRGB colour at `position`, from 0 (dark violet) to 1 (yellow), whose lightness rises evenly. Positions
 * beyond take the colour of their end, and NaN is grey. */
void iw_colormap(float position, uint8_t rgb[3]);

/* Where a value lies from `low` to `high`; in the middle if they are equal. */
float iw_position_in_range(double value, double low, double high);

#endif

/* The colours by which pictures and the viewer show a value or tell surfaces apart. Needs only the C library.
 */
#ifndef IW_IO_IMAGE_COLORMAP_H
#define IW_IO_IMAGE_COLORMAP_H

#include <stdbool.h>
#include <stdint.h>

/* Maps are numbered from 0. Each odd one is the one before it, reversed. */
enum { IW_VIRIDIS, IW_COLORMAPS = 14 };

/* Such as "inferno" or "inferno_r"; and the map of such a name, or -1. */
const char *iw_colormap_name(int map);
int iw_colormap_named(const char *name);

bool iw_colormap_diverges(int map);

/* The sRGB colour at `position`, from 0 to 1. Positions beyond take the colour of their end. NaN is grey, or
 * green if the map has greys. */
void iw_colormap(int map, float position, uint8_t rgb[3]);

/* The colour of one of many surfaces or components. Those of near numbers differ clearly. */
void iw_swatch(uint64_t number, uint8_t rgb[3]);

/* Where a value lies from `low` to `high`, clamped; in the middle if they are equal. */
float iw_position_in_range(double value, double low, double high);

typedef struct {
    int map;
    bool log;
    double range[2]; /* the values at the legend's ends, positive with `log`; NaN if there are none */
} iw_color_scale;

/* The default for values from `least` to `greatest`. A diverging map's range is symmetric about zero. A log
 * scale whose values reach zero has three decades, and no range if none is positive. */
iw_color_scale iw_color_scale_fit(int map, bool log, double least, double greatest);

/* Where a value lies along the legend, from 0 to 1. It is not clamped, so that it can be interpolated. */
float iw_scale_position(const iw_color_scale *scale, double value);

/* The colour at such a position. If the range spans zero, that has a diverging map's middle. */
void iw_scale_color(const iw_color_scale *scale, float position, uint8_t rgb[3]);

#endif

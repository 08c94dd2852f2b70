/* An image or a height field, rebuilt from a share of its wavelet coefficients on a tiling. */
#ifndef IW_METHODS_GRID_TESSELLATE_H
#define IW_METHODS_GRID_TESSELLATE_H

#include "settings/settings.h"

typedef struct {
    uint32_t tiles, vertices, kept;
    int levels;
    double rms, largest; /* errors at the input's pixels within the tiles, as shares of its range */
} iw_tessellated;

/* Writes the picture that the settings ask for. */
iw_status iw_tessellate_picture(const char *operand, const iw_settings *settings, iw_tessellated *result,
                                iw_error *err);

#endif

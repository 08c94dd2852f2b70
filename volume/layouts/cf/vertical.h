/* Vertical coordinates that a formula gives: those of appendix D of the CF conventions, and WRF's. */
#ifndef IW_VOLUME_LAYOUTS_CF_VERTICAL_H
#define IW_VOLUME_LAYOUTS_CF_VERTICAL_H

#include "volume/source/points.h"

enum { IW_MOST_VERTICAL_TERMS = 6 };

typedef struct {
    const char *standard_name;
    const char *terms;    /* their names, in order */
    const char *measured; /* those of them that have the result's unit */
    /* Each term has a value for each sample. */
    void (*evaluate)(const double *const terms[], size_t count, double *result);
} iw_vertical_formula;

/* Null for any other name. WRF's geopotential goes by "wrf". */
const iw_vertical_formula *iw_vertical_formula_named(const char *standard_name);

/* Each term has `samples` on an axis, or one. A null term is 0. Null when out of memory. */
iw_box_source *iw_box_source_vertical(iw_arena *arena, const iw_vertical_formula *formula,
                                      iw_box_source *const terms[IW_MOST_VERTICAL_TERMS],
                                      const int64_t samples[3]);

#endif

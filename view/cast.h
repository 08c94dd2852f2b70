/* The name, colour and opacity of each surface in a film. A series, which is one field at one isovalue, keeps
 * them throughout. Series count in the order in which their files were named. */
#ifndef IW_VIEW_CAST_H
#define IW_VIEW_CAST_H

#include "pipeline/export/series.h"
#include "view/picture/layout.h"
#include "view/picture/shading.h"

typedef struct {
    iw_brush *brushes;    /* for each card; one of no opacity is not drawn */
    iw_caption *captions; /* likewise, but within a step in the order of their series */
    bool captioned, translucent;
    iw_palette palette; /* borrows from the settings, and has no scale */
} iw_cast;

/* Fails as wrong usage if a list of the settings does not fit the series. The caller frees it, also then. */
iw_status iw_cast_make(const iw_catalogue *catalogue, const iw_series *series,
                       const iw_export_settings *wanted, iw_cast *cast, iw_error *err);
void iw_cast_free(iw_cast *cast);

#endif

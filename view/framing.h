/* What all pictures of a film share: the box that they show, the viewpoint, the labels and the colour scale.
 */
#ifndef IW_VIEW_FRAMING_H
#define IW_VIEW_FRAMING_H

#include "pipeline/catalogue.h"
#include "pipeline/resources.h"
#include "view/picture/layout.h"
#include "view/picture/painter.h"

typedef struct {
    iw_figure_plan plan; /* borrows the texts below, so a framing must not be moved. It has no captions */
    iw_copies copies;
    const char *color; /* null, or the name of what gives the colour */
    int color_axis;    /* the coordinate that gives the colour, or -1 */
    char legend[256], labels[3][256];
} iw_framing;

/* Decodes the surfaces if their own bounds are needed. With null `resources`, the domain's stand for them. */
iw_status iw_framing_make(const iw_catalogue *catalogue, const iw_settings *settings,
                          const iw_resources *resources, iw_framing *framing, iw_error *err);

iw_coloring iw_framing_coloring(const iw_framing *framing, const iw_header *header);

/* The camera that the flags ask for. */
iw_viewpoint iw_viewpoint_of(const iw_export_settings *wanted);

#endif

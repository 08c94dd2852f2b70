/* Draws a surface's patches on a raster, shaded smoothly across their seams and sharply at creases. */
#ifndef IW_VIEW_PICTURE_PAINTER_H
#define IW_VIEW_PICTURE_PAINTER_H

#include "core/patch.h"
#include "core/placer.h"
#include "io/container/header.h"
#include "io/image/colormap.h"
#include "view/picture/copies.h"
#include "view/picture/facets.h"
#include "view/picture/raster.h"

typedef struct {
    int attribute; /* its position in the header, or -1 */
    int axis;      /* without an attribute, the coordinate that gives the colour, or -1 */
    bool numbered; /* the attribute numbers swatches */
    iw_color_scale scale;
} iw_coloring;

/* Set the members before `waiting`, and zero that. It borrows what they point to. */
typedef struct {
    const iw_raster *raster;
    const iw_header *header;
    const double *region; /* null, or the box at whose walls triangles are cut */
    const iw_copies *copies;
    iw_coloring coloring;
    iw_brush brush; /* its paint serves where the coloring names nothing */
    iw_facets waiting;
} iw_painter;

/* What it holds between patches, for a surface of that many bricks. */
size_t iw_painter_bytes(const iw_header *header, size_t bricks);

/* On any thread. Draws what it can, and fills `held` with the triangles whose normals need more than the sums
 * within the patch; the caller frees their items. False when out of memory, as is the next. */
bool iw_painter_draw(const iw_painter *painter, const iw_brick *brick, const iw_patch *patch,
                     iw_facets *held);

/* Takes these over, one patch at a time and in a fixed order. */
bool iw_painter_keep(iw_painter *painter, const iw_facets *held);

/* Draws all that waits. */
bool iw_painter_flush(iw_painter *painter);

void iw_painter_free(iw_painter *painter);

#endif

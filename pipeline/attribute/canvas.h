/* One surface while it is painted: its shape, and the chunks of attributes that its entries gain. */
#ifndef IW_PIPELINE_ATTRIBUTE_CANVAS_H
#define IW_PIPELINE_ATTRIBUTE_CANVAS_H

#include "coding/attribute/encoder/encode.h"
#include "io/container/surface.h"
#include "io/file/spool.h"

/* An entry's chunks from IW_SLOT_RESIDUALS on, and after them a brick's swatches. */
enum { IW_PAINTED_CHUNKS = IW_SLOTS - IW_SLOT_RESIDUALS, IW_PAINTED_PARTS = IW_PAINTED_CHUNKS + 1 };

typedef struct {
    uint64_t offset; /* in the spool */
    uint32_t sizes[IW_PAINTED_PARTS];
    uint32_t vertices; /* of a brick's finest mesh */
} iw_painted_entry;

typedef struct {
    const iw_surface *bare; /* without attributes */
    const iw_scale *scales;
    size_t attribute_count;

    /* The leader's. */
    iw_spool spool;
    uint64_t spooled;
    iw_painted_entry *entries; /* as in the directory */
} iw_canvas;

/* An entry while its attributes are written. Start it zeroed but for the first three, and do not move it. */
typedef struct {
    const iw_canvas *canvas;
    const iw_surface *bare; /* the canvas's, or an excerpt of it */
    size_t entry;
    iw_colouring colouring;
    iw_bytes parts[IW_PAINTED_PARTS];
} iw_brush;

/* Borrows the brush. */
iw_shape iw_brush_shape(const iw_brush *brush);

/* Ends the streams, and appends all parts to `out`. Returns their sizes. */
iw_painted_entry iw_brush_finish(iw_brush *brush, iw_bytes *out);
void iw_brush_free(iw_brush *brush);

/* Keeps what iw_brush_finish made. */
iw_status iw_canvas_add(iw_canvas *canvas, size_t entry, iw_painted_entry painted, iw_span parts,
                        iw_error *err);

/* Writes the whole record, under a header that has the attributes. */
iw_status iw_canvas_write(iw_canvas *canvas, const iw_header *header, const iw_writer *out, iw_error *err);

#endif

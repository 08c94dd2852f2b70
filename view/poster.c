#include "view/poster.h"

#include "core/alloc.h"
#include "io/image/png.h"
#include "pipeline/export/patches.h"
#include "pipeline/export/series.h"
#include "view/framing.h"
#include "view/picture/shading.h"

#include <string.h>

/* A browser decodes smaller bases in about the time that it takes to start drawing. */
enum { LEAST_BASE_BYTES = 32 << 10, LONGER_SIDE = 800 };

static bool make_raster(const iw_figure_plan *plan, iw_raster *raster) {
    const iw_camera trial =
        iw_camera_of(plan->box, &plan->viewpoint, (iw_rectangle){0, 0, LONGER_SIDE, LONGER_SIDE});
    const iw_rectangle seen = iw_camera_cover(&trial, (iw_rectangle){LONGER_SIDE, LONGER_SIDE, 0, 0});
    const float width = iw_maxf(roundf(LONGER_SIDE - 2 * seen.left), 1),
                height = iw_maxf(roundf(LONGER_SIDE - 2 * seen.top), 1);
    const iw_camera camera = iw_camera_of(plan->box, &plan->viewpoint, (iw_rectangle){0, 0, width, height});
    return iw_raster_make(raster, &camera, (int)width, (int)height);
}

/* Each portion is finished alone: at this size the seams in its shading do not show. */
static iw_status draw_alone(void *context, iw_portion *portion, iw_error *err) {
    iw_painter painter = *(const iw_painter *)context;
    iw_facets held = {0};
    const bool room = iw_painter_draw(&painter, &portion->brick, &portion->patch, &held) &&
                      iw_painter_keep(&painter, &held) && iw_painter_flush(&painter);
    iw_free(held.items);
    iw_painter_free(&painter);
    return room ? IW_OK : iw_fail_memory(err);
}

static iw_status develop(const iw_raster *raster, int threads, iw_bytes *png, iw_error *err) {
    const size_t count = (size_t)raster->width * (size_t)raster->height;
    iw_canvas canvas = {raster->width, raster->height, NULL};
    if (!IW_NEW(canvas.pixels, count)) return iw_fail_memory(err);
    memset(canvas.pixels, 255, count * sizeof *canvas.pixels);
    iw_shade(raster, &canvas, threads);
    const iw_image image = {(uint32_t)canvas.width, (uint32_t)canvas.height, 3,
                            (const uint8_t *)canvas.pixels};
    const iw_status status = iw_png_encode(&image, png, err);
    iw_free(canvas.pixels);
    return status;
}

/* How many surfaces the first step has; 0 if they need no poster. */
static size_t count_subjects(const iw_catalogue *catalogue, const iw_series *series) {
    size_t count = 0;
    uint64_t bytes = 0;
    for (; count < catalogue->count && series->parts[count].step == 0; count++)
        bytes += catalogue->cards[count].listing->slot_bytes[IW_SLOT_BASE];
    return bytes >= LEAST_BASE_BYTES ? count : 0;
}

iw_status iw_poster_draw(const iw_catalogue *catalogue, const iw_settings *settings,
                         const iw_resources *resources, iw_bytes *png, iw_error *err) {
    iw_settings coarse = *settings;
    coarse.level = 0;
    iw_framing framing;
    /* As the page does it: round the domain, and a coordinate's colours from wall to wall. */
    iw_status status = iw_framing_make(catalogue, settings, NULL, &framing, err);
    if (status != IW_OK) return status;
    iw_series series;
    if (!iw_series_make(catalogue, false, &series)) return iw_fail_memory(err);
    const size_t count = count_subjects(catalogue, &series);
    iw_free(series.parts);
    if (count == 0) return IW_OK;
    iw_raster raster = {0};
    if (!make_raster(&framing.plan, &raster)) status = iw_fail_memory(err);
    for (size_t c = 0; c < count && status == IW_OK; c++) {
        const iw_header *header = &catalogue->cards[c].listing->header;
        const int paint = IW_PAINT_PLAIN + (int)(c % IW_PLAIN_PAINTS);
        iw_painter painter = {&raster, header, .coloring = iw_framing_coloring(&framing, header, paint)};
        status = iw_decode_patches(&catalogue->cards[c], &coarse,
                                   &(iw_patch_consumer){.context = &painter, .prepare = draw_alone},
                                   resources, err);
    }
    if (status == IW_OK) status = develop(&raster, resources->threads, png, err);
    iw_raster_free(&raster);
    return status;
}

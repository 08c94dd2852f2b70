#include "view/picture/figure.h"

#include "core/alloc.h"
#include "io/image/png.h"

size_t iw_figure_bytes(int width, int height, bool translucent) {
    const size_t for_the_font = 2 << 20,
                 canvas_and_file = 2 * (size_t)width * (size_t)height * sizeof(iw_ink);
    return iw_raster_bytes(width, height, translucent) + iw_shader_bytes(width, height, translucent) +
           canvas_and_file + for_the_font;
}

bool iw_figure_make(const iw_figure_plan *plan, const iw_palette *palette, bool translucent,
                    iw_figure *figure) {
    *figure = (iw_figure){.canvas = {plan->width, plan->height, NULL}};
    if (!iw_layout_make(plan, &figure->layout) ||
        !IW_NEW(figure->canvas.pixels, (size_t)plan->width * (size_t)plan->height) ||
        !iw_raster_make(&figure->raster, &figure->layout.camera, plan->width, plan->height, translucent))
        return false;
    figure->shader = iw_shader_open(&figure->raster, palette);
    return figure->shader != NULL;
}

void iw_figure_free(iw_figure *figure) {
    iw_shader_close(figure->shader);
    iw_raster_free(&figure->raster);
    iw_free(figure->canvas.pixels);
    iw_layout_free(&figure->layout);
    *figure = (iw_figure){0};
}

void iw_figure_begin(iw_figure *figure, double progress, const iw_clipping *clipping) {
    iw_layout *layout = &figure->layout;
    iw_camera_turn(&layout->camera, &layout->plan.viewpoint, progress);
    iw_shader_clear(figure->shader);
    iw_raster_clear(&figure->raster);
    figure->raster.camera = layout->camera;
    figure->raster.cuts = iw_cuts_of(clipping, &layout->camera, 1.5f * layout->style.line);
}

iw_status iw_figure_write(const iw_figure *figure, const iw_caption *captions, size_t count,
                          const char *moment, const char *path, int threads, iw_error *err) {
    const iw_canvas *canvas = &figure->canvas;
    iw_layout_draw_under(&figure->layout, canvas);
    iw_shade(figure->shader, canvas, threads);
    iw_layout_draw_over(&figure->layout, canvas, captions, count, moment);
    const iw_image image = {(uint32_t)canvas->width, (uint32_t)canvas->height, 3,
                            (const uint8_t *)canvas->pixels};
    return iw_png_write(path, &image, err);
}

#include "view/picture/figure.h"

#include "core/alloc.h"
#include "io/image/colormap.h"
#include "io/image/png.h"
#include "view/picture/axes.h"
#include "view/picture/shading.h"

#include <string.h>

enum { LEAST_ANNOTATED_WIDTH = 240, LEAST_ANNOTATED_HEIGHT = 180, LEAST_EM = 10, FITTING_ROUNDS = 4 };

/* In ems. */
static const float CAPTION_HEIGHT = 2.4f, MARGIN = 0.8f, BAR_WIDTH = 1.1f, TITLE_WIDTH = 1.8f;

size_t iw_figure_bytes(int width, int height) {
    const size_t for_the_font = 2 << 20,
                 canvas_and_file = 2 * (size_t)width * (size_t)height * sizeof(iw_ink);
    return iw_raster_bytes(width, height) + canvas_and_file + for_the_font;
}

static iw_style style_for(const iw_figure_plan *plan) {
    const float em = roundf(iw_maxf(iw_minf((float)plan->width / 68, (float)plan->height / 48), LEAST_EM));
    iw_style style = plan->dark ? (iw_style){.background = {{0, 0, 0}},
                                             .text = {{214, 217, 222}},
                                             .edges = {{96, 100, 108}},
                                             .grid = {{44, 46, 51}}}
                                : (iw_style){.background = {{255, 255, 255}},
                                             .text = {{52, 56, 64}},
                                             .edges = {{176, 180, 188}},
                                             .grid = {{226, 228, 233}}};
    style.font = iw_font_open((int)em);
    style.em = em;
    style.line = iw_maxf(em / 16, 1);
    return style;
}

static iw_ticks legend_ticks(const iw_figure_plan *plan) {
    return iw_ticks_of(plan->range[0], plan->range[1], 8);
}

static float legend_width(const iw_figure *figure) {
    if (figure->plan.plain || !figure->plan.legend) return 0;
    const iw_ticks ticks = legend_ticks(&figure->plan);
    return iw_minf((3 * MARGIN + BAR_WIDTH + TITLE_WIDTH) * figure->style.em +
                       iw_widest_label(&figure->style, &ticks),
                   (float)figure->plan.width / 2);
}

/* Shrinks the box's frame until the scales round it fit as well. */
static iw_camera fit_camera(const iw_figure *figure, float width) {
    const iw_figure_plan *plan = &figure->plan;
    const float height = (float)plan->height, em = figure->style.em;
    const float margin = plan->plain ? iw_minf(width, height) / 50 : MARGIN * em;
    const iw_rectangle room = {margin, plan->plain ? margin : CAPTION_HEIGHT * em, width - margin,
                               height - margin};
    iw_rectangle frame = room;
    iw_viewpoint whole = plan->viewpoint;
    whole.zoom = 1;
    for (int round = 0; round < FITTING_ROUNDS && !plan->plain; round++) {
        const iw_camera camera = iw_camera_of(plan->box, &whole, frame);
        const iw_rectangle drawn = iw_axes_draw(&(iw_canvas){0}, &camera, &figure->style, plan->length_unit);
        frame.left = iw_minf(frame.left + iw_maxf(room.left - drawn.left, 0), 0.4f * width);
        frame.right = iw_maxf(frame.right - iw_maxf(drawn.right - room.right, 0), 0.6f * width);
        frame.top = iw_minf(frame.top + iw_maxf(room.top - drawn.top, 0), 0.4f * height);
        frame.bottom = iw_maxf(frame.bottom - iw_maxf(drawn.bottom - room.bottom, 0), 0.6f * height);
    }
    return iw_camera_of(plan->box, &plan->viewpoint, frame);
}

bool iw_figure_make(const iw_figure_plan *plan, iw_figure *figure) {
    *figure =
        (iw_figure){.plan = *plan, .style = style_for(plan), .canvas = {plan->width, plan->height, NULL}};
    figure->plan.plain |= plan->width < LEAST_ANNOTATED_WIDTH || plan->height < LEAST_ANNOTATED_HEIGHT;
    if (!figure->style.font || !IW_NEW(figure->canvas.pixels, (size_t)plan->width * (size_t)plan->height))
        return false;
    const int width = plan->width - (int)legend_width(figure);
    const iw_camera camera = fit_camera(figure, (float)width);
    return iw_raster_make(&figure->raster, &camera, width, plan->height);
}

void iw_figure_free(iw_figure *figure) {
    iw_raster_free(&figure->raster);
    iw_free(figure->canvas.pixels);
    iw_font_close(figure->style.font);
    *figure = (iw_figure){0};
}

/* Returns where the text ends. */
static float write_from(const iw_figure *figure, const char *text, iw_vec start, float room) {
    const float width = iw_minf(iw_lettering_width(figure->style.font, text), room);
    iw_letter(figure->style.font, &figure->canvas, text, iw_vec_of(start[0] + width / 2, start[1], 0), room,
              false, figure->style.text);
    return start[0] + width;
}

static void draw_legend(const iw_figure *figure) {
    const iw_style *style = &figure->style;
    const iw_canvas *canvas = &figure->canvas;
    const double *range = figure->plan.range;
    const float em = style->em, height = (float)canvas->height, width = (float)canvas->width;
    const float left = (float)figure->raster.width + MARGIN * em, right = roundf(left + BAR_WIDTH * em);
    const float top = roundf(0.22f * height), bottom = roundf(0.78f * height);
    const bool spread = range[1] > range[0];
    iw_canvas_fill(canvas, (iw_rectangle){(float)figure->raster.width, 0, width, height}, style->background);
    for (int y = (int)top; y < (int)bottom; y++) {
        const float position = spread ? (bottom - (float)y - 0.5f) / (bottom - top) : 0.5f;
        iw_canvas_fill(
            canvas, (iw_rectangle){left, (float)y, right, (float)y + 1},
            iw_paint_ink(isnan(range[0]) ? IW_PAINT_MISSING : (int)lrintf(position * (IW_SHADES - 1))));
    }
    const iw_ticks ticks = legend_ticks(&figure->plan);
    for (int t = 0; t < ticks.count; t++) {
        const float position = iw_position_in_range(ticks.values[t], range[0], range[1]);
        const float y = roundf(bottom - 1 - position * (bottom - top - 1)) + 0.5f;
        iw_canvas_line(canvas, iw_vec_of(right, y, 0), iw_vec_of(right + 0.3f * em, y, 0), style->line,
                       style->text);
        (void)write_from(figure, ticks.labels[t], iw_vec_of(right + 0.6f * em, y, 0), width - right - 2 * em);
    }
    iw_letter(style->font, canvas, figure->plan.legend,
              iw_vec_of(width - (MARGIN + 0.6f) * em, height / 2, 0), height - 2 * CAPTION_HEIGHT * em,
              strlen(figure->plan.legend) > 1, style->text);
}

static bool repeats_earlier(const iw_caption *captions, size_t c) {
    for (size_t earlier = 0; earlier < c; earlier++)
        if (captions[earlier].paint == captions[c].paint &&
            strcmp(captions[earlier].text, captions[c].text) == 0)
            return true;
    return false;
}

static void draw_captions(const iw_figure *figure, const iw_caption *captions, size_t count,
                          const char *moment) {
    const iw_style *style = &figure->style;
    const float em = style->em, y = CAPTION_HEIGHT * em / 2, width = (float)figure->canvas.width;
    const float moment_width = iw_minf(iw_lettering_width(style->font, moment), width / 2),
                end = width - MARGIN * em - moment_width;
    iw_canvas_fill(&figure->canvas, (iw_rectangle){0, 0, width, (CAPTION_HEIGHT - 0.1f) * em},
                   style->background);
    (void)write_from(figure, moment, iw_vec_of(end, y, 0), moment_width);
    float x = MARGIN * em;
    for (size_t c = 0; c < count && x + 4 * em < end; c++) {
        if (repeats_earlier(captions, c)) continue;
        if (captions[c].paint != IW_PAINT_BY_POSITION) {
            iw_canvas_fill(&figure->canvas, (iw_rectangle){x, y - 0.4f * em, x + 0.8f * em, y + 0.4f * em},
                           iw_paint_ink(captions[c].paint));
            x += 1.2f * em;
        }
        x = write_from(figure, captions[c].text, iw_vec_of(x, y, 0), end - em - x) + 1.5f * em;
    }
}

iw_status iw_figure_write(const iw_figure *figure, const iw_caption *captions, size_t count,
                          const char *moment, const char *path, int threads, iw_error *err) {
    const iw_figure_plan *plan = &figure->plan;
    iw_canvas_fill(&figure->canvas, (iw_rectangle){0, 0, (float)plan->width, (float)plan->height},
                   figure->style.background);
    if (!plan->plain)
        (void)iw_axes_draw(&figure->canvas, &figure->raster.camera, &figure->style, plan->length_unit);
    iw_shade(&figure->raster, &figure->canvas, threads);
    if (!plan->plain && plan->legend) draw_legend(figure);
    if (!plan->plain) draw_captions(figure, captions, count, moment);
    const iw_image image = {(uint32_t)plan->width, (uint32_t)plan->height, 3,
                            (const uint8_t *)figure->canvas.pixels};
    return iw_png_write(path, &image, err);
}

#include "view/picture/layout.h"

#include "view/picture/axes.h"
#include "view/picture/ruler.h"

#include <string.h>

enum { LEAST_ANNOTATED_WIDTH = 240, LEAST_ANNOTATED_HEIGHT = 180, FITTING_ROUNDS = 4, MOST_CAPTION_ROWS = 5 };

/* From this zoom on, scale bars stand in for axes that leave the picture. */
static const double CLOSE_ZOOM = 1.5;

/* In ems. */
static const float ROW = 1.5f, MARGIN = 0.8f, BAR_WIDTH = 1, TITLE_WIDTH = 1.7f, MOMENT_WIDTH = 7;

static iw_ticks legend_ticks(const iw_layout *layout) {
    const iw_color_scale *scale = &layout->plan.scale;
    const int gaps = (int)iw_minf((float)layout->plan.height / (4 * layout->style.em), 8);
    return (scale->log ? iw_log_ticks_of : iw_ticks_of)(scale->range[0], scale->range[1], gaps);
}

static float legend_width(const iw_layout *layout) {
    if (layout->plan.plain || !layout->plan.legend) return 0;
    const iw_ticks ticks = legend_ticks(layout);
    return iw_minf((3 * MARGIN + BAR_WIDTH + TITLE_WIDTH) * layout->style.em +
                       iw_widest_label(&layout->style, &ticks),
                   (float)layout->plan.width / 2);
}

static float row_middle(const iw_layout *layout, int row) {
    return (MARGIN / 2 + ROW * ((float)row + 0.5f)) * layout->style.em;
}

float iw_heading_height(const iw_layout *layout) {
    return row_middle(layout, layout->caption_rows + (layout->plan.title != NULL)) - 0.4f * layout->style.em;
}

static bool repeats_earlier(const iw_caption *captions, size_t c) {
    for (size_t earlier = 0; earlier < c; earlier++)
        if (memcmp(&captions[earlier].swatch, &captions[c].swatch, sizeof(iw_ink)) == 0 &&
            strcmp(captions[earlier].text, captions[c].text) == 0)
            return true;
    return false;
}

/* Sets them in at most `rows` lines that stop at `end`, and returns how many it takes. */
static int set_captions(const iw_layout *layout, const iw_canvas *canvas, const iw_caption *captions,
                        size_t count, int rows, float end) {
    const iw_style *style = &layout->style;
    const float em = style->em, start = MARGIN * em;
    float x = start;
    int row = 0;
    for (size_t c = 0; c < count; c++) {
        if (!*captions[c].text || repeats_earlier(captions, c)) continue;
        const float indent = captions[c].has_swatch ? 1.2f * em : 0;
        if (x > start && x + indent + iw_lettering_width(style->font, captions[c].text) > end &&
            row + 1 < rows) {
            x = start;
            row++;
        }
        const float y = row_middle(layout, row + (layout->plan.title != NULL));
        if (x + indent + em > end) {
            (void)iw_write_from(style, canvas, "…", iw_vec_of(iw_minf(x, end), y, 0), 2 * em);
            break;
        }
        if (captions[c].has_swatch)
            iw_canvas_fill(canvas, (iw_rectangle){x, y - 0.4f * em, x + 0.8f * em, y + 0.4f * em},
                           captions[c].swatch);
        x = iw_write_from(style, canvas, captions[c].text, iw_vec_of(x + indent, y, 0), end - x - indent) +
            1.3f * em;
    }
    return row + 1;
}

/* Without a title, the captions share their first line with the moment. */
static float captions_end(const iw_layout *layout, float moment_width) {
    return (float)layout->plan.width - (MARGIN + 1) * layout->style.em -
           (layout->plan.title ? 0 : moment_width);
}

/* The bounds of the box and its scales, from all the sides of a sweep. */
static iw_rectangle measure_axes(const iw_layout *layout, const iw_viewpoint *viewpoint, iw_rectangle frame) {
    iw_camera camera = iw_camera_of(layout->plan.box, viewpoint, frame);
    iw_rectangle drawn = IW_NO_RECTANGLE;
    for (int stop = 0; stop < iw_sweep_stops(viewpoint); stop++) {
        iw_camera_turn(&camera, viewpoint, (double)stop / (IW_SWEEP_STOPS - 1));
        drawn = iw_rectangle_union(
            drawn, iw_axes_draw(&(iw_canvas){0}, &camera, &layout->style, layout->plan.labels));
    }
    return drawn;
}

/* Shrinks the box's frame until the scales round it fit as well. */
static iw_camera fit_camera(const iw_layout *layout) {
    const iw_figure_plan *plan = &layout->plan;
    const float width = (float)layout->width, height = (float)plan->height;
    const float margin = iw_minf(plan->plain ? INFINITY : MARGIN * layout->style.em,
                                 iw_minf(width, height) / (plan->plain ? 50.0f : 5.0f));
    const iw_rectangle room = {
        margin, plan->plain ? margin : iw_minf(iw_heading_height(layout) + margin / 4, 0.4f * height),
        width - margin, height - margin};
    iw_rectangle frame = room;
    iw_viewpoint whole = plan->viewpoint;
    whole.zoom = 1;
    whole.sweep = fmin(fmax(whole.sweep, -360), 360);
    for (int round = 0; round < FITTING_ROUNDS && !plan->plain && !whole.has_focus; round++) {
        const iw_rectangle drawn = measure_axes(layout, &whole, frame);
        frame.left = iw_minf(frame.left + iw_maxf(room.left - drawn.left, 0), 0.4f * width);
        frame.right = iw_maxf(frame.right - iw_maxf(drawn.right - room.right, 0), 0.6f * width);
        frame.top = iw_minf(frame.top + iw_maxf(room.top - drawn.top, 0), 0.4f * height);
        frame.bottom = iw_maxf(frame.bottom - iw_maxf(drawn.bottom - room.bottom, 0), 0.6f * height);
    }
    return iw_camera_of(plan->box, &plan->viewpoint, frame);
}

bool iw_layout_make_heading(const iw_figure_plan *plan, iw_layout *layout) {
    *layout =
        (iw_layout){*plan, iw_style_of(plan->width, plan->height, plan->font_size, plan->dark), .width = 0};
    if (!layout->style.font) return false;
    layout->plan.plain |= plan->width < LEAST_ANNOTATED_WIDTH || plan->height < LEAST_ANNOTATED_HEIGHT;
    layout->width = plan->width - (int)legend_width(layout);
    const float em = layout->style.em;
    const int rows = (int)iw_clampf((float)plan->height / (5 * ROW * em), 1, MOST_CAPTION_ROWS);
    if (plan->caption_count > 0 || !plan->title)
        layout->caption_rows = set_captions(layout, &(iw_canvas){0}, plan->captions, plan->caption_count,
                                            rows, captions_end(layout, MOMENT_WIDTH * em));
    return true;
}

bool iw_layout_make(const iw_figure_plan *plan, iw_layout *layout) {
    if (!iw_layout_make_heading(plan, layout)) return false;
    layout->camera = fit_camera(layout);
    return true;
}

void iw_layout_free(iw_layout *layout) {
    iw_font_close(layout->style.font);
    *layout = (iw_layout){0};
}

void iw_layout_draw_under(const iw_layout *layout, const iw_canvas *canvas) {
    const iw_figure_plan *plan = &layout->plan;
    iw_canvas_fill(canvas, (iw_rectangle){0, 0, (float)plan->width, (float)plan->height},
                   layout->style.background);
    if (!plan->plain) (void)iw_axes_draw(canvas, &layout->camera, &layout->style, plan->labels);
}

static void draw_legend(const iw_layout *layout, const iw_canvas *canvas) {
    const iw_style *style = &layout->style;
    const iw_color_scale *scale = &layout->plan.scale;
    const float em = style->em, height = (float)layout->plan.height, width = (float)layout->plan.width;
    const float left = roundf((float)layout->width + MARGIN * em), right = roundf(left + BAR_WIDTH * em);
    const float top = roundf(0.22f * height), bottom = roundf(0.78f * height), rim = floorf(style->line);
    iw_canvas_fill(canvas, (iw_rectangle){(float)layout->width, 0, width, height}, style->background);
    iw_canvas_fill(canvas, (iw_rectangle){left - rim, top - rim, right + rim, bottom + rim}, style->text);
    for (int y = (int)top; y < (int)bottom; y++) {
        const float position =
            scale->range[1] > scale->range[0] ? (bottom - (float)y - 1) / (bottom - top - 1) : 0.5f;
        iw_ink ink;
        iw_scale_color(scale, isnan(scale->range[0]) ? NAN : position, ink.rgb);
        iw_canvas_fill(canvas, (iw_rectangle){left, (float)y, right, (float)y + 1}, ink);
    }
    const iw_ticks ticks = legend_ticks(layout);
    const float room = width - right - 2 * em, widest = iw_minf(iw_widest_label(style, &ticks), room);
    for (int t = 0; t < ticks.count; t++) {
        const float y =
            roundf(bottom - iw_scale_position(scale, ticks.values[t]) * (bottom - top + 1)) + 0.5f;
        const float indent =
            scale->log ? 0 : iw_maxf(widest - iw_lettering_width(style->font, ticks.labels[t]), 0);
        iw_canvas_line(canvas, iw_vec_of(right + rim, y, 0), iw_vec_of(right + 0.3f * em, y, 0), style->line,
                       style->text);
        (void)iw_write_from(style, canvas, ticks.labels[t], iw_vec_of(right + 0.6f * em + indent, y, 0),
                            room);
    }
    iw_letter(style->font, canvas, layout->plan.legend,
              iw_vec_of(width - (MARGIN + 0.6f) * em, height / 2, 0), height - 2 * iw_heading_height(layout),
              iw_reads_upwards(style, layout->plan.legend), style->text);
}

/* All frames of a sweep have them or none. */
static bool needs_rulers(const iw_layout *layout) {
    const iw_viewpoint *viewpoint = &layout->plan.viewpoint;
    const iw_rectangle box = iw_camera_cover(&layout->camera, IW_NO_RECTANGLE);
    const bool inside = box.left >= 0 && box.top >= 0 && box.right <= (float)layout->width &&
                        box.bottom <= (float)layout->plan.height;
    return viewpoint->zoom >= CLOSE_ZOOM && (viewpoint->sweep != 0 || !inside);
}

void iw_layout_draw_over(const iw_layout *layout, const iw_canvas *canvas, const iw_caption *captions,
                         size_t count, const char *moment) {
    const iw_style *style = &layout->style;
    const iw_figure_plan *plan = &layout->plan;
    if (plan->plain) return;
    if (plan->legend) draw_legend(layout, canvas);
    const float margin = MARGIN * style->em, width = (float)plan->width, y = row_middle(layout, 0);
    const float moment_width = iw_minf(iw_lettering_width(style->font, moment), width / 2),
                end = width - margin - moment_width;
    if (needs_rulers(layout))
        iw_rulers_draw(canvas, &layout->camera, style, plan->labels,
                       iw_vec_of((float)layout->width / 2, (float)plan->height - margin, 0));
    iw_canvas_fill(canvas, (iw_rectangle){0, 0, (float)layout->width, iw_heading_height(layout)},
                   style->background);
    (void)iw_write_from(style, canvas, moment, iw_vec_of(end, y, 0), moment_width);
    if (plan->title)
        (void)iw_write_from(style, canvas, plan->title, iw_vec_of(margin, y, 0), end - 2 * margin);
    if (layout->caption_rows > 0)
        (void)set_captions(layout, canvas, captions, count, layout->caption_rows,
                           captions_end(layout, moment_width));
}

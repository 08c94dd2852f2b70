#include "view/picture/plot.h"

#include "core/alloc.h"
#include "io/image/png.h"
#include "view/picture/layout.h"

#include <stdio.h>

enum { MOST_MARKED_POINTS = 40, MOST_IN_A_COLUMN = 3 };

/* The room beyond the data, as a share of their range; and how strongly a lone histogram is filled. */
static const double PADDING = 0.04;
static const float FILL = 0.35f;

/* Its ends are logarithms if the axis is logarithmic. */
typedef struct {
    bool log;
    double low, high;
    float from, to; /* in pixels */
    iw_ticks ticks;
} axis;

typedef struct {
    const iw_canvas *canvas;
    const iw_style *style;
    axis axes[2];
} sheet;

/* NaN if the axis cannot show it. */
static double along(const axis *self, double value) {
    return !isfinite(value) ? NAN : !self->log ? value : value > 0 ? log10(value) : NAN;
}

static float pixel_of(const axis *self, double value) {
    const double share = (along(self, value) / 2 - self->low / 2) / (self->high / 2 - self->low / 2);
    return self->from + (float)share * (self->to - self->from);
}

static axis axis_for(const iw_chart *chart, int k) {
    axis self = {chart->log[k], .low = NAN, .high = NAN};
    bool grounded = false; /* bars rise from zero */
    for (const iw_curve *curve = chart->curves; curve < chart->curves + chart->curve_count; curve++) {
        const size_t count = curve->count + (k == 0 && curve->histogram && curve->count > 0);
        grounded |= k == 1 && curve->histogram;
        for (size_t i = 0; i < count; i++) {
            const double value = along(&self, (k ? curve->y : curve->x)[i]);
            self.low = fmin(self.low, value);
            self.high = fmax(self.high, value);
        }
    }
    if (isnan(self.low)) self.low = self.high = self.log ? 0 : 0.5;
    if (grounded) self.low = self.log ? self.low - 0.3 : fmin(self.low, 0);
    const double size = fmax(fabs(self.low), fabs(self.high)), spread = self.high / 2 - self.low / 2;
    const double padding = spread > 1e-12 * size   ? 2 * PADDING * spread
                           : self.log || size == 0 ? 0.5
                                                   : 0.1 * size;
    if (!grounded || self.low != 0 || self.log) self.low -= padding;
    self.high += padding;
    return self;
}

static iw_ticks ticks_for(const axis *self, float gaps) {
    return self->log ? iw_log_ticks_of(pow(10, self->low), pow(10, self->high), (int)iw_clampf(gaps, 1, 8))
                     : iw_ticks_of(self->low, self->high, (int)iw_clampf(gaps, 1, 8));
}

static float snapped(float pixel) {
    return floorf(pixel) + 0.5f;
}

static void draw_scale(const sheet *self, int k) {
    const iw_style *style = self->style;
    const axis *own = &self->axes[k], *other = &self->axes[!k];
    const iw_vec way = iw_vec_of((float)!k, (float)k, 0), across = iw_vec_of((float)k, (float)!k, 0),
                 outwards = (k ? -style->em : style->em) * across;
    for (int t = 0; t < own->ticks.count; t++) {
        const iw_vec at = snapped(pixel_of(own, own->ticks.values[t])) * way,
                     foot = at + other->from * across;
        const float width = iw_lettering_width(style->font, own->ticks.labels[t]);
        iw_canvas_line(self->canvas, foot, at + other->to * across, style->line, style->grid);
        iw_canvas_line(self->canvas, foot, foot + 0.3f * outwards, style->line, style->text);
        iw_letter(style->font, self->canvas, own->ticks.labels[t],
                  foot + (k ? 0.6f + width / 2 / style->em : 1.1f) * outwards, width, false, style->text);
    }
}

static void draw_frame(const sheet *self) {
    const axis *x = &self->axes[0], *y = &self->axes[1];
    const iw_vec corners[4] = {{x->from, y->from}, {x->to, y->from}, {x->to, y->to}, {x->from, y->to}};
    for (int c = 0; c < 4; c++)
        iw_canvas_line(self->canvas, corners[c], corners[(c + 1) % 4], self->style->line, self->style->text);
}

/* Lines need stronger colours than lit surfaces. */
static iw_ink ink_of(size_t curve, bool dark) {
    iw_ink ink;
    iw_swatch(curve, ink.rgb);
    for (int c = 0; c < 3 && !dark; c++) ink.rgb[c] = (uint8_t)(ink.rgb[c] * ink.rgb[c] / 270);
    return ink;
}

static void draw_line(const sheet *self, const iw_curve *curve, iw_ink ink) {
    const float width = 1.8f * self->style->line;
    iw_vec last = {NAN};
    for (size_t i = 0; i < curve->count; i++) {
        const iw_vec point =
            iw_vec_of(pixel_of(&self->axes[0], curve->x[i]), pixel_of(&self->axes[1], curve->y[i]), 0);
        if (!isnan(point[0] + point[1])) {
            iw_canvas_line(self->canvas, isnan(last[0] + last[1]) ? point : last, point, width, ink);
            if (curve->count <= MOST_MARKED_POINTS)
                iw_canvas_line(self->canvas, point, point, 3 * width, ink);
        }
        last = point;
    }
}

static void draw_histogram(const sheet *self, const iw_curve *curve, iw_ink ink, bool filled) {
    const axis *y = &self->axes[1];
    const float ground = y->log ? y->from : pixel_of(y, 0), width = 1.5f * self->style->line;
    iw_ink tint = self->style->background;
    iw_canvas_blend(&(iw_canvas){1, 1, &tint}, 0, 0, ink, FILL);
    for (int outline = !filled; outline < 2; outline++) {
        float last = ground;
        for (size_t i = 0; i < curve->count; i++) {
            const float left = pixel_of(&self->axes[0], curve->x[i]),
                        right = pixel_of(&self->axes[0], curve->x[i + 1]), height = pixel_of(y, curve->y[i]),
                        top = isnan(height) ? ground : height;
            if (isnan(left + right)) continue;
            const iw_vec path[4] = {
                {left, last}, {left, top}, {right, top}, {right, i + 1 < curve->count ? top : ground}};
            if (!outline)
                iw_canvas_fill(self->canvas,
                               (iw_rectangle){left, iw_minf(top, ground), right, iw_maxf(top, ground)}, tint);
            for (int p = 0; p < 3 && outline; p++)
                if (path[p][1] != ground || path[p + 1][1] != ground)
                    iw_canvas_line(self->canvas, path[p], path[p + 1], width, ink);
            last = top;
        }
    }
}

static axis upright_axis(const iw_chart *chart, const iw_style *style, float height) {
    axis y = axis_for(chart, 1);
    y.ticks = ticks_for(&y, height / (2.5f * style->em) - 1.5f);
    return y;
}

/* `indent` is the width of the widest label beside any chart, so that all line up. */
static void draw_chart(const iw_chart *chart, const iw_canvas *canvas, const iw_style *style,
                       iw_rectangle cell, float indent, bool dark) {
    const float em = style->em;
    sheet self = {canvas, style, {axis_for(chart, 0), upright_axis(chart, style, cell.bottom - cell.top)}};
    axis *x = &self.axes[0], *y = &self.axes[1];
    x->from = snapped(cell.left + 3 * em + indent);
    x->to = snapped(iw_maxf(cell.right - 2 * em, x->from + 1));
    y->to = snapped(cell.top + 0.5f * em);
    y->from = snapped(iw_maxf(cell.bottom - (chart->labels[0] ? 3.7f : 2) * em, y->to + 1));
    x->ticks = ticks_for(x, 8);
    x->ticks = ticks_for(x, (x->to - x->from) / (iw_widest_label(style, &x->ticks) + 1.5f * em));
    for (int k = 0; k < 2; k++) draw_scale(&self, k);
    for (size_t c = 0; c < chart->curve_count; c++)
        if (chart->curves[c].histogram)
            draw_histogram(&self, &chart->curves[c], ink_of(c, dark), c == 0);
        else
            draw_line(&self, &chart->curves[c], ink_of(c, dark));
    draw_frame(&self);
    const iw_vec middles[2] = {{(x->from + x->to) / 2, y->from + 2.6f * em},
                               {cell.left + 1.3f * em, (y->from + y->to) / 2}};
    for (int k = 0; k < 2; k++)
        if (chart->labels[k])
            iw_letter(style->font, canvas, chart->labels[k], middles[k],
                      k ? cell.bottom - cell.top - em : x->to - x->from,
                      k == 1 && iw_reads_upwards(style, chart->labels[k]), style->text);
}

static void draw_charts(const iw_plot *plot, const iw_canvas *canvas, const iw_style *style, float top) {
    const size_t columns = plot->chart_count > MOST_IN_A_COLUMN ? 2 : 1,
                 rows = (plot->chart_count + columns - 1) / columns;
    const float width = (float)plot->width / (float)columns,
                height = ((float)plot->height - top) / (float)rows;
    float indent = 0;
    for (size_t c = 0; c < plot->chart_count; c++) {
        const axis y = upright_axis(&plot->charts[c], style, height);
        indent = iw_maxf(indent, iw_widest_label(style, &y.ticks));
    }
    for (size_t c = 0; c < plot->chart_count; c++) {
        const size_t row = c / columns;
        const float left = (float)(c % columns) * width, upper = top + (float)row * height;
        draw_chart(&plot->charts[c], canvas, style, (iw_rectangle){left, upper, left + width, upper + height},
                   indent, plot->dark);
    }
}

static iw_status draw(const iw_plot *plot, const iw_canvas *canvas, iw_caption *legend, const char *path,
                      iw_error *err) {
    size_t named = 0;
    for (size_t c = 0; c < plot->charts->curve_count; c++) {
        if (!plot->charts->curves[c].name) continue;
        legend[named] = (iw_caption){.has_swatch = true, .swatch = ink_of(c, plot->dark)};
        (void)snprintf(legend[named++].text, sizeof legend->text, "%s", plot->charts->curves[c].name);
    }
    const iw_figure_plan plan = {plot->width,
                                 plot->height,
                                 plot->dark,
                                 .font_size = plot->font_size,
                                 .title = plot->title,
                                 .captions = legend,
                                 .caption_count = named};
    iw_layout layout;
    const bool room = iw_layout_make_heading(&plan, &layout);
    if (room) {
        iw_canvas_fill(canvas, (iw_rectangle){0, 0, (float)plot->width, (float)plot->height},
                       layout.style.background);
        iw_layout_draw_over(&layout, canvas, legend, named, "");
        draw_charts(plot, canvas, &layout.style,
                    named > 0 || plot->title ? iw_heading_height(&layout) : layout.style.em / 2);
    }
    iw_layout_free(&layout);
    const iw_image image = {(uint32_t)plot->width, (uint32_t)plot->height, 3,
                            (const uint8_t *)canvas->pixels};
    return room ? iw_png_write(path, &image, err) : iw_fail_memory(err);
}

iw_status iw_plot_write(const iw_plot *plot, const char *path, iw_error *err) {
    iw_canvas canvas = {plot->width, plot->height, NULL};
    iw_caption *legend = NULL;
    const iw_status status = IW_NEW(canvas.pixels, (size_t)plot->width * (size_t)plot->height) &&
                                     IW_NEW(legend, plot->charts->curve_count)
                                 ? draw(plot, &canvas, legend, path, err)
                                 : iw_fail_memory(err);
    IW_FREE(canvas.pixels, legend);
    return status;
}

#include "view/picture/ruler.h"

#include <stdio.h>

/* In ems. */
static const float LONGEST_BAR = 7, LONGEST_TEXT = 14, HEIGHT = 1.7f, GAP = 0.5f;

/* An axis that points more towards the eye gets no bar. */
static const float STEEPEST = 0.95f;

/* The greatest of 1, 2 or 5 times a power of ten. */
static double round_length_within(double most) {
    const double power = pow(10, floor(log10(most)));
    return power * (most >= 5 * power ? 5 : most >= 2 * power ? 2 : 1);
}

static void draw_ruler(const iw_canvas *canvas, const iw_style *style, double pixels_a_unit,
                       const char *title, iw_vec middle) {
    const float em = style->em;
    const double length = round_length_within(LONGEST_BAR * em / pixels_a_unit);
    char text[320];
    (void)snprintf(text, sizeof text, *title ? "%s along %s" : "%s", iw_number_label(length, 1).text, title);
    const float bar = (float)(length * pixels_a_unit),
                half =
                    (bar + GAP * em + iw_minf(iw_lettering_width(style->font, text), LONGEST_TEXT * em)) / 2;
    const iw_vec start = middle - iw_vec_of(half, 0, 0), end = start + iw_vec_of(bar, 0, 0),
                 serif = iw_vec_of(0, 0.3f * em, 0);
    iw_canvas_fill(canvas,
                   (iw_rectangle){start[0] - GAP * em, middle[1] - HEIGHT * em / 2,
                                  middle[0] + half + GAP * em, middle[1] + HEIGHT * em / 2},
                   style->background);
    iw_canvas_line(canvas, start, end, style->line, style->text);
    iw_canvas_line(canvas, start - serif, start + serif, style->line, style->text);
    iw_canvas_line(canvas, end - serif, end + serif, style->line, style->text);
    (void)iw_write_from(style, canvas, text, end + iw_vec_of(GAP * em, 0, 0), LONGEST_TEXT * em);
}

void iw_rulers_draw(const iw_canvas *canvas, const iw_camera *camera, const iw_style *style,
                    const char *const titles[3], iw_vec foot) {
    double drawn[3];
    int count = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double pixels_a_unit = camera->scale * iw_camera_stretch(camera, axis);
        bool wanted = fabsf(iw_camera_axis(camera, axis)[2]) < STEEPEST;
        for (int k = 0; k < count; k++) wanted &= fabs(drawn[k] / pixels_a_unit - 1) > 1e-6;
        if (!wanted) continue;
        draw_ruler(canvas, style, pixels_a_unit, titles[axis],
                   foot - iw_vec_of(0, ((float)count + 0.5f) * HEIGHT * style->em, 0));
        drawn[count++] = pixels_a_unit;
    }
}

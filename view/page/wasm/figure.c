/* The layout and colours of `isowave render`, for view/page/src/layout.js. It stands in for canvas.c and
 * lettering.c, so the script gets the strokes and draws them itself. Values go both ways by name. */
#include "core/alloc.h"
#include "view/picture/copies.h"
#include "view/picture/layout.h"

#include <stdlib.h>

#define EXPORTED(name) __attribute__((export_name(#name))) name

/* The script's. It gives zeros and empty texts for what it lacks, and adds what it is told to a list. */
void script_give_numbers(const char *name, double *numbers, size_t count);
void script_give_text(const char *name, size_t index, char *text, size_t size);
void script_tell(const char *list, const char *text, const double *numbers, size_t count);
double script_measure(const char *text, int size);

#define TELL(list, text, ...)                              \
    script_tell(list, text, (const double[]){__VA_ARGS__}, \
                sizeof((const double[]){__VA_ARGS__}) / sizeof(double))
#define PARTS_OF(array) (array)[0], (array)[1], (array)[2]

enum { TEXT_SIZE = 1024 };

struct iw_font {
    int size;
};

iw_font *iw_font_open(int size) {
    iw_font *font = NULL;
    if (IW_NEW(font, 1)) font->size = size;
    return font;
}

void iw_font_close(iw_font *font) {
    iw_free(font);
}

float iw_lettering_width(const iw_font *font, const char *text) {
    return (float)script_measure(text, font->size);
}

void iw_letter(const iw_font *font, const iw_canvas *canvas, const char *text, iw_vec middle, float room,
               bool upwards, iw_ink ink) {
    if (canvas->width) TELL("text", text, PARTS_OF(ink.rgb), middle[0], middle[1], font->size, room, upwards);
}

void iw_canvas_fill(const iw_canvas *canvas, iw_rectangle area, iw_ink ink) {
    if (canvas->width) TELL("fill", "", PARTS_OF(ink.rgb), area.left, area.top, area.right, area.bottom);
}

void iw_canvas_line(const iw_canvas *canvas, iw_vec from, iw_vec to, float width, iw_ink ink) {
    if (canvas->width) TELL("line", "", PARTS_OF(ink.rgb), from[0], from[1], to[0], to[1], width);
}

static double number(const char *name) {
    double value = 0;
    script_give_numbers(name, &value, 1);
    return value;
}

/* Null for an empty one. */
static const char *text(const char *name, size_t index, char room[TEXT_SIZE]) {
    script_give_text(name, index, room, TEXT_SIZE);
    return *room ? room : NULL;
}

static iw_color_scale given_scale(void) {
    char name[TEXT_SIZE];
    iw_color_scale scale = {text("colormap", 0, name) ? iw_colormap_named(name) : IW_VIRIDIS,
                            number("log") != 0};
    script_give_numbers("range", scale.range, 2);
    return scale;
}

static iw_viewpoint given_viewpoint(void) {
    iw_viewpoint viewpoint = {number("azimuth"), number("elevation"),
                              (int)number("up"), number("parallel") != 0,
                              number("zoom"),    .has_focus = number("hasFocus") != 0};
    script_give_numbers("stretch", viewpoint.stretch, 3);
    script_give_numbers("focus", viewpoint.focus, 3);
    return viewpoint;
}

static void give_caption(size_t index, iw_caption *caption) {
    char swatch[TEXT_SIZE];
    script_give_text("captions", index, caption->text, sizeof caption->text);
    caption->has_swatch = text("swatches", index, swatch) != NULL;
    const unsigned long rgb = caption->has_swatch ? strtoul(swatch + 1, NULL, 16) : 0;
    for (int c = 0; c < 3; c++) caption->swatch.rgb[c] = (uint8_t)(rgb >> (16 - 8 * c));
}

static void tell_layout(const iw_layout *layout) {
    const iw_camera *camera = &layout->camera;
    const iw_canvas canvas = {layout->plan.width, layout->plan.height, NULL};
    char moment[TEXT_SIZE];
    script_give_text("moment", 0, moment, sizeof moment);
    TELL("camera", "", PARTS_OF(camera->centre), PARTS_OF(camera->to_view[0]), PARTS_OF(camera->to_view[1]),
         PARTS_OF(camera->to_view[2]), camera->origin[0], camera->origin[1], camera->scale,
         camera->convergence, layout->width, layout->style.line, layout->style.em);
    iw_layout_draw_under(layout, &canvas);
    TELL("surfaces", "", 0);
    iw_layout_draw_over(layout, &canvas, layout->plan.captions, layout->plan.caption_count, moment);
}

void EXPORTED(figure_lay_out)(void) {
    char title[TEXT_SIZE], legend[TEXT_SIZE], labels[3][TEXT_SIZE];
    script_give_text("legend", 0, legend, sizeof legend);
    iw_figure_plan plan = {.width = (int)number("width"),
                           .height = (int)number("height"),
                           .dark = number("dark") != 0,
                           .plain = number("plain") != 0,
                           .font_size = (int)number("fontSize"),
                           .viewpoint = given_viewpoint(),
                           .title = text("title", 0, title),
                           .labels = {labels[0], labels[1], labels[2]},
                           .legend = number("hasLegend") != 0 ? legend : NULL,
                           .scale = given_scale(),
                           .caption_count = (size_t)number("captionCount")};
    script_give_numbers("box", plan.box, 6);
    for (size_t axis = 0; axis < 3; axis++) script_give_text("labels", axis, labels[axis], TEXT_SIZE);
    iw_caption *captions = NULL;
    if (!IW_NEW_ZERO(captions, plan.caption_count + 1)) return;
    for (size_t c = 0; c < plan.caption_count; c++) give_caption(c, &captions[c]);
    plan.captions = captions;
    iw_layout layout;
    if (iw_layout_make(&plan, &layout)) tell_layout(&layout);
    iw_layout_free(&layout);
    iw_free(captions);
}

void EXPORTED(figure_copies)(void) {
    double domain[6], mirrors[3], counts[3];
    script_give_numbers("domain", domain, 6);
    script_give_numbers("mirrors", mirrors, 3);
    script_give_numbers("repeats", counts, 3);
    const iw_copies copies = iw_copies_of(domain, (unsigned)number("mirrored"), mirrors,
                                          (const int[]){(int)counts[0], (int)counts[1], (int)counts[2]});
    for (int c = 0; c < iw_copy_count(&copies); c++) {
        const iw_copy copy = iw_copy_at(&copies, c);
        TELL("copy", "", PARTS_OF(copy.sign), PARTS_OF(copy.shift));
    }
}

void EXPORTED(figure_colormaps)(void) {
    for (int map = 0; map < IW_COLORMAPS; map++) TELL("colormap", iw_colormap_name(map), 0);
}

/* The given range is that of the values. */
void EXPORTED(figure_fit_range)(void) {
    const iw_color_scale given = given_scale(),
                         fitted = iw_color_scale_fit(given.map, given.log, given.range[0], given.range[1]);
    TELL("range", "", fitted.range[0], fitted.range[1]);
}

/* The colours along the legend, and then that of a missing value. */
void EXPORTED(figure_shades)(void) {
    const iw_color_scale scale = given_scale();
    const int count = (int)number("count");
    for (int shade = 0; shade <= count; shade++) {
        uint8_t rgb[3];
        iw_scale_color(&scale, shade < count ? (float)shade / (float)(count - 1) : NAN, rgb);
        TELL("color", "", PARTS_OF(rgb));
    }
}

void EXPORTED(figure_swatch)(void) {
    uint8_t rgb[3];
    iw_swatch((uint64_t)number("number"), rgb);
    TELL("color", "", PARTS_OF(rgb));
}

void EXPORTED(figure_label)(void) {
    TELL("label", iw_number_label(number("value"), (int)number("digits")).text, 0);
}

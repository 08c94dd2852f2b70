#include "view/picture/axes.h"

typedef struct {
    const iw_canvas *canvas;
    const iw_camera *camera;
    const iw_style *style;
    iw_vec corners[8];                           /* in pixels */
    iw_rectangle taken[3 * (IW_MOST_TICKS + 1)]; /* by text */
    int taken_count;
} sketch;

typedef struct {
    int axis, corner; /* where its edge starts; -1 if it has none */
    iw_vec outwards;
    iw_ticks ticks;
} scale;

/* The point at `value` on the edge along `axis` through a corner. */
static iw_vec on_edge(const iw_camera *camera, int corner, int axis, double value) {
    double world[3];
    iw_box_corner(camera->box, corner, world);
    world[axis] = value;
    return iw_camera_locate(camera, world);
}

static void draw_line(const sketch *self, iw_vec from, iw_vec to, iw_ink ink) {
    iw_canvas_line(self->canvas, from, to, self->style->line, ink);
}

static iw_vec across(iw_vec along) {
    return iw_unit(iw_vec_of(-along[1], along[0], 0));
}

static bool is_on_outline(const sketch *self, int corner, iw_vec outwards) {
    for (int other = 0; other < 8; other++)
        if (iw_dot(self->corners[other] - self->corners[corner], outwards) > 0.5f) return false;
    return true;
}

/* Of the edges on the outline, the one that faces down, or left if the axis is upright. */
static scale scale_for(const sketch *self, int axis) {
    const iw_camera *camera = self->camera;
    scale best = {.axis = axis, .corner = -1};
    iw_vec wanted =
        across(iw_vec_of((float)(camera->to_view[0][axis] * (camera->box[3 + axis] - camera->box[axis])),
                         (float)(camera->to_view[1][axis] * (camera->box[3 + axis] - camera->box[axis])), 0));
    if (fabsf(wanted[1]) > 1e-3f ? wanted[1] < 0 : wanted[0] > 0) wanted = -wanted;
    float length = 0;
    for (int corner = 0; corner < 8; corner++) {
        const iw_vec along = self->corners[corner | 1 << axis] - self->corners[corner];
        const iw_vec outwards = iw_dot(across(along), wanted) < 0 ? -across(along) : across(along);
        if (iw_length(along) < iw_maxf(length, self->style->em / 2) || !is_on_outline(self, corner, outwards))
            continue;
        length = iw_length(along);
        best.corner = corner;
        best.outwards = outwards;
    }
    const double low = camera->box[axis], high = camera->box[3 + axis];
    best.ticks = iw_ticks_of(low, high, IW_MOST_TICKS);
    const float pitch =
        iw_maxf(fabsf(best.outwards[1]) * (iw_widest_label(self->style, &best.ticks) + self->style->em),
                3 * self->style->em);
    best.ticks = best.corner < 0 ? (iw_ticks){0} : iw_ticks_of(low, high, (int)iw_minf(length / pitch, 9));
    /* Two labels are too few if there is room for more, since one may fall on a corner. */
    const iw_ticks finer = iw_ticks_of(low, high, (int)iw_minf(1.6f * length / pitch, 9));
    if (best.ticks.count == 2 && fabsf(best.outwards[1]) < 0.5f) best.ticks = finer;
    return best;
}

/* Whether the eye sees the inner side of the wall across `axis` at a corner. */
static bool is_far(const iw_camera *camera, int corner, int axis) {
    double world[3];
    iw_box_corner(camera->box, corner, world);
    const iw_vec outwards = (corner >> axis & 1 ? 1.0f : -1.0f) * iw_camera_axis(camera, axis);
    return iw_dot(outwards, iw_vec_of(0, 0, 1) - camera->convergence * iw_camera_view(camera, world)) <
           -1e-4f;
}

static void draw_walls(const sketch *self, const scale scales[3]) {
    for (int wall = 0; wall < 6; wall++) {
        const int normal = wall % 3, corner = wall / 3 << normal;
        for (int k = 1; k <= 2 && is_far(self->camera, corner, normal); k++) {
            const scale *ruled = &scales[(normal + k) % 3];
            const int opposite = corner | 1 << (normal + 3 - k) % 3;
            for (int t = 0; t < ruled->ticks.count; t++)
                draw_line(self, on_edge(self->camera, corner, ruled->axis, ruled->ticks.values[t]),
                          on_edge(self->camera, opposite, ruled->axis, ruled->ticks.values[t]),
                          self->style->grid);
        }
    }
    for (int corner = 0; corner < 8; corner++)
        for (int axis = 0; axis < 3; axis++)
            if (!(corner >> axis & 1) && (is_far(self->camera, corner, (axis + 1) % 3) ||
                                          is_far(self->camera, corner, (axis + 2) % 3)))
                draw_line(self, self->corners[corner], self->corners[corner | 1 << axis], self->style->edges);
}

/* Writes text beyond `from`, unless it would touch other text. Returns how far out it reaches. */
static float put_beyond(sketch *self, const char *text, iw_vec from, iw_vec outwards, bool upwards) {
    const float em = self->style->em, width = iw_minf(iw_lettering_width(self->style->font, text), 24 * em);
    const iw_vec half = upwards ? iw_vec_of(em / 2, width / 2, 0) : iw_vec_of(width / 2, em / 2, 0);
    const float depth = fabsf(outwards[0]) * half[0] + fabsf(outwards[1]) * half[1];
    const iw_vec middle = from + depth * outwards, low = middle - half - em / 8,
                 high = middle + half + em / 8;
    for (const iw_rectangle *other = self->taken; other < self->taken + self->taken_count; other++)
        if (low[0] < other->right && high[0] > other->left && low[1] < other->bottom && high[1] > other->top)
            return 0;
    self->taken[self->taken_count++] = (iw_rectangle){low[0], low[1], high[0], high[1]};
    iw_letter(self->style->font, self->canvas, text, middle, width, upwards, self->style->text);
    return 2 * depth;
}

static void draw_scale(sketch *self, const scale *ruled, const char *title) {
    const float em = self->style->em, gap = 0.6f * em;
    const iw_vec from = self->corners[ruled->corner], to = self->corners[ruled->corner | 1 << ruled->axis],
                 outwards = ruled->outwards;
    float reach = 0;
    draw_line(self, from, to, self->style->text);
    for (int t = 0; t < ruled->ticks.count; t++) {
        const iw_vec at = on_edge(self->camera, ruled->corner, ruled->axis, ruled->ticks.values[t]);
        draw_line(self, at, at + gap / 2 * outwards, self->style->text);
        /* At a corner, a label may give way along its own axis. */
        const iw_vec inwards = 0.3f * em * iw_unit((from + to) / 2 - at);
        float depth = 0;
        for (int tries = 0; tries < 3 && depth == 0; tries++)
            depth = put_beyond(self, ruled->ticks.labels[t], at + gap * outwards + (float)tries * inwards,
                               outwards, false);
        reach = iw_maxf(reach, depth);
    }
    const bool upwards = fabsf(outwards[0]) > 0.96f && iw_reads_upwards(self->style, title);
    for (int tries = 0; tries < 4; tries++)
        if (put_beyond(self, title, (from + to) / 2 + (1.7f * gap + reach + (float)tries * em) * outwards,
                       outwards, upwards) > 0)
            break;
}

iw_rectangle iw_axes_draw(const iw_canvas *canvas, const iw_camera *camera, const iw_style *style,
                          const char *const titles[3]) {
    sketch self = {.canvas = canvas, .camera = camera, .style = style};
    for (int corner = 0; corner < 8; corner++)
        self.corners[corner] = on_edge(camera, corner, 0, camera->box[3 * (corner & 1)]);
    /* A box that reaches behind the eye has no outline. */
    for (int corner = 0; corner < 8; corner++) {
        double world[3];
        iw_box_corner(camera->box, corner, world);
        if (!(iw_camera_view(camera, world)[2] * camera->convergence < 0.99f)) return IW_NO_RECTANGLE;
    }
    const scale scales[3] = {scale_for(&self, 0), scale_for(&self, 1), scale_for(&self, 2)};
    draw_walls(&self, scales);
    for (int axis = 0; axis < 3; axis++)
        if (scales[axis].corner >= 0) draw_scale(&self, &scales[axis], titles[axis]);
    iw_rectangle bounds = iw_camera_cover(camera, IW_NO_RECTANGLE);
    for (int t = 0; t < self.taken_count; t++) bounds = iw_rectangle_union(bounds, self.taken[t]);
    return bounds;
}

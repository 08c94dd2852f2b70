#include "view/framing.h"

#include "pipeline/export/patches.h"
#include "pipeline/export/series.h"
#include "view/subjects.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    const iw_geometry *geometry;
    double box[6];
} extent;

static const extent NOWHERE = {NULL, {INFINITY, INFINITY, INFINITY, -INFINITY, -INFINITY, -INFINITY}};

/* So many find a surface's box to about a thousandth. */
enum { MEASURED_TRIANGLES = 1 << 21 };

static void widen(double box[6], const double low[3], const double high[3]) {
    for (int axis = 0; axis < 3; axis++) {
        box[axis] = fmin(box[axis], low[axis]);
        box[3 + axis] = fmax(box[3 + axis], high[axis]);
    }
}

static iw_status measure_piece(void *context, iw_portion *portion, iw_error *err) {
    (void)err;
    extent *found = context;
    const iw_placer placer = iw_placer_of(found->geometry, &portion->brick);
    for (uint32_t v = 0; v < portion->patch.mesh.vertex_count; v++) {
        double world[3];
        iw_portion_place(portion, &placer, v, world);
        widen(found->box, world, world);
    }
    return IW_OK;
}

static iw_status measure_surfaces(const iw_catalogue *catalogue, const iw_settings *settings,
                                  const iw_resources *resources, extent *found, iw_error *err) {
    const iw_patch_consumer measurer = {.context = found, .in_order = measure_piece};
    const iw_sight all = {.triangles = settings->exports.pixel_error > 0 ? MEASURED_TRIANGLES : 0};
    iw_series_progress progress = {resources, 0, catalogue->count};
    const iw_resources shared = iw_series_resources(&progress);
    iw_begin_stage(&resources->monitor, "framing");
    iw_status status = IW_OK;
    for (; progress.done < catalogue->count && status == IW_OK; progress.done++) {
        const iw_card *card = &catalogue->cards[progress.done];
        found->geometry = &card->listing->header.geometry;
        status = iw_supply_subject(card, settings, &all, &measurer, &shared, err);
    }
    return status;
}

/* A region that misses the box takes its place. */
static void confine(double box[6], const double region[6]) {
    bool meet = true;
    for (int axis = 0; axis < 3; axis++) {
        box[axis] = fmax(box[axis], region[axis]);
        box[3 + axis] = fmin(box[3 + axis], region[3 + axis]);
        meet &= box[axis] <= box[3 + axis];
    }
    if (!meet) memcpy(box, region, 6 * sizeof *box);
}

iw_viewpoint iw_viewpoint_of(const iw_export_settings *wanted) {
    const iw_camera_setting *camera = &wanted->camera;
    iw_viewpoint viewpoint = {camera->azimuth,
                              camera->elevation,
                              wanted->up,
                              wanted->parallel || camera->axis >= 0,
                              camera->zoom,
                              .has_focus = wanted->has_focus,
                              .sweep = wanted->orbit};
    for (int axis = 0; axis < 3; axis++) {
        viewpoint.stretch[axis] =
            wanted->reversed >> axis & 1 ? -wanted->stretch[axis] : wanted->stretch[axis];
        viewpoint.focus[axis] = wanted->focus[axis];
    }
    if (camera->axis == wanted->up) {
        viewpoint.azimuth = -90;
        viewpoint.elevation = 90 * camera->side;
    } else if (camera->axis >= 0) {
        viewpoint.azimuth = (camera->axis == (wanted->up + 1) % 3 ? 0 : 90) + (camera->side < 0 ? 180 : 0);
        viewpoint.elevation = 0;
    }
    return viewpoint;
}

static void write_title(char title[256], const char *name, const char *unit) {
    (void)snprintf(title, 256, *unit ? "%s (%s)" : "%s", name + strspn(name, "/="), unit);
}

static const char *own_or(const char *own, const char *otherwise) {
    return !own ? otherwise : strcmp(own, "none") == 0 ? "" : own;
}

static void label_axes(const iw_header *header, const iw_export_settings *wanted, iw_framing *framing) {
    for (int axis = 0; axis < 3; axis++) {
        write_title(framing->labels[axis], iw_header_axis_name(header, axis),
                    iw_header_axis_unit(header, axis));
        framing->plan.labels[axis] = own_or(wanted->labels[axis], framing->labels[axis]);
    }
}

/* Widens `values` to those of the attribute. One that is called like a coordinate comes before that. */
static iw_status choose_colors(const iw_catalogue *catalogue, const char *name, iw_framing *framing,
                               double values[2], iw_error *err) {
    if (*name >= 'x' && *name <= 'z' && !name[1] &&
        iw_attribute_find(&catalogue->cards->listing->header, name) < 0) {
        framing->color_axis = *name - 'x';
        framing->plan.legend = framing->plan.labels[framing->color_axis];
        return IW_OK;
    }
    for (const iw_card *card = catalogue->cards; card < catalogue->cards + catalogue->count; card++) {
        const iw_header *header = &card->listing->header;
        int a = 0;
        const iw_status status = iw_attribute_require(header, name, &a, err);
        if (status != IW_OK) return iw_card_blame(card, status, err);
        if (card == catalogue->cards)
            write_title(framing->legend, header->attributes[a].name, header->attributes[a].unit);
        framing->plan.legend = header->attributes[a].categorical ? NULL : framing->legend;
        if (card->listing->bricks == 0) continue;
        values[0] = fmin(values[0], header->attributes[a].scale.low);
        values[1] = fmax(values[1], header->attributes[a].scale.high);
    }
    return IW_OK;
}

iw_status iw_framing_make(const iw_catalogue *catalogue, const iw_settings *settings,
                          const iw_resources *resources, iw_framing *framing, iw_error *err) {
    const iw_export_settings *wanted = &settings->exports;
    iw_figure_plan *plan = &framing->plan;
    *framing = (iw_framing){.plan = {(int)wanted->size[0], (int)wanted->size[1], wanted->background == 1,
                                     wanted->plain, (int)wanted->font_size,
                                     .viewpoint = iw_viewpoint_of(wanted), .title = wanted->title},
                            .color = wanted->color,
                            .color_axis = -1};
    label_axes(&catalogue->cards->listing->header, wanted, framing);
    extent domain = NOWHERE, surfaces = NOWHERE;
    bool tight = wanted->fit == IW_FIT_SURFACE;
    for (const iw_card *card = catalogue->cards; card < catalogue->cards + catalogue->count; card++) {
        double low[3], high[3];
        iw_domain_bounds(&card->listing->header.geometry, low, high);
        widen(domain.box, low, high);
        tight |= wanted->fit == IW_FIT_AUTO && !wanted->has_box && card->listing->header.of_mesh;
    }
    double values[2] = {NAN, NAN};
    iw_status status = wanted->color ? choose_colors(catalogue, wanted->color, framing, values, err) : IW_OK;
    if (status == IW_OK && resources && (tight || (framing->color_axis >= 0 && !wanted->has_range)))
        status = measure_surfaces(catalogue, settings, resources, &surfaces, err);
    if (surfaces.box[0] > surfaces.box[3]) surfaces = domain;
    /* A mesh's grid only holds it, and has no walls that mean anything. */
    framing->copies =
        iw_copies_of(tight && catalogue->cards->listing->header.of_mesh ? surfaces.box : domain.box,
                     wanted->mirrors.axes, wanted->mirrors.at, wanted->repeats);
    if (wanted->has_region) {
        confine(domain.box, wanted->region);
        confine(surfaces.box, wanted->region);
    }
    iw_copies_cover(&framing->copies, domain.box);
    iw_copies_cover(&framing->copies, surfaces.box);
    memcpy(plan->box, wanted->has_box ? wanted->box : tight ? surfaces.box : domain.box, sizeof plan->box);
    for (int end = 0; end < 2 && framing->color_axis >= 0; end++)
        values[end] = surfaces.box[3 * end + framing->color_axis];
    if (plan->legend) plan->legend = own_or(wanted->color_label, plan->legend);
    if (status != IW_OK || !wanted->color) return status;
    return iw_color_scale_choose(wanted->color, wanted->colormap, wanted->log,
                                 wanted->has_range ? wanted->range : NULL, values[0], values[1], &plan->scale,
                                 err);
}

iw_coloring iw_framing_coloring(const iw_framing *framing, const iw_header *header) {
    const int axis = framing->color_axis,
              attribute = framing->color && axis < 0 ? iw_attribute_find(header, framing->color) : -1;
    return (iw_coloring){attribute, axis, attribute >= 0 && header->attributes[attribute].categorical,
                         framing->plan.scale};
}

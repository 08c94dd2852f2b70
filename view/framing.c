#include "view/framing.h"

#include "pipeline/export/patches.h"
#include "pipeline/export/series.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    const iw_geometry *geometry;
    double box[6];
} extent;

static const extent NOWHERE = {NULL, {INFINITY, INFINITY, INFINITY, -INFINITY, -INFINITY, -INFINITY}};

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
    iw_series_progress progress = {resources, 0, catalogue->count};
    const iw_resources shared = iw_series_resources(&progress);
    iw_status status = IW_OK;
    for (; progress.done < catalogue->count && status == IW_OK; progress.done++) {
        const iw_card *card = &catalogue->cards[progress.done];
        found->geometry = &card->listing->header.geometry;
        status = iw_decode_patches(card, settings, &measurer, &shared, err);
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

static iw_viewpoint viewpoint_of(const iw_export_settings *wanted) {
    const iw_camera_setting *camera = &wanted->camera;
    iw_viewpoint viewpoint = {camera->azimuth, camera->elevation,
                              wanted->up,      wanted->parallel || camera->axis >= 0,
                              camera->zoom,    {wanted->stretch[0], wanted->stretch[1], wanted->stretch[2]}};
    if (camera->axis == wanted->up) {
        viewpoint.azimuth = -90;
        viewpoint.elevation = 90 * camera->side;
    } else if (camera->axis >= 0) {
        viewpoint.azimuth = (camera->axis == (wanted->up + 1) % 3 ? 0 : 90) + (camera->side < 0 ? 180 : 0);
        viewpoint.elevation = 0;
    }
    return viewpoint;
}

static void set_legend(iw_framing *framing, const char *name, const char *unit) {
    (void)snprintf(framing->legend, sizeof framing->legend, *unit ? "%s (%s)" : "%s", name + (*name == '/'),
                   unit);
    framing->plan.legend = framing->legend;
}

/* An attribute that is called like a coordinate comes first. */
static iw_status choose_colors(const iw_catalogue *catalogue, const char *name, iw_framing *framing,
                               iw_error *err) {
    if (*name >= 'x' && *name <= 'z' && !name[1] &&
        iw_attribute_find(&catalogue->cards->listing->header, name) < 0) {
        framing->color_axis = *name - 'x';
        set_legend(framing, name, framing->plan.length_unit);
        return IW_OK;
    }
    for (const iw_card *card = catalogue->cards; card < catalogue->cards + catalogue->count; card++) {
        const iw_header *header = &card->listing->header;
        int a = 0;
        const iw_status status = iw_attribute_require(header, name, &a, err);
        if (status != IW_OK) return iw_card_blame(card, status, err);
        if (card == catalogue->cards)
            set_legend(framing, header->attributes[a].name, header->attributes[a].unit);
        if (card->listing->bricks == 0) continue;
        framing->plan.range[0] = fmin(framing->plan.range[0], header->attributes[a].scale.low);
        framing->plan.range[1] = fmax(framing->plan.range[1], header->attributes[a].scale.high);
    }
    return IW_OK;
}

iw_status iw_framing_make(const iw_catalogue *catalogue, const iw_settings *settings,
                          const iw_resources *resources, iw_framing *framing, iw_error *err) {
    const iw_export_settings *wanted = &settings->exports;
    iw_figure_plan *plan = &framing->plan;
    *framing = (iw_framing){
        .plan = {(int)wanted->size[0], (int)wanted->size[1], wanted->background == 1, wanted->plain,
                 .viewpoint = viewpoint_of(wanted),
                 .length_unit = iw_header_text(&catalogue->cards->listing->header, IW_TEXT_LENGTH_UNIT),
                 .range = {NAN, NAN}},
        .color = wanted->color,
        .color_axis = -1};
    extent domain = NOWHERE, surfaces = NOWHERE;
    bool tight = wanted->fit == IW_FIT_SURFACE;
    for (const iw_card *card = catalogue->cards; card < catalogue->cards + catalogue->count; card++) {
        double low[3], high[3];
        iw_domain_bounds(&card->listing->header.geometry, low, high);
        widen(domain.box, low, high);
        tight |= wanted->fit == IW_FIT_AUTO && card->listing->header.of_mesh;
    }
    iw_status status = wanted->color ? choose_colors(catalogue, wanted->color, framing, err) : IW_OK;
    if (status == IW_OK && resources && (tight || (framing->color_axis >= 0 && !wanted->has_range)))
        status = measure_surfaces(catalogue, settings, resources, &surfaces, err);
    if (surfaces.box[0] > surfaces.box[3]) surfaces = domain;
    if (wanted->has_region) {
        confine(domain.box, wanted->region);
        confine(surfaces.box, wanted->region);
    }
    memcpy(plan->box, tight ? surfaces.box : domain.box, sizeof plan->box);
    for (int end = 0; end < 2; end++) {
        if (framing->color_axis >= 0) plan->range[end] = surfaces.box[3 * end + framing->color_axis];
        if (wanted->has_range) plan->range[end] = wanted->range[end];
    }
    return status;
}

iw_coloring iw_framing_coloring(const iw_framing *framing, const iw_header *header, int paint) {
    const int axis = framing->color_axis,
              attribute = framing->color && axis < 0 ? iw_attribute_find(header, framing->color) : -1;
    return (iw_coloring){attribute, axis, paint, {framing->plan.range[0], framing->plan.range[1]}};
}

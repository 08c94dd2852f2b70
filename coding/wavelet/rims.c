#include "coding/wavelet/rims.h"

#include "core/alloc.h"

enum { FINEST_CREASE_LOG = 16 * 3 };

iw_mesh_traits iw_code_mesh_traits(iw_model *model, iw_mesh_traits traits) {
    traits.zoom = (int)iw_model_uniform(model, IW_MOST_ZOOM + 1, (uint32_t)traits.zoom);
    if (iw_model_uniform(model, 2, traits.crease_log != 0))
        traits.crease_log =
            FINEST_CREASE_LOG +
            (int)iw_model_uniform(model, 256, (uint32_t)(traits.crease_log - FINEST_CREASE_LOG));
    return traits;
}

typedef struct {
    iw_model *model;
    iw_curve_quality quality;
    iw_fix last;         /* the last corner, or start of a loop */
    uint32_t typical[2]; /* the way to the next, in quanta: within a loop, and to a new one */
    uint32_t point_count;
    iw_curve_list *list;
} rim_coder;

static iw_fix code_corner(rim_coder *c, bool starts_loop, const iw_curve_point *goal) {
    const int64_t quantum = iw_exp16(c->quality.tolerance - 12);
    uint32_t *typical = &c->typical[starts_loop];
    int64_t sum = 0;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t way = goal ? goal->at.at[axis] - c->last.at[axis] : 0;
        const int64_t quanta = iw_model_plain_signed(c->model, *typical, iw_nearest_quanta(way, quantum));
        c->last.at[axis] += quantum * quanta;
        sum += iw_abs(quanta);
    }
    *typical = (uint32_t)iw_min((*typical + sum / 3) / 2, 1 << 20);
    return c->last = iw_fix_limit(c->last);
}

/* `sources` are the loop's curves, or null. A corner is named by the curve that starts there. */
static iw_status code_loop(rim_coder *c, const iw_curve *sources) {
    iw_curve_list *list = c->list;
    uint32_t count = 0;
    while (sources && sources[count].ends[1] != sources[0].ends[0]) count++;
    count = (uint32_t)iw_min(iw_model_gamma(c->model, count), IW_MOST_GROUP_POINTS) + 1;
    const iw_fix start = code_corner(c, true, sources ? sources->points : NULL);
    for (uint32_t k = 0, first = (uint32_t)list->count; k < count; k++) {
        iw_fix ends[2] = {c->last, start};
        if (k + 1 < count) ends[1] = code_corner(c, false, sources ? sources[k + 1].points : NULL);
        if (!IW_RESERVE(list->curves, list->capacity, list->count + 1)) return IW_ERR_MEMORY;
        iw_curve *curve = &list->curves[list->count++];
        *curve = (iw_curve){.closed = count == 1, .ends = {first + k, first + (k + 1) % count}};
        const iw_status status = iw_code_curve_between(c->model, c->quality, ends,
                                                       count == 1   ? 5
                                                       : count == 2 ? 3
                                                                    : 2,
                                                       sources ? &sources[k] : NULL, curve);
        if (status != IW_OK) return status;
        c->point_count += curve->count;
        if (c->point_count > IW_MOST_GROUP_POINTS || !iw_curve_points_fit(c->quality, c->point_count))
            return IW_ERR_CORRUPT;
    }
    return IW_OK;
}

iw_status iw_code_rims(iw_model *model, iw_curve_quality quality, const iw_boundary *sources,
                       iw_boundary *boundary) {
    const iw_curve_list *given = sources ? &sources->groups[IW_RIM_GROUP] : NULL;
    rim_coder c = {
        .model = model, .quality.most_points = quality.most_points, .list = &boundary->groups[IW_RIM_GROUP]};
    iw_status status = IW_OK;
    while (status == IW_OK && iw_model_uniform(model, 2, given && c.list->count < given->count)) {
        if (c.list->count == 0) {
            c.quality.tolerance = iw_code_curve_tolerance(model, quality.tolerance);
            c.quality.spacing =
                IW_CELL_LOG +
                4 * (int)iw_model_uniform(model, 64, (uint32_t)(quality.spacing - IW_CELL_LOG) / 4);
            c.typical[0] = (uint32_t)((int64_t)4 * IW_FIXED_ONE / iw_exp16(c.quality.tolerance));
            c.typical[1] = 16 * c.typical[0];
        }
        status = code_loop(&c, given ? given->curves + c.list->count : NULL);
    }
    return status;
}

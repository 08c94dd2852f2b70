/* Blocks of one rectilinear grid that each bring their own coordinates. */
#include "volume/blocks/hierarchy.h"

#include "core/order.h"

#include <math.h>
#include <stdlib.h>

#define SAME_POSITION 0.05 /* of the finest cell: what rounded coordinates may differ by */
#define GAP 1.9            /* a cell about twice as wide as those beside it stands for a missing layer */

static double position(const iw_placement *place, int axis, int64_t i) {
    if (place->nodes[axis]) return place->nodes[axis][i];
    if (place->edges[axis]) return (place->edges[axis][i] + place->edges[axis][i + 1]) / 2;
    return place->origin[axis] + ((double)i + place->offset[axis]) * place->basis[axis][axis];
}

/* The different positions along an axis, ascending; `*slack` is what counts as the same. */
static iw_numbers gather_positions(iw_input *in, const iw_stored_piece *pieces, const iw_placement *places,
                                   size_t count, int axis, double *slack) {
    iw_numbers all = {0};
    size_t total = 0;
    for (size_t b = 0; b < count; b++) total += iw_box_size(&pieces[b].box, axis);
    if (!IW_ARENA_NEW(&in->arena, all.at, total)) return all;
    double finest = INFINITY;
    for (size_t b = 0, n = 0; b < count; b++)
        for (int64_t i = 0; i < pieces[b].box.high[axis]; i++, n++) {
            all.at[n] = position(places + b, axis, i);
            if (i > 0) finest = fmin(finest, all.at[n] - all.at[n - 1]);
            if (!isfinite(all.at[n])) return all;
        }
    *slack = isinf(finest) ? 0 : SAME_POSITION * finest;
    qsort(all.at, total, sizeof *all.at, iw_rising_doubles);
    for (size_t n = 0; n < total; n++)
        if (n == 0 || all.at[n] - all.at[all.count - 1] > *slack) all.at[all.count++] = all.at[n];
    return all;
}

static bool find_place(iw_stored_piece *piece, const iw_placement *place, int axis, iw_numbers all,
                       double slack) {
    const size_t size = iw_box_size(&piece->box, axis);
    size_t first = 0;
    while (first < all.count && all.at[first] < position(place, axis, 0) - slack) first++;
    if (first + size > all.count || iw_axis_is_skewed(place->basis[axis], axis)) return false;
    for (size_t i = 0; i < size; i++)
        if (!(fabs(all.at[first + i] - position(place, axis, (int64_t)i)) <= slack)) return false;
    piece->box.low[axis] = (int64_t)first;
    piece->box.high[axis] = (int64_t)(first + size);
    return true;
}

/* Blocks that stand apart would otherwise be bridged by one long cell. */
static bool has_gap(const iw_stored_piece *pieces, size_t count, int axis, iw_numbers all) {
    for (size_t b = 0; b < count; b++) {
        const size_t i = (size_t)pieces[b].box.low[axis];
        if (i > 1 && i + 1 < all.count &&
            all.at[i] - all.at[i - 1] > GAP * fmax(all.at[i + 1] - all.at[i], all.at[i - 1] - all.at[i - 2]))
            return true;
    }
    return false;
}

iw_status iw_tiling_join(iw_input *in, iw_stored_piece *pieces, const iw_placement *places, size_t count,
                         iw_variable *variable) {
    for (size_t b = 0; b < count; b++)
        if (places[b].points)
            return iw_refuse(in,
                             "it has %zu blocks on curvilinear grids, and only one such block can be read; "
                             "describe each in a file of its own",
                             count);
    int64_t samples[3];
    for (int axis = 0; axis < 3; axis++) {
        double slack = 0;
        const iw_numbers all = gather_positions(in, pieces, places, count, axis, &slack);
        bool fits = true;
        for (size_t b = 0; b < count && fits; b++)
            fits = places[b].coordinates == places[0].coordinates &&
                   find_place(pieces + b, places + b, axis, all, slack);
        if (!fits || has_gap(pieces, count, axis, all))
            return iw_refuse(in, "its %zu blocks do not make up one rectilinear grid of one resolution",
                             count);
        samples[axis] = (int64_t)all.count;
        variable->place.nodes[axis] = all.at;
        variable->place.offset[axis] = places[0].edges[axis] ? 0.5 : places[0].offset[axis];
    }
    variable->place.coordinates = places[0].coordinates;
    variable->place.reason = iw_text(in, "%s; %zu blocks", places[0].reason, count);
    return iw_pieces_join(in, pieces, count, samples, variable);
}

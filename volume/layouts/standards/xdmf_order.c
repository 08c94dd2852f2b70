/* The order of the triples of XDMF's ORIGIN_DXDYDZ. XDMF's own library and ParaView read them as z, y, x and
 * VisIt as x, y, z, and writers follow either. */
#include "volume/input/other_files.h"
#include "volume/layouts/hints/hints.h"
#include "volume/layouts/standards/xdmf.h"

#include <math.h>

static iw_placement in_order(const iw_placement *zyx, iw_triple_order order) {
    iw_placement place = *zyx;
    for (int axis = 0; axis < 3 && order == IW_TRIPLES_XYZ; axis += 2)
        iw_place_evenly(&place, axis, zyx->origin[2 - axis], zyx->basis[2 - axis][2 - axis],
                        zyx->offset[axis]);
    return place;
}

static iw_triple_order the_one_of(bool zyx, bool xyz) {
    return zyx == xyz ? IW_TRIPLES_AUTO : zyx ? IW_TRIPLES_ZYX : IW_TRIPLES_XYZ;
}

static bool order_matters(const iw_field_options *options, const iw_placement *places, size_t count) {
    const bool overridden = count == 1;
    for (const iw_placement *place = places; place < places + count; place++)
        if ((place->origin[0] != place->origin[2] && !(overridden && options->has_origin)) ||
            (place->basis[0][0] != place->basis[2][2] && !(overridden && options->has_spacing)))
            return true;
    return false;
}

/* Whether blocks fill their bounding box, with or without shared nodes. */
static bool blocks_abut(const iw_stored_piece *pieces, const iw_placement *places, size_t count,
                        iw_triple_order order) {
    for (int shared = 0; shared < 2; shared++) {
        double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY},
               filled = 0;
        for (size_t b = 0; b < count; b++) {
            const iw_placement place = in_order(places + b, order);
            double volume = 1;
            for (int axis = 0; axis < 3; axis++) {
                const double side = (double)(pieces[b].box.high[axis] - shared) * place.basis[axis][axis];
                low[axis] = fmin(low[axis], place.origin[axis] + fmin(side, 0));
                high[axis] = fmax(high[axis], place.origin[axis] + fmax(side, 0));
                volume *= fabs(side);
            }
            filled += volume;
        }
        if (fabs((high[0] - low[0]) * (high[1] - low[1]) * (high[2] - low[2]) - filled) < 1e-4 * filled)
            return true;
    }
    return false;
}

static bool is_near(double a, double b, double spacing) {
    return fabs(a - b) <= 1e-3 * fabs(spacing);
}

/* Whether a list of coordinates or an attribute such as dx, beside or above the array, bears an axis out. */
static bool is_borne_out(iw_input *in, const iw_h5 *h5, const iw_stored_piece *piece,
                         const iw_placement *place, int axis) {
    const double spacing = place->basis[axis][axis];
    for (const char *group = iw_above(in, piece->path); group; group = iw_above(in, group)) {
        const char *names = IW_AXIS_LISTS[axis];
        for (iw_word name; iw_next_word(&names, name);) {
            const char *path = iw_h5_join(h5, group, name);
            iw_view view;
            if (!iw_h5_shape(h5, path, &view) || view.rank != 1) continue;
            const iw_numbers list = iw_h5_numbers(h5, path, NULL);
            const int64_t spare = (int64_t)list.count - piece->box.high[axis];
            if (list.count < 2 || spare < 0 || spare > 1) continue;
            return is_near(list.at[1] - list.at[0], spacing, spacing) &&
                   is_near(list.at[0], place->origin[axis] + (spare ? 0 : place->offset[axis] * spacing),
                           spacing);
        }
        const double given = iw_h5_number(h5, group, axis ? "dz" : "dx", NAN);
        if (!isnan(given)) return is_near(given, spacing, spacing);
    }
    return false;
}

static iw_status order_by_data(iw_input *in, const iw_stored_piece *piece, const iw_placement *zyx,
                               iw_triple_order *order) {
    if (piece->source) return IW_OK;
    const iw_h5 *h5 = NULL;
    const iw_status status = iw_input_open(in, piece->file, &h5);
    if (status != IW_OK) return status;
    const iw_placement xyz = in_order(zyx, IW_TRIPLES_XYZ);
    *order = the_one_of(is_borne_out(in, h5, piece, zyx, 0) && is_borne_out(in, h5, piece, zyx, 2),
                        is_borne_out(in, h5, piece, &xyz, 0) && is_borne_out(in, h5, piece, &xyz, 2));
    return IW_OK;
}

iw_status iw_xdmf_settle_order(iw_input *in, const iw_stored_piece *pieces, iw_placement *places,
                               size_t count) {
    if (!order_matters(in->options, places, count)) return IW_OK;
    iw_triple_order order = in->options->xdmf_order;
    if (!order && count > 1)
        order = the_one_of(blocks_abut(pieces, places, count, IW_TRIPLES_ZYX),
                           blocks_abut(pieces, places, count, IW_TRIPLES_XYZ));
    const iw_status status = order ? IW_OK : order_by_data(in, pieces, places, &order);
    if (status != IW_OK) return status;
    for (size_t b = 0; b < count; b++) places[b] = in_order(places + b, order);
    places->reason = iw_text(in, "%s, read as %s", places->reason,
                             order == IW_TRIPLES_XYZ ? "x, y, z"
                             : order                 ? "z, y, x"
                                     : "z, y, x like ParaView (VisIt's way is --xdmf-order xyz)");
    return IW_OK;
}

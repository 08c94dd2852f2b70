#include "coding/wavelet/curve.h"

static iw_curve_point source_at(const iw_curve *source, double place) {
    const uint32_t segment = (uint32_t)iw_min((int64_t)place, source->count - 2);
    const iw_fix from = source->points[segment].at, along = iw_fix_sub(source->points[segment + 1].at, from);
    const int64_t share = (int64_t)((place - segment) * IW_FIXED_ONE + 0.5);
    return (iw_curve_point){
        .at = iw_fix_add(from, iw_fix_scale(along, share)),
        .place = place,
        .fineness = (int)iw_max(source->points[segment].fineness, source->points[segment + 1].fineness)};
}

static double distance_from(const iw_curve_point ends[2], iw_fix point) {
    const iw_fix chord = iw_fix_sub(ends[1].at, ends[0].at), out = iw_fix_sub(point, ends[0].at);
    const double length2 = (double)iw_fix_wide_dot(chord, chord), along = (double)iw_fix_wide_dot(out, chord);
    const double share = along <= 0 ? 0 : along >= length2 ? 1 : along / length2;
    const double squared = (double)iw_fix_wide_dot(out, out) - share * (2 * along - share * length2);
    return squared > 0 ? sqrt(squared) : 0;
}

double iw_curve_farthest(const iw_curve *source, const iw_curve_point ends[2], iw_curve_point *farthest) {
    double largest = 0;
    *farthest = source_at(source, (ends[0].place + ends[1].place) / 2);
    for (uint32_t k = (uint32_t)ends[0].place + 1; k < ends[1].place; k++) {
        const int fineness = source->points[k].fineness;
        const double distance = distance_from(ends, source->points[k].at) * (1 << 2 * fineness);
        if (distance <= largest) continue;
        largest = distance;
        *farthest = (iw_curve_point){.at = source->points[k].at, .place = k, .fineness = fineness};
    }
    return largest;
}

/* Positive on the side of the bisector where the segment ends. */
static double side_of(const iw_curve_point ends[2], iw_fix point) {
    const iw_fix doubled = iw_fix_add(iw_fix_sub(point, ends[0].at), iw_fix_sub(point, ends[1].at));
    return (double)iw_fix_wide_dot(doubled, iw_fix_sub(ends[1].at, ends[0].at));
}

bool iw_curve_crossing(const iw_curve *source, const iw_curve_point ends[2], iw_curve_point *crossing) {
    double largest = -1, place = ends[0].place, side = side_of(ends, source_at(source, place).at);
    while (place < ends[1].place) {
        const double whole = (uint32_t)place + 1, next_place = whole < ends[1].place ? whole : ends[1].place;
        const double next_side = side_of(ends, source_at(source, next_place).at);
        if ((side < 0) != (next_side < 0)) {
            const iw_curve_point point =
                source_at(source, place + (next_place - place) * (side / (side - next_side)));
            const double distance = distance_from(ends, point.at);
            if (distance > largest) *crossing = point;
            if (distance > largest) largest = distance;
        }
        place = next_place;
        side = next_side;
    }
    return largest >= 0;
}

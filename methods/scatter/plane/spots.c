#include "methods/scatter/plane/spots.h"

#include "core/alloc.h"
#include "methods/scatter/plane/order.h"

enum { UNLIKE_SIDES = 20 }; /* as a power of two */

static void choose_scales(const double (*samples)[3], size_t count, iw_spots *spots) {
    int sides[3];
    for (int axis = 0; axis < 3; axis++) spots->low[axis] = spots->high[axis] = samples[0][axis];
    for (size_t i = 0; i < count; i++)
        for (int axis = 0; axis < 3; axis++) {
            if (samples[i][axis] < spots->low[axis]) spots->low[axis] = samples[i][axis];
            if (samples[i][axis] > spots->high[axis]) spots->high[axis] = samples[i][axis];
        }
    for (int axis = 0; axis < 3; axis++) {
        (void)frexp(fmax(-spots->low[axis], spots->high[axis]), &spots->exponents[axis]);
        (void)frexp(iw_spots_scale(spots, axis, spots->high[axis]) -
                        iw_spots_scale(spots, axis, spots->low[axis]),
                    &sides[axis]);
        sides[axis] += spots->exponents[axis];
    }
    int stretch = sides[0] - sides[1];
    if (stretch <= UNLIKE_SIDES && stretch >= -UNLIKE_SIDES) stretch = 0;
    if (spots->exponents[0] < spots->exponents[1] + stretch)
        spots->exponents[0] = spots->exponents[1] + stretch;
    spots->exponents[1] = spots->exponents[0] - stretch;
    for (int axis = 0; axis < 3; axis++) {
        spots->low[axis] = iw_spots_scale(spots, axis, spots->low[axis]);
        spots->high[axis] = iw_spots_scale(spots, axis, spots->high[axis]);
        if (axis == 2) break;
        spots->low[axis] = iw_snapped(spots->low[axis]);
        spots->high[axis] = iw_snapped(spots->high[axis]);
    }
}

static double scaled(const iw_spots *spots, const double sample[3], int axis) {
    return iw_snapped(iw_spots_scale(spots, axis, sample[axis]));
}

/* How many of the items, which rise in y, make the next strip. A grid's row makes one of its own. */
static size_t strip_length(const iw_keyed *items, size_t count, size_t wanted) {
    size_t length = 0, row = 0;
    while (length < count && length < wanted && (row < 2 || 8 * row < wanted))
        for (row = 1, length++; length < count && items[length].key == items[length - 1].key; length++) row++;
    return length;
}

/* Appends the samples, which rise in x and then in y. */
static void merge_repeats(const double (*samples)[3], const iw_keyed *items, size_t count, iw_repeats repeats,
                          iw_spots *spots) {
    for (size_t i = 0, end = 0; i < count; i = end) {
        const double *sample = samples[items[i].index];
        iw_spot_height spot = {scaled(spots, sample, 0), scaled(spots, sample, 1),
                               iw_spots_scale(spots, 2, sample[2]), 0};
        double low = spot.z, high = spot.z, excess = 0;
        for (end = i + 1; end < count && items[end].key == items[i].key &&
                          scaled(spots, samples[items[end].index], 1) == spot.y;
             end++) {
            const double z = iw_spots_scale(spots, 2, samples[items[end].index][2]);
            low = fmin(low, z);
            high = fmax(high, z);
            excess += z - spot.z;
        }
        if (low < high) {
            spot.z = repeats == IW_REPEATS_MEAN ? spot.z + excess / (double)(end - i) : (low + high) / 2;
            spot.spread = fmax(high - spot.z, spot.z - low);
        }
        spots->at[spots->count++] = spot;
    }
}

static void finish_strip(iw_spots *spots, iw_strip *strip) {
    strip->count = spots->count - strip->first;
    strip->left = spots->at[strip->first].x;
    const double width = spots->at[spots->count - 1].x - strip->left;
    strip->density = width > 0 ? strip->count / width : 0;
    uint32_t filled = strip->first;
    for (uint32_t s = strip->first; s < spots->count; s++)
        for (const uint32_t part = strip->first + iw_strip_part(strip, spots->at[s].x); filled <= part;)
            spots->shortcuts[filled++] = s;
    while (filled <= spots->count) spots->shortcuts[filled++] = spots->count;
}

static bool sort_into_strips(const double (*samples)[3], size_t count, iw_repeats repeats, iw_keyed *items,
                             iw_spots *spots) {
    for (size_t i = 0; i < count; i++)
        items[i] = (iw_keyed){iw_sort_key(scaled(spots, samples[i], 1)), (uint32_t)i};
    iw_sort_keyed(items, items + count, count);
    /* Strips are about as high as their spots are apart. */
    const double shape = (spots->high[0] - spots->low[0]) / (spots->high[1] - spots->low[1]);
    const size_t wanted = 1 + (size_t)fmin(sqrt((double)count * shape), (double)count);
    size_t capacity = 0;
    for (size_t first = 0, length = 0; first < count; first += length) {
        iw_keyed *part = items + first;
        length = strip_length(part, count - first, wanted);
        if (!IW_RESERVE(spots->strips, capacity, spots->strip_count + 1)) return false;
        iw_strip *strip = &spots->strips[spots->strip_count++];
        *strip = (iw_strip){.low = scaled(spots, samples[part[0].index], 1),
                            .high = scaled(spots, samples[part[length - 1].index], 1),
                            .first = spots->count};
        for (size_t i = 0; i < length; i++)
            part[i].key = iw_sort_key(scaled(spots, samples[part[i].index], 0));
        iw_sort_keyed(part, items + count, length);
        merge_repeats(samples, part, length, repeats, spots);
        finish_strip(spots, strip);
    }
    spots->repeats = (uint32_t)count - spots->count;
    return true;
}

static void extend_hull(iw_spots *spots, uint32_t fixed, uint32_t next) {
    const uint32_t *hull = spots->hull;
    uint32_t count = spots->hull_count;
    while (count > fixed &&
           iw_turn(&spots->at[hull[count - 2]], &spots->at[hull[count - 1]], &spots->at[next]) <= 0)
        count--;
    spots->hull[count] = next;
    spots->hull_count = count + 1;
}

/* Up the right side and down the left, by y and then x. */
static void find_hull(iw_keyed *items, iw_spots *spots) {
    const uint32_t count = spots->count;
    for (uint32_t s = 0; s < count; s++) items[s] = (iw_keyed){iw_sort_key(spots->at[s].y), s};
    for (const iw_strip *strip = spots->strips; strip < spots->strips + spots->strip_count; strip++)
        iw_sort_keyed(items + strip->first, items + count, strip->count);
    for (uint32_t i = 0; i < count; i++) extend_hull(spots, 1, items[i].index);
    const uint32_t right_side = spots->hull_count;
    for (uint32_t i = count - 1; i-- > 0;) extend_hull(spots, right_side, items[i].index);
    spots->hull_count--;
}

static bool has_area(const iw_spots *spots) {
    const uint32_t *hull = spots->hull;
    double area = 0;
    for (uint32_t i = 2; i < spots->hull_count; i++)
        area += iw_turn(&spots->at[hull[0]], &spots->at[hull[i - 1]], &spots->at[hull[i]]) / 2;
    const double length = hypot(spots->high[0] - spots->low[0], spots->high[1] - spots->low[1]);
    /* A box that is only roundings wide has been made square, and then is only roundings long too. */
    return area > 0 && length > IW_SPOT_ROUNDING / 8 && !iw_is_rounding(area / length, length);
}

iw_status iw_spots_make(const double (*samples)[3], size_t count, iw_repeats repeats, iw_spots *spots,
                        iw_error *err) {
    *spots = (iw_spots){0};
    if (count < 3) return iw_fail(err, IW_ERR_INPUT, "a surface needs three points, and this has %zu", count);
    if (count > IW_MOST_SPOTS) return iw_fail(err, IW_ERR_INPUT, "more than %d points", IW_MOST_SPOTS);
    choose_scales(samples, count, spots);
    iw_keyed *items = NULL;
    const bool made = IW_NEW(items, 2 * count) && IW_NEW(spots->at, count) &&
                      IW_NEW(spots->shortcuts, count + 1) && IW_NEW(spots->hull, 2 * count) &&
                      sort_into_strips(samples, count, repeats, items, spots);
    if (made) find_hull(items, spots);
    iw_free(items);
    if (!made) return iw_fail_memory(err);
    if (has_area(spots)) return IW_OK;
    return iw_fail(err, IW_ERR_INPUT, "all points have their x and y on one line, so they cover no area");
}

void iw_spots_free(iw_spots *spots) {
    IW_FREE(spots->at, spots->strips, spots->shortcuts, spots->hull);
    *spots = (iw_spots){0};
}

uint32_t iw_spot_near(const iw_spots *spots, double x, double y) {
    const iw_strip *strip = spots->strips + iw_strip_from(spots, y);
    if (strip == spots->strips + spots->strip_count ||
        (strip > spots->strips && y - strip[-1].high < strip->low - y))
        strip--;
    const uint32_t s = iw_spot_from(spots, strip, x);
    const bool before =
        s == strip->first + strip->count || (s > strip->first && x - spots->at[s - 1].x < spots->at[s].x - x);
    return s - before;
}

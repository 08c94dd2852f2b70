/* A circle holds a stretch of the row. So a triangle is in the cavities of one stretch of samples, and an
 * edge bounds those of the samples that the circle on one side holds and that on the other does not. The
 * terms are those of sibson.c. */
#include "methods/scatter/plane/sibson_row.h"

#include "core/alloc.h"
#include "methods/scatter/plane/spots.h"

/* Sharing pays from so many triangles in a cavity, and so many samples. */
enum { CROWDED = 24, LEAST_SHARED = 4 };

/* The samples from `first` to before `end`, whose cavities hold the triangle of that half-edge. */
typedef struct iw_stretch {
    uint32_t edge, first, end;
} stretch;

bool iw_sibson_row_create(iw_sibson_row *row, const iw_tin *tin, uint32_t spot_count, const double *xs,
                          uint32_t count) {
    *row = (iw_sibson_row){.xs = xs, .count = count, .vectors = iw_cpu_vectors()};
    return iw_sibson_create(&row->sibson, tin, spot_count) && IW_NEW(row->values, count) &&
           IW_NEW(row->outside, count) && IW_NEW(row->areas, count) && IW_NEW(row->alone, count);
}

void iw_sibson_row_free(iw_sibson_row *row) {
    iw_sibson_free(&row->sibson);
    IW_FREE(row->values, row->outside, row->areas, row->alone, row->stack);
    *row = (iw_sibson_row){0};
}

static bool circle_holds(const iw_sibson_row *row, uint32_t edge, uint32_t sample, double y) {
    const iw_tin *tin = row->sibson.tin;
    return iw_in_circle(iw_tin_spot(tin, edge), iw_tin_spot(tin, iw_next_corner(edge)),
                        iw_tin_spot(tin, iw_previous_corner(edge)),
                        &(iw_spot_height){.x = row->xs[sample], .y = y}) > 0;
}

static uint32_t first_from(const double *xs, uint32_t first, uint32_t end, double x) {
    for (uint32_t left = end - first; left > 1; left -= left / 2)
        first += xs[first + left / 2 - 1] < x ? left / 2 : 0;
    return first + (first < end && xs[first] < x);
}

/* Cuts a stretch down to the samples that its triangle's circle holds: roughly by the chord, then exactly. */
static stretch within_circle(const iw_sibson_row *row, stretch s, double y) {
    const bool from_first = circle_holds(row, s.edge, s.first, y),
               to_last = circle_holds(row, s.edge, s.end - 1, y);
    if (from_first && to_last) return s;
    const iw_tin *tin = row->sibson.tin;
    const iw_spot_height *a = iw_tin_spot(tin, s.edge);
    double centre[2];
    iw_circle_centre(a, iw_tin_spot(tin, iw_next_corner(s.edge)),
                     iw_tin_spot(tin, iw_previous_corner(s.edge)), centre);
    const double reach = iw_circle_reach(centre), rise = y - a->y - centre[1],
                 half = sqrt(fmax(reach * reach - rise * rise, 0));
    if (!from_first) s.first = first_from(row->xs, s.first, s.end, a->x + centre[0] - half);
    if (!to_last) s.end = first_from(row->xs, s.first, s.end, a->x + centre[0] + half);
    while (!from_first && s.first < s.end && !circle_holds(row, s.edge, s.first, y)) s.first++;
    while (!to_last && s.first < s.end && !circle_holds(row, s.edge, s.end - 1, y)) s.end--;
    return s;
}

/* A triangle's terms are linear along the row. */
IW_INLINE void add_triangle(iw_sibson_row *row, stretch s, double y) {
    const iw_tin *tin = row->sibson.tin;
    const double *restrict xs = row->xs, start = xs[s.first];
    double *restrict sums = row->values, slope = 0;
    const double value = iw_sibson_inner_terms(tin, s.edge, &(iw_spot_height){.x = start, .y = y}, &slope);
    for (size_t i = s.first; i < s.end; i++) sums[i] += value + slope * (xs[i] - start);
    row->sibson.triangles++;
}

/* Whether plain arithmetic gives the turn to ten digits, as in iw_turn, and it is positive. */
static bool is_well_inside(const iw_spot_height *a, const iw_spot_height *b, double x, double y) {
    const double left = (a->x - x) * (b->y - a->y), right = (a->y - y) * (b->x - a->x);
    return left - right > 0x1p-16 * (fabs(left) + fabs(right));
}

/* Samples that lie beyond the edge or all but on its line are left to iw_sibson_at. */
IW_INLINE void add_rim(iw_sibson_row *row, stretch s, double y, double origin) {
    const iw_spot_height *a = iw_tin_spot(row->sibson.tin, s.edge),
                         *b = iw_tin_spot(row->sibson.tin, iw_next_corner(s.edge));
    const double *restrict xs = row->xs;
    while (s.first < s.end && !is_well_inside(a, b, xs[s.first], y)) row->alone[s.first++] = true;
    while (s.first < s.end && !is_well_inside(a, b, xs[s.end - 1], y)) row->alone[--s.end] = true;
    double *restrict areas = row->areas, *restrict sums = row->values;
    const double a_x = a->x, b_x = b->x, ay = a->y - y, by = b->y - y, dx = b_x - a_x, dy = b->y - a->y,
                 az = a->z - origin, bz = b->z - origin;
    for (size_t i = s.first; i < s.end; i++) {
        const double ax = a_x - xs[i], bx = b_x - xs[i], inverse = 1 / (ax * dy - ay * dx);
        const double less_a = (bx * bx + by * by) * (ax * dx + ay * dy),
                     of_b = (ax * ax + ay * ay) * (bx * dx + by * dy);
        areas[i] += (of_b - less_a) * inverse;
        sums[i] += (of_b * bz - less_a * az) * inverse;
    }
}

/* Each sample's cavity is a tree, which may start from any of its triangles. */
IW_INLINE bool over_cavities(iw_sibson_row *row, stretch root, double y) {
    const iw_tin *tin = row->sibson.tin;
    const double origin = iw_tin_spot(tin, root.edge)->z;
    for (uint32_t i = root.first; i < root.end; i++) {
        row->values[i] = row->areas[i] = row->outside[i] = 0;
        row->alone[i] = false;
    }
    add_triangle(row, root, y);
    if (!IW_RESERVE(row->stack, row->stack_capacity, 3)) return false;
    size_t depth = 0;
    for (uint32_t edge = root.edge; depth < 3; edge = iw_next_corner(edge))
        row->stack[depth++] = (stretch){edge, root.first, root.end};
    while (depth > 0) {
        const stretch s = row->stack[--depth];
        stretch on = {tin->twins[s.edge], s.first, s.end};
        if (on.edge != IW_NONE) on = within_circle(row, on, y);
        if (on.edge == IW_NONE || on.first == on.end) {
            add_rim(row, s, y, origin);
            continue;
        }
        if (s.first < on.first) add_rim(row, (stretch){s.edge, s.first, on.first}, y, origin);
        if (on.end < s.end) add_rim(row, (stretch){s.edge, on.end, s.end}, y, origin);
        add_triangle(row, on, y);
        if (!IW_RESERVE(row->stack, row->stack_capacity, depth + 2)) return false;
        row->stack[depth++] = (stretch){iw_next_corner(on.edge), on.first, on.end};
        row->stack[depth++] = (stretch){iw_previous_corner(on.edge), on.first, on.end};
    }
    for (uint32_t i = root.first; i < root.end; i++)
        if (!row->alone[i]) row->values[i] = origin + row->values[i] / row->areas[i];
    return true;
}

#if IW_X86
IW_AVX2 static bool over_cavities_avx2(iw_sibson_row *row, stretch root, double y) {
    return over_cavities(row, root, y);
}
#endif

static bool share(iw_sibson_row *row, stretch root, double y) {
#if IW_X86
    if (row->vectors >= IW_VECTORS_AVX2) return over_cavities_avx2(row, root, y);
#endif
    return over_cavities(row, root, y);
}

/* Returns how many triangles that took. */
static uint64_t take_alone(iw_sibson_row *row, uint32_t sample, double y) {
    const uint64_t before = row->sibson.triangles;
    row->values[sample] = iw_sibson_at(&row->sibson, row->xs[sample], y);
    row->outside[sample] = row->sibson.outside;
    return row->sibson.triangles - before;
}

/* The samples from `first` on that one circle holds, which may be none. That of the triangle where the last
 * search ended lies mostly behind, so one further on is tried too. */
static stretch next_stretch(iw_sibson_row *row, uint32_t first, double y) {
    const stretch none = {row->sibson.edge, first, first};
    if (first == row->count || !circle_holds(row, none.edge, first, y)) return none;
    const stretch near = within_circle(row, (stretch){none.edge, first, row->count}, y);
    if (near.end == row->count) return near;
    stretch far = {near.edge, first, row->count};
    const iw_spot_height ahead = {.x = row->xs[first + (near.end - first) * 3 / 4], .y = y};
    if (!iw_tin_locate(row->sibson.tin, &ahead, &far.edge) || !circle_holds(row, far.edge, first, y))
        return near;
    far = within_circle(row, far, y);
    return far.end > near.end ? far : near;
}

bool iw_sibson_row_at(iw_sibson_row *row, double y) {
    uint32_t start = row->sibson.edge;
    for (uint32_t i = 0; i < row->count;) {
        const uint64_t triangles = take_alone(row, i, y);
        if (i++ == 0) start = row->sibson.edge;
        if (triangles < CROWDED) continue;
        const stretch root = next_stretch(row, i, y);
        if (root.end - i < LEAST_SHARED) continue;
        if (!share(row, root, y)) return false;
        for (; i < root.end; i++)
            if (row->alone[i]) (void)take_alone(row, i, y);
    }
    row->sibson.edge = start; /* for the next row */
    return true;
}

/* Draws a triangle on a raster. Corners are snapped to a fine lattice and edges tested in integers, so a
 * sample lies in exactly one of two neighbours. A pixel's samples of one triangle share a look, as in
 * multisampling. */
#include "view/picture/raster.h"

#include "core/fixed.h"
#include "io/mesh/trim.h"

enum { SNAP_BITS = 10, SNAP = 1 << SNAP_BITS, FARTHEST_PIXEL = 1 << 16, NARROW = 4 };

/* Of the eye's distance from the focus: what comes nearer to the eye is cut off. */
static const float NEAREST = 0.97f;

/* A pixel's samples, from the top down. */
typedef struct {
    int x[IW_MOST_SAMPLES], y[IW_MOST_SAMPLES], row_bits;
} pattern;

static const pattern *pattern_of(const iw_raster *raster) {
    static const pattern PATTERNS[2] = {
        {{384, 896, 128, 640}, {128, 384, 640, 896}, SNAP_BITS - 2},
        {{192, 576, 960, 320, 704, 64, 448, 832}, {64, 192, 320, 448, 576, 704, 832, 960}, SNAP_BITS - 3}};
    return &PATTERNS[raster->samples == IW_MOST_SAMPLES];
}

iw_vec iw_sample_place(const iw_raster *raster, int sample) {
    return iw_vec_of((float)pattern_of(raster)->x[sample], (float)pattern_of(raster)->y[sample], 0) /
           (float)SNAP;
}

/* Edge k lies opposite corner k. At the lattice's point (x, y) that corner weighs `at_zero + x by_x + y
 * by_y`, less one on the edges that belong to the neighbour. */
typedef struct {
    const iw_raster *raster;
    const pattern *samples;
    const iw_raster_corner *const *corners;
    const iw_brush *brush;
    bool cut, rim;
    int64_t at_zero[3], by_x[3], by_y[3];
    int first_column, last_column, first_row, last_row; /* of pixels, and rows of samples */
    float per_weight, side, slope[2];                   /* the last of nearness, by the lattice */
} triangle;

/* False if it can cover no sample. */
static bool set_up(triangle *shape) {
    const iw_raster *raster = shape->raster;
    int64_t x[3], y[3];
    for (int k = 0; k < 3; k++) {
        x[k] = (int64_t)(shape->corners[k]->spot[0] * SNAP);
        y[k] = (int64_t)(shape->corners[k]->spot[1] * SNAP);
    }
    const int row_bits = shape->samples->row_bits, half_row = 1 << (row_bits - 1);
    shape->first_row = (int)iw_max((iw_min(y[0], iw_min(y[1], y[2])) + half_row - 1) >> row_bits, 0);
    shape->last_row = (int)iw_min((iw_max(y[0], iw_max(y[1], y[2])) - half_row) >> row_bits,
                                  raster->height * raster->samples - 1);
    shape->first_column = (int)iw_max(iw_min(x[0], iw_min(x[1], x[2])) >> SNAP_BITS, 0);
    shape->last_column = (int)iw_min(iw_max(x[0], iw_max(x[1], x[2])) >> SNAP_BITS, raster->width - 1);
    const int64_t area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0]),
                  side = area < 0 ? -1 : 1;
    if (shape->first_row > shape->last_row || shape->first_column > shape->last_column || area == 0)
        return false;
    for (int k = 0; k < 3; k++) {
        const int from = (k + 1) % 3, to = (k + 2) % 3;
        const int64_t by_x = side * (y[from] - y[to]), by_y = side * (x[to] - x[from]);
        shape->at_zero[k] = side * (x[from] * y[to] - x[to] * y[from]) - ((by_x ? by_x : by_y) < 0);
        shape->by_x[k] = by_x;
        shape->by_y[k] = by_y;
    }
    shape->per_weight = 1 / (float)(side * area);
    shape->side = (float)side;
    const float rises[2] = {(shape->corners[1]->spot[2] - shape->corners[0]->spot[2]) * shape->per_weight,
                            (shape->corners[2]->spot[2] - shape->corners[0]->spot[2]) * shape->per_weight};
    shape->slope[0] = rises[0] * (float)shape->by_x[1] + rises[1] * (float)shape->by_x[2];
    shape->slope[1] = rises[0] * (float)shape->by_y[1] + rises[1] * (float)shape->by_y[2];
    return true;
}

/* Turns the corners' shares of a point on the screen into those in space. */
static iw_vec in_perspective(const iw_raster *raster, const iw_raster_corner *const corners[3],
                             iw_vec shares) {
    shares *= 1 + iw_vec_of(corners[0]->spot[2], corners[1]->spot[2], corners[2]->spot[2]) *
                      raster->camera.convergence;
    return shares / (shares[0] + shares[1] + shares[2]);
}

static iw_raster_corner blend(const iw_raster_corner *const corners[3], iw_vec shares) {
    return (iw_raster_corner){.normal = shares[0] * corners[0]->normal + shares[1] * corners[1]->normal +
                                        shares[2] * corners[2]->normal,
                              .position = iw_dot(shares, iw_vec_of(corners[0]->position, corners[1]->position,
                                                                   corners[2]->position))};
}

static uint64_t look_at(const triangle *shape, iw_vec shares) {
    const iw_brush *brush = shape->brush;
    const iw_raster_corner seen =
        blend(shape->corners, in_perspective(shape->raster, shape->corners, shares + 1e-6f));
    int paint = brush->paint;
    if (paint < 0 && isnan(seen.position))
        paint = IW_PAINT_MISSING;
    else if (paint == IW_PAINT_BY_POSITION)
        paint = (int)(iw_clampf(seen.position, 0, 1) * (IW_SHADES - 1) + 0.5f);
    else if (paint == IW_PAINT_BY_NUMBER)
        paint = IW_PAINT_PLAIN + (int)(iw_clampf(seen.position, 0, IW_PLAIN_PAINTS - 1) + 0.5f);
    if (shape->rim) return iw_look_of((iw_vec){0}, IW_SIDE_RIM, IW_OPAQUE, paint);
    const bool inner = shape->raster->cuts.count > 0 && (shape->side > 0) == brush->inverted;
    return iw_look_of(iw_unit(shape->side * seen.normal), inner ? IW_SIDE_INNER : IW_SIDE_OUTER,
                      brush->opacity, paint);
}

/* Leaves the greater of the two there, and returns the lesser; 0 if they are equal. */
static uint64_t keep_greater(_Atomic uint64_t *place, uint64_t word) {
    uint64_t held = atomic_load_explicit(place, memory_order_relaxed);
    while (word > held)
        if (atomic_compare_exchange_weak_explicit(place, &held, word, memory_order_relaxed,
                                                  memory_order_relaxed))
            return held;
    return word == held ? 0 : word;
}

static void keep_translucent(const iw_raster *raster, size_t sample, uint64_t word) {
    if (raster->peeled && word >= raster->ceilings[sample]) return;
    for (int layer = 0; layer < raster->layers && word; layer++)
        word =
            keep_greater(&raster->translucent[(size_t)layer * iw_raster_layer_size(raster) + sample], word);
}

/* The corners' shares in the middle of the covered samples, and each sample's nearness. */
static iw_vec interpolate(const triangle *shape, const int64_t weights[3], unsigned covered,
                          float nearness[IW_MOST_SAMPLES]) {
    const pattern *samples = shape->samples;
    int count = 1, sum_x = SNAP / 2, sum_y = SNAP / 2;
    if (covered != (1U << shape->raster->samples) - 1)
        for (count = sum_x = sum_y = 0; covered; covered &= covered - 1, count++) {
            sum_x += samples->x[__builtin_ctz(covered)];
            sum_y += samples->y[__builtin_ctz(covered)];
        }
    float sums[3];
    for (int k = 0; k < 3; k++)
        sums[k] = (float)(count * weights[k] + sum_x * shape->by_x[k] + sum_y * shape->by_y[k]);
    const float each = 1 / (float)count, base = shape->corners[0]->spot[2];
    const iw_vec shares = iw_vec_of(sums[0], sums[1], sums[2]) * (shape->per_weight * each);
    const float middle = base + shares[1] * (shape->corners[1]->spot[2] - base) +
                         shares[2] * (shape->corners[2]->spot[2] - base);
#pragma omp simd
    for (int s = 0; s < IW_MOST_SAMPLES; s++)
        nearness[s] = middle + shape->slope[0] * ((float)samples->x[s] - (float)sum_x * each) +
                      shape->slope[1] * ((float)samples->y[s] - (float)sum_y * each);
    return shares;
}

static unsigned left_by_cuts(const iw_raster *raster, int x, int y, const float nearness[IW_MOST_SAMPLES]) {
    unsigned left = 0;
    for (int s = 0; s < raster->samples; s++) {
        const iw_vec point = iw_vec_of((float)x, (float)y, nearness[s]) + iw_sample_place(raster, s);
        left |= (unsigned)!iw_cuts_hide(&raster->cuts, iw_cuts_hiding(&raster->cuts, point)) << s;
    }
    return left;
}

/* A fresh page that is read before it is written faults twice, and the second time stops the other threads.
 */
static void open_tile(const iw_raster *raster, int x, int y) {
    atomic_bool *tile = &raster->tiles[y / IW_TILE * raster->tiles_across + x / IW_TILE];
    if (atomic_load_explicit(tile, memory_order_relaxed)) return;
    atomic_store_explicit(tile, true, memory_order_relaxed);
    for (int row = y - y % IW_TILE; row < iw_min(y - y % IW_TILE + IW_TILE, raster->height); row++)
        (void)atomic_compare_exchange_strong(
            raster->opaque + ((size_t)row * (size_t)raster->width + (size_t)x) * (size_t)raster->samples,
            &(uint64_t){0}, 0);
}

/* `weights` are those at the pixel's top left corner, and `covered` has a bit for each sample. */
static void fill_pixel(const triangle *shape, int x, int y, const int64_t weights[3], unsigned covered) {
    const iw_raster *raster = shape->raster;
    const size_t first = ((size_t)y * (size_t)raster->width + (size_t)x) * (size_t)raster->samples;
    _Atomic uint64_t *opaque = raster->opaque + first;
    float nearness[IW_MOST_SAMPLES];
    uint32_t codes[IW_MOST_SAMPLES];
    const iw_vec shares = interpolate(shape, weights, covered, nearness);
#pragma omp simd
    for (int s = 0; s < IW_MOST_SAMPLES; s++) codes[s] = iw_nearness_code(nearness[s]);
    open_tile(raster, x, y);
    unsigned hidden = 0;
    for (int s = 0, count = raster->samples; s < count; s++)
        hidden |=
            (unsigned)(codes[s] < atomic_load_explicit(opaque + s, memory_order_relaxed) >> IW_NEARNESS_AT)
            << s;
    covered &= ~hidden;
    if (covered && shape->cut) covered &= left_by_cuts(raster, x, y, nearness);
    if (!covered) return;
    const uint64_t look = look_at(shape, shares);
    const bool solid = iw_sample_opacity(look) == IW_OPAQUE;
    for (; covered; covered &= covered - 1) {
        const size_t s = (size_t)__builtin_ctz(covered);
        const uint64_t word = (uint64_t)codes[s] << IW_NEARNESS_AT | look;
        if (solid)
            (void)keep_greater(opaque + s, word);
        else
            keep_translucent(raster, first + s, word);
    }
}

static void draw_row(const triangle *shape, int y) {
    const pattern *samples = shape->samples;
    const int count = shape->raster->samples, top = (int)iw_max(shape->first_row - y * count, 0),
              bottom = (int)iw_min(shape->last_row - y * count, count - 1);
    int64_t start[3], x = shape->first_column, last = shape->last_column;
    int64_t first_full = INT32_MAX, last_full = INT32_MAX; /* the pixels that lie wholly inside */
    for (int k = 0; k < 3; k++) start[k] = shape->at_zero[k] + (int64_t)y * SNAP * shape->by_y[k];
    if (last - x > NARROW) first_full = 0;
    for (int k = 0; k < 3 && shape->last_column - shape->first_column > NARROW; k++) {
        const int64_t most = start[k] + SNAP * iw_max(shape->by_y[k], 0),
                      least = start[k] + SNAP * iw_min(shape->by_y[k], 0), step = SNAP * shape->by_x[k];
        if (step > 0) {
            x = iw_max(x, -most / step - 1);
            first_full = iw_max(first_full, -least / step + 1);
        } else if (step < 0) {
            last = iw_min(last, -most / step);
            last_full = iw_min(last_full, -least / step - 1);
        } else if (least < 0) {
            last_full = -1;
        }
    }
    for (; x <= last; x++) {
        int64_t weights[3];
        for (int k = 0; k < 3; k++) weights[k] = start[k] + x * SNAP * shape->by_x[k];
        const bool full = x >= first_full && x <= last_full;
        unsigned covered = full ? (1U << count) - 1 : 0;
        for (int s = top; s <= bottom && !full; s++) {
            int64_t signs = 0;
            for (int k = 0; k < 3; k++)
                signs |= weights[k] + samples->x[s] * shape->by_x[k] + samples->y[s] * shape->by_y[k];
            covered |= (unsigned)(signs >= 0) << s;
        }
        if (covered) fill_pixel(shape, (int)x, y, weights, covered);
    }
}

static void fill(const iw_raster *raster, const iw_raster_corner *const corners[3], const iw_brush *brush,
                 bool cut, bool rim) {
    triangle shape;
    shape.raster = raster;
    shape.samples = pattern_of(raster);
    shape.corners = corners;
    shape.brush = brush;
    shape.cut = cut;
    shape.rim = rim;
    if (!set_up(&shape)) return;
    const int bits = SNAP_BITS - shape.samples->row_bits;
    for (int y = shape.first_row >> bits; y <= shape.last_row >> bits; y++) draw_row(&shape, y);
}

/* A strip, a little nearer than the edge itself so that the surface does not cover it. */
static void draw_rim(const iw_raster *raster, const iw_vec ends[2], float position, const iw_brush *brush) {
    const float half = raster->cuts.rim / 2;
    const iw_vec along = half * iw_unit((ends[1] - ends[0]) * iw_vec_of(1, 1, 0)),
                 across = iw_vec_of(-along[1], along[0], 0),
                 lift = iw_vec_of(0, 0, 4 * half / raster->camera.scale);
    const iw_raster_corner strip[4] = {{.spot = ends[0] - along / 2 - across + lift, .position = position},
                                       {.spot = ends[0] - along / 2 + across + lift, .position = position},
                                       {.spot = ends[1] + along / 2 + across + lift, .position = position},
                                       {.spot = ends[1] + along / 2 - across + lift, .position = position}};
    for (int c = 2; c < 4; c++)
        fill(raster, (const iw_raster_corner *const[3]){strip, strip + c - 1, strip + c}, brush, false, true);
}

static void draw_within_reach(const iw_raster *raster, const iw_raster_corner *const corners[3],
                              const iw_brush *brush) {
    const iw_cuts *cuts = &raster->cuts;
    unsigned by_any = 0, by_all = ~0U;
    for (int k = 0; k < 3; k++) {
        const unsigned planes = iw_cuts_hiding(cuts, corners[k]->spot);
        by_any |= planes;
        by_all &= planes;
    }
    if (iw_cuts_hide(cuts, by_all)) return;
    const bool cut = iw_cuts_hide(cuts, by_any);
    fill(raster, corners, brush, cut, false);
    for (int plane = 0; cut && !raster->peeled && plane < cuts->count; plane++) {
        iw_vec ends[2];
        if (iw_cut_edge(cuts, plane, (const iw_vec[3]){corners[0]->spot, corners[1]->spot, corners[2]->spot},
                        ends))
            draw_rim(raster, ends, (corners[0]->position + corners[1]->position + corners[2]->position) / 3,
                     brush);
    }
}

/* The polygon that a box leaves of a triangle: a box of the view, or else of the screen. */
static int trim(const iw_raster *raster, const iw_raster_corner *const corners[3], const double box[6],
                bool in_view, iw_raster_corner polygon[IW_MOST_CUT_CORNERS]) {
    double places[3][3];
    for (int k = 0; k < 3; k++)
        for (int c = 0; c < 3; c++) {
            places[k][c] = in_view ? corners[k]->point[c] : corners[k]->spot[c];
            if (!isfinite(places[k][c])) return 0;
        }
    iw_cut_corner cut[IW_MOST_CUT_CORNERS];
    const int count = iw_cut_triangle((const double *const[3]){places[0], places[1], places[2]}, box, cut);
    for (int k = 0; k < count; k++) {
        const iw_vec shares =
            iw_vec_of((float)cut[k].weights[0], (float)cut[k].weights[1], (float)cut[k].weights[2]);
        iw_vec place = {0};
        for (int c = 0; c < 3; c++) place[c] = (float)fmin(fmax(cut[k].place[c], box[c]), box[3 + c]);
        polygon[k] = blend(corners, in_view ? shares : in_perspective(raster, corners, shares));
        polygon[k].spot = in_view ? iw_camera_project(&raster->camera, place) : place;
    }
    return count;
}

static void draw_far_reaching(const iw_raster *raster, const iw_raster_corner *const corners[3],
                              const iw_brush *brush) {
    const double nearest = raster->camera.convergence > 0 ? NEAREST / raster->camera.convergence : INFINITY;
    const double space[6] = {-INFINITY, -INFINITY, -INFINITY, INFINITY, INFINITY, nearest},
                 screen[6] = {
                     -IW_TILE, -IW_TILE, -INFINITY, raster->width + IW_TILE, raster->height + IW_TILE,
                     INFINITY};
    iw_raster_corner ahead[IW_MOST_CUT_CORNERS], seen[IW_MOST_CUT_CORNERS];
    const int count = trim(raster, corners, space, true, ahead);
    for (int a = 2; a < count; a++) {
        const int left = trim(raster, (const iw_raster_corner *const[3]){ahead, ahead + a - 1, ahead + a},
                              screen, false, seen);
        for (int s = 2; s < left; s++)
            draw_within_reach(raster, (const iw_raster_corner *const[3]){seen, seen + s - 1, seen + s},
                              brush);
    }
}

void iw_raster_draw(const iw_raster *raster, const iw_raster_corner *const corners[3],
                    const iw_brush *brush) {
    bool within_reach = true;
    for (int k = 0; k < 3; k++)
        within_reach &= corners[k]->point[2] * raster->camera.convergence <= NEAREST &&
                        fabsf(corners[k]->spot[0]) + fabsf(corners[k]->spot[1]) < FARTHEST_PIXEL;
    if (!within_reach)
        draw_far_reaching(raster, corners, brush);
    else if (raster->cuts.count > 0)
        draw_within_reach(raster, corners, brush);
    else
        fill(raster, corners, brush, false, false);
}

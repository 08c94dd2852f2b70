#include "methods/scatter/plane/terrain.h"

#include "core/alloc.h"
#include "methods/scatter/plane/delaunay.h"

bool iw_terrain_start(iw_terrain *terrain) {
    const iw_spot_height *places = terrain->places ? terrain->places : terrain->spots->at;
    if (!terrain->places) terrain->place_count = terrain->spots->count;
    if (!IW_NEW(terrain->heights, terrain->place_count)) return false;
    for (uint32_t v = 0; v < terrain->place_count; v++) terrain->heights[v] = places[v].z;
    return iw_delaunay_start(&terrain->tin, terrain->spots, places, terrain->place_count);
}

void iw_terrain_free(iw_terrain *terrain) {
    iw_tin_free(&terrain->tin);
    iw_free(terrain->places);
    iw_free(terrain->heights);
    *terrain = (iw_terrain){0};
}

/* A triangle, ready to be crossed strip by strip. */
typedef struct {
    iw_spot_height corners[3]; /* counter-clockwise from the lowest, with the surface's heights */
    const iw_spot_height *middle, *top;
    double long_run, low_run, high_run; /* x per y along the sides */
    double slope_x, slope_y;
    bool needle; /* too thin for its slopes to give errors with enough digits */
} facet;

static double run_of(const iw_spot_height *from, const iw_spot_height *to) {
    return to->y > from->y ? (to->x - from->x) / (to->y - from->y) : 0;
}

static void make_facet(const iw_terrain *terrain, uint32_t triangle, facet *f) {
    const iw_tin *tin = &terrain->tin;
    uint32_t lowest = 3 * triangle;
    for (uint32_t c = lowest + 1; c < 3 * triangle + 3; c++)
        if (iw_tin_spot(tin, c)->y < iw_tin_spot(tin, lowest)->y) lowest = c;
    for (int k = 0; k < 3; k++, lowest = iw_next_corner(lowest)) {
        f->corners[k] = *iw_tin_spot(tin, lowest);
        f->corners[k].z = terrain->heights[tin->corners[lowest]];
    }
    const iw_spot_height *a = f->corners, *b = a + 1, *c = a + 2;
    f->middle = b->y < c->y ? b : c;
    f->top = b->y < c->y ? c : b;
    f->long_run = run_of(a, f->top);
    f->low_run = run_of(a, f->middle);
    f->high_run = run_of(f->middle, f->top);
    const double bx = b->x - a->x, by = b->y - a->y, bz = b->z - a->z, cx = c->x - a->x, cy = c->y - a->y,
                 cz = c->z - a->z, area = bx * cy - by * cx;
    const double box = (fabs(bx) + fabs(cx)) * (fabs(by) + fabs(cy));
    f->needle = !(0x1p-26 * box * (fabs(bz) + fabs(cz) + terrain->bound) < area * terrain->bound);
    f->slope_x = f->needle ? 0 : (bz * cy - by * cz) / area;
    f->slope_y = f->needle ? 0 : (bx * cz - bz * cx) / area;
}

static void widen(double range[2], double x) {
    range[0] = x < range[0] ? x : range[0];
    range[1] = x > range[1] ? x : range[1];
}

static void widen_to_section(const facet *f, double y, double range[2]) {
    const iw_spot_height *a = f->corners, *b = f->middle;
    widen(range, a->x + (y - a->y) * f->long_run);
    widen(range, b->x + (y - b->y) * (y < b->y ? f->low_run : f->high_run));
}

static void range_in_strip(const facet *f, const iw_strip *strip, double range[2]) {
    const double low = strip->low > f->corners->y ? strip->low : f->corners->y,
                 high = strip->high < f->top->y ? strip->high : f->top->y;
    range[0] = INFINITY;
    range[1] = -INFINITY;
    widen_to_section(f, low, range);
    if (high > low) widen_to_section(f, high, range);
    if (low < f->middle->y && f->middle->y < high) widen(range, f->middle->x);
    range[0] -= IW_SPOT_ROUNDING;
    range[1] += IW_SPOT_ROUNDING;
}

static bool holds(const facet *f, const iw_spot_height *p) {
    const iw_spot_height *a = f->corners, *b = a + 1, *c = a + 2;
    return iw_turn(a, b, p) >= 0 && iw_turn(b, c, p) >= 0 && iw_turn(c, a, p) >= 0;
}

static double careful_error(const facet *f, const iw_spot_height *p) {
    const iw_spot_height *a = f->corners, *b = a + 1, *c = a + 2;
    const double rise = iw_turn_exactly(a, p, c) * (b->z - a->z) + iw_turn_exactly(a, b, p) * (c->z - a->z);
    return fabs(rise / iw_turn_exactly(a, b, c) - (p->z - a->z)) + p->spread;
}

void iw_terrain_scan(const iw_terrain *terrain, uint32_t triangle, double floor, iw_miss_function *tell,
                     void *context) {
    const iw_spots *spots = terrain->spots;
    const uint32_t *own = terrain->tin.corners + 3 * triangle;
    facet f;
    make_facet(terrain, triangle, &f);
    const iw_spot_height a = f.corners[0];
    const iw_strip *end = spots->strips + spots->strip_count;
    for (const iw_strip *strip = spots->strips + iw_strip_from(spots, a.y);
         strip < end && strip->low <= f.top->y; strip++) {
        double range[2];
        range_in_strip(&f, strip, range);
        const iw_spot_height *last = spots->at + strip->first + strip->count;
        for (const iw_spot_height *p = spots->at + iw_spot_about(spots, strip, range[0], 4);
             p < last && p->x <= range[1]; p++) {
            double error =
                fabs(f.slope_x * (p->x - a.x) + f.slope_y * (p->y - a.y) - (p->z - a.z)) + p->spread;
            if (((error <= floor) & !f.needle) | (p->x < range[0])) continue;
            const uint32_t spot = (uint32_t)(p - spots->at);
            if (spot == own[0] || spot == own[1] || spot == own[2] || !holds(&f, p)) continue;
            if (f.needle) error = careful_error(&f, p);
            if (error > floor) floor = tell(context, (iw_miss){error, spot});
        }
    }
}

static double keep_worst(void *context, iw_miss miss) {
    *(iw_miss *)context = miss;
    return miss.error;
}

iw_miss iw_terrain_worst(const iw_terrain *terrain, uint32_t triangle, double floor) {
    iw_miss worst = {floor, IW_NONE};
    iw_terrain_scan(terrain, triangle, floor, keep_worst, &worst);
    return worst;
}

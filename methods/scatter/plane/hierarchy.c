#include "methods/scatter/plane/hierarchy.h"

#include "core/alloc.h"
#include "core/heap.h"
#include "methods/scatter/plane/delaunay.h"
#include "methods/scatter/plane/order.h"
#include "methods/scatter/plane/sibson.h"

/* A site's Voronoi cell, with the spots in it that are no sites. */
typedef struct {
    double squares;
    double largest; /* or more, until the cell is looked at */
    uint64_t entry; /* its own in the queue, or 0 */
    uint32_t count;
    bool changed;
} cell;

typedef struct {
    double left, right;
} span;

typedef struct {
    const iw_spots *spots;
    iw_site_hierarchy *out;
    iw_site_hierarchy_goal goal;
    bool by_largest; /* cells are ranked by their largest error, and else by their squares */
    iw_sibson sibson;
    double *errors;
    uint32_t *cell_of; /* for each spot; IW_NONE for a site */
    uint32_t *rank_of; /* for each site its place in the order, which numbers its cell */
    cell *cells;
    uint32_t *changed, changed_count;
    span *spans; /* for the strips from `first_strip` to before `end_strip` */
    uint32_t first_strip, end_strip;
    iw_heap queue;
    double squares;
    uint32_t excesses; /* spots beyond the largest error allowed */
} refinement;

/* A circle through the site, with its centre measured from there. */
static void cover_circle(refinement *r, const iw_spot_height *site, const double centre[2]) {
    const iw_spots *spots = r->spots;
    const double reach = iw_circle_reach(centre);
    uint32_t s = iw_strip_from(spots, site->y + centre[1] - reach);
    while (r->first_strip > s) r->spans[--r->first_strip] = (span){INFINITY, -INFINITY};
    for (; s < spots->strip_count && spots->strips[s].low <= site->y + centre[1] + reach; s++) {
        while (r->end_strip <= s) r->spans[r->end_strip++] = (span){INFINITY, -INFINITY};
        const double y =
            fmin(fmax(centre[1], spots->strips[s].low - site->y), spots->strips[s].high - site->y) -
            centre[1];
        const double half = sqrt(fmax(reach * reach - y * y, 0));
        r->spans[s].left = fmin(r->spans[s].left, site->x + centre[0] - half);
        r->spans[s].right = fmax(r->spans[s].right, site->x + centre[0] + half);
    }
}

/* The site has a share in the interpolant throughout the circles of its triangles. They hold its cell too. */
static void cover_influence(refinement *r, uint32_t site) {
    const iw_tin *tin = &r->out->tin;
    r->first_strip = r->end_strip = iw_strip_from(r->spots, tin->spots[site].y);
    const uint32_t first = iw_tin_first_corner(tin, site);
    for (uint32_t c = first; c != IW_NONE; c = iw_tin_corner_after(tin, c, first)) {
        double centre[2];
        iw_circle_centre(&tin->spots[site], iw_tin_spot(tin, iw_next_corner(c)),
                         iw_tin_spot(tin, iw_previous_corner(c)), centre);
        cover_circle(r, &tin->spots[site], centre);
    }
}

/* The spots of a strip that are covered: from the one returned to before `end`. */
static uint32_t covered(const refinement *r, uint32_t strip, uint32_t *end) {
    *end = iw_spot_from(r->spots, &r->spots->strips[strip], r->spans[strip].right);
    return iw_spot_from(r->spots, &r->spots->strips[strip], r->spans[strip].left);
}

/* Enters a spot's error in its cell and in the totals, or with -1 takes it out. */
static void book(refinement *r, uint32_t spot, int sign) {
    cell *own = &r->cells[r->cell_of[spot]];
    const double error = r->errors[spot];
    own->squares += sign * error * error;
    own->count += (uint32_t)sign;
    own->largest = sign > 0 && error > own->largest ? error : own->largest;
    r->squares += sign * error * error;
    r->excesses += error > r->goal.largest ? (uint32_t)sign : 0;
    if (!own->changed) r->changed[r->changed_count++] = r->cell_of[spot];
    own->changed = true;
}

static void measure(refinement *r, uint32_t spot) {
    const iw_spot_height *at = &r->spots->at[spot];
    r->errors[spot] = fabs(iw_sibson_at(&r->sibson, at->x, at->y) - at->z);
    r->cell_of[spot] = r->rank_of[r->sibson.nearest];
    book(r, spot, 1);
}

static uint64_t entry_of(const refinement *r, uint32_t rank) {
    const cell *own = &r->cells[rank];
    if (own->count == 0) return 0;
    return iw_largest_first(r->by_largest ? own->largest : fmax(own->squares, 0), rank);
}

static bool enqueue_changed(refinement *r) {
    while (r->changed_count > 0) {
        const uint32_t rank = r->changed[--r->changed_count];
        const uint64_t entry = entry_of(r, rank);
        if (entry != 0 && entry != r->cells[rank].entry && !iw_heap_push(&r->queue, entry)) return false;
        r->cells[rank].entry = entry;
        r->cells[rank].changed = false;
    }
    return true;
}

/* Also frees the cell's sums of what rounding and departed spots have left in them. */
static uint32_t worst_in_cell(refinement *r, uint32_t rank) {
    uint32_t worst = IW_NONE;
    cell *own = &r->cells[rank];
    own->squares = 0;
    cover_influence(r, r->out->sites[rank]);
    for (uint32_t strip = r->first_strip, end = 0; strip < r->end_strip; strip++)
        for (uint32_t s = covered(r, strip, &end); s < end; s++) {
            if (r->cell_of[s] != rank) continue;
            own->squares += r->errors[s] * r->errors[s];
            if (worst == IW_NONE || r->errors[s] > r->errors[worst]) worst = s;
        }
    own->largest = worst == IW_NONE ? 0 : r->errors[worst];
    return worst;
}

static void enrol(refinement *r, uint32_t spot) {
    r->errors[spot] = 0;
    r->cell_of[spot] = IW_NONE;
    r->rank_of[spot] = r->out->count;
    r->out->sites[r->out->count++] = spot;
}

static void add_site(refinement *r, uint32_t spot) {
    iw_tin *tin = &r->out->tin;
    uint32_t edge = tin->corner_at[r->out->sites[r->cell_of[spot]]];
    (void)iw_tin_locate(tin, &tin->spots[spot], &edge);
    iw_tin_mark(tin);
    iw_delaunay_insert(tin, edge / 3, spot);
    book(r, spot, -1);
    enrol(r, spot);
    cover_influence(r, spot);
    for (uint32_t strip = r->first_strip, end = 0; strip < r->end_strip; strip++) {
        for (uint32_t s = covered(r, strip, &end); s < end; s++) {
            if (r->cell_of[s] == IW_NONE) continue;
            r->sibson.edge = tin->corner_at[r->out->sites[r->cell_of[s]]];
            book(r, s, -1);
            measure(r, s);
        }
    }
}

static void sum_errors(refinement *r) {
    double sum = 0;
    r->squares = r->out->largest = 0;
    for (uint32_t s = 0; s < r->spots->count; s++) {
        sum += r->errors[s];
        r->squares += r->errors[s] * r->errors[s];
        r->out->largest = fmax(r->out->largest, r->errors[s]);
    }
    r->out->mean = sum / r->spots->count;
    r->out->rms = sqrt(r->squares / r->spots->count);
}

static bool is_done(refinement *r) {
    if (r->out->count >= r->goal.sites || r->queue.count == 0) return true;
    if (isinf(r->goal.rms) && isinf(r->goal.largest)) return false;
    if (r->excesses > 0 || r->squares > r->goal.rms * r->goal.rms * r->spots->count) return false;
    sum_errors(r); /* the running sum has drifted */
    return r->out->rms <= r->goal.rms;
}

static bool refine(refinement *r, const iw_monitor *monitor) {
    const iw_spots *spots = r->spots;
    for (uint32_t i = 0; i < spots->hull_count; i++) enrol(r, spots->hull[i]);
    for (uint32_t s = 0; s < spots->count; s++)
        if (r->cell_of[s] != IW_NONE) measure(r, s);
    while (enqueue_changed(r)) {
        if (is_done(r)) return true;
        const uint64_t entry = iw_heap_pop(&r->queue);
        const uint32_t rank = (uint32_t)entry;
        if (r->cells[rank].entry != entry) continue;
        const uint32_t worst = worst_in_cell(r, rank);
        r->cells[rank].entry = 0;
        if (worst == IW_NONE) continue;
        r->cells[rank].changed = true;
        r->changed[r->changed_count++] = rank;
        if (entry_of(r, rank) <= entry) add_site(r, worst);
        if (r->goal.sites < spots->count && r->out->count % 16 == 0)
            iw_tell_progress(monitor, r->out->count, r->goal.sites);
    }
    return false;
}

bool iw_site_hierarchy_build(const iw_spots *spots, iw_site_hierarchy_goal goal, const iw_monitor *monitor,
                             iw_site_hierarchy *hierarchy) {
    const uint32_t count = spots->count;
    *hierarchy = (iw_site_hierarchy){0};
    refinement r = {.spots = spots, .out = hierarchy, .goal = goal, .by_largest = isfinite(goal.largest)};
    const bool built =
        IW_NEW(hierarchy->sites, count) && IW_NEW(r.errors, count) && IW_NEW_ZERO(r.cell_of, count) &&
        IW_NEW(r.rank_of, count) && IW_NEW_ZERO(r.cells, count) && IW_NEW(r.changed, count) &&
        IW_NEW(r.spans, spots->strip_count) && iw_delaunay_start(&hierarchy->tin, spots, spots->at, count) &&
        iw_sibson_create(&r.sibson, &hierarchy->tin, count) && refine(&r, monitor);
    if (built) sum_errors(&r);
    iw_sibson_free(&r.sibson);
    iw_heap_free(&r.queue);
    IW_FREE(r.errors, r.cell_of, r.rank_of, r.cells, r.changed, r.spans);
    return built;
}

bool iw_site_hierarchy_of_all(const iw_spots *spots, iw_site_hierarchy *hierarchy) {
    *hierarchy = (iw_site_hierarchy){.count = spots->count};
    return iw_delaunay_start(&hierarchy->tin, spots, spots->at, spots->count) &&
           iw_delaunay_insert_all(&hierarchy->tin, spots);
}

void iw_site_hierarchy_free(iw_site_hierarchy *hierarchy) {
    iw_tin_free(&hierarchy->tin);
    iw_free(hierarchy->sites);
    *hierarchy = (iw_site_hierarchy){0};
}

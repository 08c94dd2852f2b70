/* The legality rules are those of Bertram et al., IEEE Visualization 2000. */
#include "core/parallel.h"
#include "simplify/collapser.h"

/* Quadrics gain a few percent from more freedom than the paper allows. */
enum { MOST_PUBLISHED_VALENCE = 8, MOST_VALENCE = 10 };

/* An edge whose cost has risen by no more buckets than this is not queued again. */
enum { LENIENCY = 1 };

/* A sweep or a round of offers is repeated if it removed more than one vertex in LEAST_YIELD. */
enum { MOST_SWEEPS = 6, LEAST_YIELD = 32, SWEPT_REGION = 10000 };

enum { OFFER_GRAIN = 8192 };

/* At most one vertex in so many may be locked. */
enum { THINNEST = 4 };

/* Sweeps and regions stop short of the limit by these factors, which leaves the last choices to the last
 * phase. */
static const float sweep_margin = 8, region_margin = 1.1f;

/* Details move a crease only along one normal, so the base must follow it more closely than elsewhere. */
static const float crease_emphasis = 3;

/* A collapse of the edge at `corner` that keeps one end, moved to `place`. */
typedef struct {
    uint32_t corner, kept, gone;
    iw_vec place;
    iw_quadric quadric;
} move;

static inline bool can_lose_edge(const vertex *v) {
    return v->valence + v->boundary > 3;
}

static inline uint32_t merged_valence(const iw_collapser *c, uint32_t corner) {
    return c->vertices[c->mesh.corners[corner]].valence + c->vertices[end_of(c, corner)].valence - 3 -
           (c->twins[corner] != IW_NONE);
}

/* The rules that need only the edge's own four vertices. */
static inline bool may_collapse(const iw_collapser *c, uint32_t corner) {
    const vertex *from = &c->vertices[c->mesh.corners[corner]], *to = &c->vertices[end_of(c, corner)];
    const uint32_t twin = c->twins[corner];
    if (twin != IW_NONE && ((from->boundary || from->sharp) && (to->boundary || to->sharp))) return false;
    if ((from->sharp && to->sharp) || from->locked || to->locked) return false;
    if (merged_valence(c, corner) + (from->boundary || to->boundary) < 3) return false;
    return can_lose_edge(&c->vertices[opposite(c, corner)]) &&
           (twin == IW_NONE || can_lose_edge(&c->vertices[opposite(c, twin)]));
}

/* A collapse must neither join two creases across a face nor close the triangle between two. */
static bool keeps_creases(const iw_collapser *c, uint32_t corner) {
    const vertex *from = &c->vertices[c->mesh.corners[corner]], *to = &c->vertices[end_of(c, corner)];
    const uint32_t twin = c->twins[corner];
    if (twin != IW_NONE && !c->creases[corner])
        return !((from->marks || from->boundary) && (to->marks || to->boundary));
    return !(c->creases[iw_next_corner(corner)] && c->creases[iw_previous_corner(corner)]) &&
           !(twin != IW_NONE && c->creases[iw_next_corner(twin)] && c->creases[iw_previous_corner(twin)]);
}

/* Whether the ends have no common neighbour but the opposite vertices. */
static bool keeps_topology(iw_collapser *c, uint32_t corner) {
    const uint32_t from = c->mesh.corners[corner], to = end_of(c, corner), mark = ++c->mark;
    uint32_t common = 0, last = 0;
    IW_FOR_CORNERS (k, c, from) c->vertices[end_of(c, last = k)].mark = mark;
    c->vertices[opposite(c, last)].mark = mark;
    IW_FOR_CORNERS (k, c, to) common += c->vertices[end_of(c, last = k)].mark == mark;
    common += c->vertices[to].boundary && c->vertices[opposite(c, last)].mark == mark;
    return common == 1u + (c->twins[corner] != IW_NONE);
}

static inline int firmness(const vertex *v) {
    return 2 * v->sharp + v->boundary;
}

static inline move plan(const iw_collapser *c, uint32_t corner) {
    const uint32_t from = c->mesh.corners[corner], to = end_of(c, corner);
    const int from_firmness = firmness(&c->vertices[from]), to_firmness = firmness(&c->vertices[to]);
    move m;
    m.corner = corner;
    m.kept = to_firmness > from_firmness ? to : from;
    m.gone = from ^ to ^ m.kept;
    m.place = c->mesh.points[m.kept];
    const iw_vec edge = c->mesh.points[m.gone] - m.place;
    const bool stays = from_firmness || to_firmness;
    if (c->inherited) {
        m.quadric = (iw_quadric){0};
        if (!stays) m.place += edge / 2;
        return m;
    }
    m.quadric = iw_quadric_sum(iw_quadric_moved(c->quadrics[m.gone], -edge), &c->quadrics[m.kept]);
    if (!stays) {
        const iw_vec offset = iw_quadric_least(&m.quadric, edge / 2);
        m.place += offset;
        m.quadric = iw_quadric_moved(m.quadric, offset);
    } else if (from_firmness == to_firmness) {
        const iw_quadric other = iw_quadric_moved(m.quadric, edge);
        if (other.constant < m.quadric.constant)
            m = (move){corner, m.gone, m.kept, c->mesh.points[m.gone], other};
    }
    return m;
}

/* Returns whether the ends have no common neighbour but the opposite vertices, as keeps_topology does. The
 * merged valence must be within MOST_VALENCE. */
static inline bool gather_fan(iw_collapser *c, const move *m, iw_fan *fan) {
    const uint32_t ends[2] = {m->kept, m->gone}, mark = ++c->mark;
    uint32_t common = 0;
    int count = 0;
    for (int side = 0; side < 2; side++) {
        const iw_vec hub = c->mesh.points[ends[side]];
        IW_FOR_CORNERS (k, c, ends[side]) {
            const uint32_t a = end_of(c, k), b = opposite(c, k);
            common += c->vertices[a].mark == mark;
            c->vertices[a].mark = mark;
            fan->rim[0][count] = c->mesh.points[a];
            fan->rim[1][count] = c->mesh.points[b];
            fan->hub[count] = hub;
            count += (a != ends[!side]) & (b != ends[!side]);
        }
    }
    fan->count = count;
    return c->vertices[m->kept].boundary || c->vertices[m->gone].boundary ? keeps_topology(c, m->corner)
                                                                          : common == 2;
}

static bool is_too_long(const iw_collapser *c, const move *m, const iw_fan *fan) {
    for (int k = 0; c->longest_edge > 0 && k < fan->count; k++)
        for (int end = 0; end < 2; end++)
            if (iw_length(fan->rim[end][k] - m->place) > c->longest_edge) return true;
    return false;
}

static inline float cost_factor_of(const iw_collapser *c, const move *m) {
    return iw_maxf(c->cost_factors[m->kept], c->cost_factors[m->gone]);
}

/* The quadric cost before the fan's penalty, which is left until the edge comes up. */
static inline float quadric_cost(const iw_collapser *c, const move *m) {
    return cost_factor_of(c, m) * iw_maxf(m->quadric.constant, 0x1p-60f) /
           sqrtf(10 * m->quadric.area + 1e-20f);
}

/* Infinite for a collapse that is not allowed. */
static float full_cost(iw_collapser *c, const move *m) {
    if (merged_valence(c, m->corner) > (c->inherited ? MOST_PUBLISHED_VALENCE : MOST_VALENCE))
        return INFINITY;
    iw_fan fan;
    if ((c->creases && !keeps_creases(c, m->corner)) || !gather_fan(c, m, &fan) || is_too_long(c, m, &fan))
        return INFINITY;
    const float emphasis = c->creases && c->creases[m->corner] ? crease_emphasis : 1;
    if (!c->inherited) return emphasis * quadric_cost(c, m) * iw_fan_penalty(&fan, m->place);
    const iw_vec edge = c->mesh.points[m->gone] - c->mesh.points[m->kept];
    return c->inherited[m->corner] + cost_factor_of(c, m) * iw_published_cost(&fan, m->place, edge);
}

static inline void enqueue(iw_collapser *c, uint32_t edge, uint32_t bucket) {
    if (bucket <= c->highest)
        iw_bucket_queue_add(&c->queue, edge, bucket);
    else
        iw_bucket_queue_shelve(&c->queue, edge);
}

/* Queues an edge if it may collapse. A queued quadric cost stays, as it seldom falls and is checked later. */
static void offer(iw_collapser *c, uint32_t corner) {
    const uint32_t edge = edge_of(c, corner);
    if (c->inherited) iw_bucket_queue_remove(&c->queue, edge);
    if (iw_bucket_queue_holds(&c->queue, edge) || !may_collapse(c, edge)) return;
    const move m = plan(c, edge);
    const float cost = c->quadrics ? quadric_cost(c, &m) : full_cost(c, &m);
    if (cost < INFINITY) enqueue(c, edge, iw_bucket_of(cost));
}

/* Offers the edges at a vertex, and for the published cost those between its neighbours too. */
static void offer_around(iw_collapser *c, uint32_t v) {
    IW_FOR_CORNERS (k, c, v) {
        offer(c, k);
        if (turn(c, k) == IW_NONE) offer(c, iw_previous_corner(k));
        if (c->inherited) offer(c, iw_next_corner(k));
    }
}

/* Points a vertex at its boundary corner if it has one, from any of its corners. */
static void settle(iw_collapser *c, uint32_t v, uint32_t corner) {
    while (c->vertices[v].boundary && c->twins[corner] != IW_NONE) corner = iw_next_corner(c->twins[corner]);
    c->vertices[v].corner = corner;
}

/* Removes the triangle at `corner` and joins its other two edges. Returns a corner left at the merged vertex.
 */
static uint32_t remove_triangle(iw_collapser *c, uint32_t corner) {
    const uint32_t next = iw_next_corner(corner), previous = iw_previous_corner(corner);
    const uint32_t from_apex = c->twins[next], to_apex = c->twins[previous], apex = c->mesh.corners[previous];
    const uint32_t own[] = {corner, next, previous};
    for (int k = 0; k < 3; k++) {
        if (c->queue.item_count) iw_bucket_queue_remove(&c->queue, edge_of(c, own[k]));
        c->mesh.corners[own[k]] = IW_NONE;
    }
    if (from_apex != IW_NONE) c->twins[from_apex] = to_apex;
    if (to_apex != IW_NONE) c->twins[to_apex] = from_apex;
    if (c->creases) {
        const bool creased =
            from_apex != IW_NONE && to_apex != IW_NONE && (c->creases[next] || c->creases[previous]);
        if (from_apex != IW_NONE) c->creases[from_apex] = creased;
        if (to_apex != IW_NONE) c->creases[to_apex] = creased;
    }
    c->vertices[apex].valence--;
    c->vertices[apex].corner = from_apex != IW_NONE ? from_apex : iw_next_corner(to_apex);
    return to_apex != IW_NONE ? to_apex : iw_next_corner(from_apex);
}

/* The largest total cost among the edges of the triangles that a collapse removes. */
static float legacy_of(const iw_collapser *c, const move *m) {
    const uint32_t sides[2] = {m->corner, c->twins[m->corner]};
    float legacy = 0;
    for (int side = 0; side < 2 && sides[side] != IW_NONE; side++)
        for (uint32_t k = sides[side] / 3 * 3, end = k + 3; k < end; k++)
            legacy = iw_maxf(legacy, c->inherited[edge_of(c, k)]);
    return legacy;
}

static void inherit(iw_collapser *c, uint32_t v, float legacy) {
    IW_FOR_CORNERS (k, c, v) {
        c->inherited[k] = iw_maxf(c->inherited[k], legacy);
        c->inherited[iw_previous_corner(k)] = iw_maxf(c->inherited[iw_previous_corner(k)], legacy);
    }
}

static void collapse(iw_collapser *c, const move *m, float cost) {
    const uint32_t twin = c->twins[m->corner];
    const uint32_t apexes[2] = {opposite(c, m->corner), twin != IW_NONE ? opposite(c, twin) : IW_NONE};
    const float legacy = c->inherited ? iw_maxf(cost, legacy_of(c, m)) : 0;
    c->vertices[m->kept].valence = merged_valence(c, m->corner);
    IW_FOR_CORNERS (k, c, m->gone) c->mesh.corners[k] = m->kept;
    uint32_t left = remove_triangle(c, m->corner);
    if (twin != IW_NONE) left = remove_triangle(c, twin);
    c->vertices[m->gone].corner = IW_NONE;
    c->vertices[m->kept].marks |= c->vertices[m->gone].marks;
    settle(c, m->kept, left);
    for (int k = 0; k < 2 && apexes[k] != IW_NONE; k++) settle(c, apexes[k], c->vertices[apexes[k]].corner);
    c->mesh.points[m->kept] = m->place;
    c->cost_factors[m->kept] = cost_factor_of(c, m);
    if (c->quadrics) c->quadrics[m->kept] = m->quadric;
    if (c->inherited) inherit(c, m->kept, legacy);
    c->alive--;
    if (c->queue.item_count == 0) return;
    offer_around(c, m->kept);
    for (int k = 0; c->inherited && k < 2 && apexes[k] != IW_NONE; k++) offer_around(c, apexes[k]);
}

void iw_collapser_absorb(iw_collapser *c, uint32_t v) {
    uint32_t best = IW_NONE;
    float nearest = INFINITY;
    IW_FOR_CORNERS (k, c, v) {
        const float distance = iw_length2(c->mesh.points[end_of(c, k)] - c->mesh.points[v]);
        if (!c->vertices[end_of(c, k)].boundary || distance >= nearest) continue;
        best = k;
        nearest = distance;
    }
    if (best == IW_NONE || !may_collapse(c, best) || !keeps_topology(c, best)) return;
    const move m = plan(c, best);
    collapse(c, &m, 0);
}

void iw_collapser_spare_rims(iw_collapser *c, float least_spread, float factor) {
    for (uint32_t v = 0; v < c->mesh.vertex_count; v++) {
        if (c->vertices[v].corner == IW_NONE) continue;
        iw_vec sum = {0};
        float count = 0;
        IW_FOR_CORNERS (k, c, v) {
            sum += iw_unit(iw_mesh_normal(&c->mesh, k / 3));
            count++;
        }
        if (iw_length(sum) < (1 - least_spread) * count) c->cost_factors[v] *= factor;
    }
}

/* Costs and legality go stale as the neighbourhood changes, so both are tested as an edge comes up. */
static void drain(iw_collapser *c, uint32_t least_vertices) {
    while (c->alive > least_vertices) {
        const uint32_t edge = iw_bucket_queue_take(&c->queue, c->highest);
        if (edge == IW_NONE) return;
        if (!may_collapse(c, edge)) continue;
        const move m = plan(c, edge);
        float cost = c->quadrics ? quadric_cost(c, &m) : 0;
        if (iw_bucket_of(cost) <= c->queue.lowest + LENIENCY) cost = full_cost(c, &m);
        if (cost == INFINITY) continue;
        const uint32_t bucket = iw_bucket_of(cost);
        if (bucket > c->queue.lowest + LENIENCY || bucket > c->highest)
            enqueue(c, edge, bucket);
        else
            collapse(c, &m, cost);
    }
}

/* The neighbour that a vertex could move to at least cost, as the corner towards it; or IW_NONE. */
static uint32_t cheapest_way(const iw_collapser *c, uint32_t v, int sweep) {
    const iw_quadric *quadric = &c->quadrics[v];
    uint32_t best = IW_NONE;
    float least = INFINITY;
    IW_FOR_CORNERS (k, c, v) {
        const vertex *other = &c->vertices[end_of(c, k)];
        const iw_vec edge = c->mesh.points[end_of(c, k)] - c->mesh.points[v];
        const float cost = iw_dot(edge, iw_quadric_times(quadric, edge) + 2 * quadric->linear);
        const bool better = (cost < least) & !other->locked & (other->rests != sweep + 1);
        best = better ? k : best;
        least = better ? cost : least;
    }
    return best;
}

/* Collapses that cost far less than the limit will be made in any case, so they need no order. Each vertex
 * tries its cheapest edge, and merges at most once in a sweep. One that fails is left to the queue, unless a
 * neighbour merges with it. */
static void sweep_region(iw_collapser *c, uint32_t first, uint32_t end, float limit) {
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        const uint32_t before = c->alive;
        for (uint32_t v = first; v < end; v++) {
            vertex *own = &c->vertices[v];
            if (own->corner == IW_NONE || own->locked || own->rests > sweep) continue;
            const uint32_t corner = cheapest_way(c, v, sweep);
            if (corner == IW_NONE || !may_collapse(c, corner)) continue;
            const move m = plan(c, corner);
            if (quadric_cost(c, &m) > limit) {
                own->rests = IW_SPENT;
            } else if (full_cost(c, &m) <= limit) {
                collapse(c, &m, 0);
                c->vertices[m.kept].rests = (uint8_t)(sweep + 1);
            }
        }
        if (before - c->alive < (end - first) / LEAST_YIELD) return;
    }
}

/* Notes the bucket in which `offer` would put each edge, or IW_NONE. For the quadric cost. */
static void weigh_edges(void *context, uint32_t begin, uint32_t end) {
    iw_collapser *c = context;
    for (uint32_t k = begin; k < end; k++) {
        if (iw_bucket_queue_holds(&c->queue, k)) continue;
        float cost = INFINITY;
        if (c->twins[k] > k && c->mesh.corners[k] != IW_NONE && may_collapse(c, k)) {
            const move m = plan(c, k);
            cost = quadric_cost(c, &m);
        }
        *iw_bucket_queue_note(&c->queue, k) = cost < INFINITY ? iw_bucket_of(cost) : IW_NONE;
    }
}

static inline void offer_weighed(iw_collapser *c, uint32_t edge) {
    if (!iw_bucket_queue_holds(&c->queue, edge) && *iw_bucket_queue_note(&c->queue, edge) != IW_NONE)
        enqueue(c, edge, *iw_bucket_queue_note(&c->queue, edge));
}

/* Until nothing cheap is left at the vertices from `first` to `end`. An edge that was illegal may have become
 * legal from afar, so if they are the `whole` mesh, all are offered again while that pays. Other threads are
 * idle then, and can weigh the edges. */
static void drain_region(iw_collapser *c, uint32_t first, uint32_t end, uint32_t least_vertices, bool whole) {
    const bool weighed = whole && c->quadrics && c->alive >= IW_LEAST_REGION;
    uint32_t before = 0;
    do {
        before = c->alive;
        if (weighed) iw_parallel_for(c->queue.item_count, OFFER_GRAIN, weigh_edges, c);
        for (uint32_t v = first; v < end; v++) {
            if (c->vertices[v].locked || c->vertices[v].corner == IW_NONE) continue;
            IW_FOR_CORNERS (k, c, v)
                if (c->twins[k] > k) (weighed ? offer_weighed : offer)(c, k);
        }
        drain(c, least_vertices);
    } while (whole && c->alive > least_vertices && before - c->alive > c->alive / LEAST_YIELD);
}

/* Regions are runs of vertices, which in a contour are slabs. Each has a queue of its own, and touches only
 * triangles that lie within it, so they can run at once. A region also fits a processor's cache. */
typedef struct {
    uint32_t count;
    bool shifted; /* by a third of a region, so that the borders of the phase before lie inside */
    bool sweeping;
    float limit;
    uint32_t least_vertices;
} phase;

typedef struct {
    iw_collapser *collapser;
    phase phase;
    uint32_t size, shift;
    uint32_t removed[IW_MOST_REGIONS + 1], marks[IW_MOST_REGIONS + 1];
} regions;

static void collapse_region(void *context, uint32_t begin, uint32_t end) {
    regions *r = context;
    iw_collapser c = *r->collapser;
    const uint32_t region = begin / r->size, first = region ? begin - r->shift : 0;
    end -= r->shift;
    if (r->phase.sweeping) {
        sweep_region(&c, first, end, r->phase.limit);
    } else {
        const uint64_t quota =
            (uint64_t)(c.alive - r->phase.least_vertices) * (end - first) / c.mesh.vertex_count;
        iw_bucket_queue_start(&c.queue, region);
        drain_region(&c, first, end, c.alive - (uint32_t)quota, r->phase.count == 1);
    }
    r->removed[region] = r->collapser->alive - c.alive;
    r->marks[region] = c.mark;
}

/* Returns false, and leaves none locked, if the regions are so thin that too many would be. */
static bool lock_borders(iw_collapser *c, const regions *r) {
    uint32_t locked = 0;
    for (uint32_t t = 0; t < c->mesh.triangle_count; t++) {
        const uint32_t *v = c->mesh.corners + 3 * (size_t)t;
        if (v[0] == IW_NONE) continue;
        const uint32_t first = (v[0] + r->shift) / r->size * r->size - r->shift;
        if (v[1] - first < r->size && v[2] - first < r->size) continue;
        for (int k = 0; k < 3; k++) {
            locked += !c->vertices[v[k]].locked;
            c->vertices[v[k]].locked = true;
        }
    }
    if (locked < c->alive / THINNEST) return true;
    for (uint32_t v = 0; v < c->mesh.vertex_count; v++) c->vertices[v].locked = false;
    return false;
}

static void run_phase(iw_collapser *c, phase p) {
    regions r;
    do {
        r = (regions){c, p, .size = (c->mesh.vertex_count - 1) / p.count + 1};
        r.shift = p.shifted && p.count > 1 ? r.size / 3 : 0;
        p.count /= 2;
    } while (p.count > 0 && !lock_borders(c, &r));
    if (!p.sweeping) iw_bucket_queue_clear(&c->queue, 3 * c->mesh.triangle_count);
    c->highest = iw_bucket_of(p.limit);
    iw_parallel_for(c->mesh.vertex_count + r.shift, r.size, collapse_region, &r);
    for (uint32_t k = 0; k <= IW_MOST_REGIONS; k++) {
        c->alive -= r.removed[k];
        c->mark = r.marks[k] > c->mark ? r.marks[k] : c->mark;
    }
    iw_collapser_compact(c);
}

static uint32_t region_count(const iw_collapser *c, uint32_t size) {
    uint32_t count = 1;
    while (c->contour && count < IW_MOST_REGIONS && c->alive >= 2 * count * size) count *= 2;
    return count;
}

uint32_t iw_collapser_run(iw_collapser *c, float limit, uint32_t least_vertices) {
    if (c->alive <= least_vertices) return c->alive;
    if (c->contour && c->reached == 0 && least_vertices == 0)
        run_phase(c, (phase){region_count(c, SWEPT_REGION), .sweeping = true, .limit = limit / sweep_margin});
    /* Costs grow faster than the square of the area that a vertex stands for. */
    const float ratio = (float)c->alive / (float)least_vertices,
                early = least_vertices ? iw_minf(c->reached * ratio * ratio, limit) : limit / region_margin;
    const uint32_t count = region_count(c, IW_LEAST_REGION);
    if (count > 1)
        run_phase(c, (phase){count, .shifted = true, .limit = early, .least_vertices = least_vertices});
    run_phase(c, (phase){1, .limit = limit, .least_vertices = least_vertices});
    c->reached = limit;
    return c->alive;
}

bool iw_simplify(const iw_mesh *mesh, const iw_collapse_rules *rules, float limit, uint32_t least_vertices,
                 iw_mesh *simpler) {
    iw_collapser *c = iw_collapser_create(mesh, rules);
    if (!c) return false;
    uint32_t *origins = NULL;
    (void)iw_collapser_run(c, limit, least_vertices);
    const bool ok = iw_collapser_mesh(c, simpler, &origins);
    iw_collapser_free(c);
    iw_free(origins);
    return ok;
}

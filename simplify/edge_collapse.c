/* The legality rules are those of Bertram et al., IEEE Visualization 2000. */
#include "simplify/edge_collapse.h"

#include "simplify/bucket_queue.h"
#include "simplify/cost.h"

/* Quadrics gain a few percent from more freedom than the paper allows. */
enum { MOST_PUBLISHED_VALENCE = 8, MOST_VALENCE = 10 };

/* An edge whose cost has risen by no more buckets than this is not queued again. */
enum { LENIENCY = 1 };

/* Details move a crease only along one normal, so the base must follow it more closely than elsewhere. */
static const float crease_emphasis = 3;

/* Weights in the quadrics, found by trial. */
static const float needle_weight = 0.02f; /* on squared edge lengths, since a needle has hardly any area */
static const float upright_weight = 0.2f; /* on the length of a boundary or a crease */
static const float usual_pull = 0.002f, long_triangle_pull = 0.0002f; /* towards the vertices themselves */

typedef struct {
    uint32_t corner; /* one that leaves it, on the boundary if any is; IW_NONE once it is gone */
    uint32_t mark;
    uint32_t valence;
    bool boundary, sharp;
    uint8_t marks; /* those of all its corners */
} vertex;

/* An edge is queued under the lower of its two corners. */
struct iw_collapser {
    float longest_edge;
    iw_mesh mesh; /* the corners of a triangle that is gone are IW_NONE */
    uint32_t *twins;
    vertex *vertices;
    iw_quadric *quadrics; /* for the quadric cost, or else null */
    float *inherited;     /* likewise for the published cost: each half-edge's share of earlier collapses */
    float *cost_factors;
    bool *creases; /* by half-edge, or null */
    iw_bucket_queue queue;
    uint32_t horizon; /* edges from this corner on are not queued yet */
    uint32_t alive, mark;
};

/* A collapse of the edge at `corner` that keeps one end, moved to `place`. */
typedef struct {
    uint32_t corner, kept, gone;
    iw_vec place;
    iw_quadric quadric;
} move;

static inline uint32_t turn(const iw_collapser *c, uint32_t corner) {
    return c->twins[iw_previous_corner(corner)];
}
static inline uint32_t end_of(const iw_collapser *c, uint32_t corner) {
    return c->mesh.corners[iw_next_corner(corner)];
}
static inline uint32_t opposite(const iw_collapser *c, uint32_t corner) {
    return c->mesh.corners[iw_previous_corner(corner)];
}
static inline uint32_t edge_of(const iw_collapser *c, uint32_t corner) {
    return c->twins[corner] < corner ? c->twins[corner] : corner;
}

/* The corner after `corner` at vertex v, or IW_NONE after the last. */
static inline uint32_t next_at(const iw_collapser *c, uint32_t v, uint32_t corner) {
    const uint32_t next = turn(c, corner);
    return next == c->vertices[v].corner ? IW_NONE : next;
}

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
    if (from->sharp && to->sharp) return false;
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
    for (uint32_t k = c->vertices[from].corner; k != IW_NONE; k = next_at(c, from, k))
        c->vertices[end_of(c, last = k)].mark = mark;
    c->vertices[opposite(c, last)].mark = mark;
    for (uint32_t k = c->vertices[to].corner; k != IW_NONE; k = next_at(c, to, k))
        common += c->vertices[end_of(c, last = k)].mark == mark;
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

/* The merged valence must be within MOST_VALENCE. */
static void gather_fan(const iw_collapser *c, const move *m, iw_fan *fan) {
    const uint32_t ends[2] = {m->kept, m->gone};
    fan->count = 0;
    for (int side = 0; side < 2; side++)
        for (uint32_t k = c->vertices[ends[side]].corner; k != IW_NONE; k = next_at(c, ends[side], k)) {
            const uint32_t a = end_of(c, k), b = opposite(c, k);
            fan->rim[fan->count][0] = c->mesh.points[a];
            fan->rim[fan->count][1] = c->mesh.points[b];
            fan->hub[fan->count] = c->mesh.points[ends[side]];
            fan->count += a != ends[!side] && b != ends[!side];
        }
}

static bool is_too_long(const iw_collapser *c, const move *m, const iw_fan *fan) {
    for (int k = 0; c->longest_edge > 0 && k < fan->count; k++)
        for (int end = 0; end < 2; end++)
            if (iw_length(fan->rim[k][end] - m->place) > c->longest_edge) return true;
    return false;
}

static inline float cost_factor_of(const iw_collapser *c, const move *m) {
    return c->cost_factors ? iw_maxf(c->cost_factors[m->kept], c->cost_factors[m->gone]) : 1;
}

/* The quadric cost before the fan's penalty, which is left until the edge comes up. */
static inline float quadric_cost(const iw_collapser *c, const move *m) {
    return cost_factor_of(c, m) * iw_maxf(m->quadric.constant, 0x1p-60f) /
           sqrtf(10 * m->quadric.area + 1e-20f);
}

static float full_cost(const iw_collapser *c, const move *m) {
    if (merged_valence(c, m->corner) > (c->inherited ? MOST_PUBLISHED_VALENCE : MOST_VALENCE))
        return INFINITY;
    iw_fan fan;
    gather_fan(c, m, &fan);
    if (is_too_long(c, m, &fan)) return INFINITY;
    const float emphasis = c->creases && c->creases[m->corner] ? crease_emphasis : 1;
    if (!c->inherited) return emphasis * quadric_cost(c, m) * iw_fan_penalty(&fan, m->place);
    const iw_vec edge = c->mesh.points[m->gone] - c->mesh.points[m->kept];
    return c->inherited[m->corner] + cost_factor_of(c, m) * iw_published_cost(&fan, m->place, edge);
}

/* Queues an edge if it may collapse. A queued quadric cost stays, as it seldom falls and is checked later. */
static void offer(iw_collapser *c, uint32_t corner) {
    const uint32_t edge = edge_of(c, corner);
    if (c->inherited) iw_bucket_queue_remove(&c->queue, edge);
    if (edge >= c->horizon || iw_bucket_queue_holds(&c->queue, edge) || !may_collapse(c, edge)) return;
    const move m = plan(c, edge);
    const float cost = c->quadrics ? quadric_cost(c, &m) : full_cost(c, &m);
    if (cost < INFINITY) iw_bucket_queue_add(&c->queue, edge, iw_bucket_of(cost));
}

/* Offers the edges at a vertex, and for the published cost those between its neighbours too. */
static void offer_around(iw_collapser *c, uint32_t v) {
    for (uint32_t k = c->vertices[v].corner; k != IW_NONE; k = next_at(c, v, k)) {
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
        iw_bucket_queue_remove(&c->queue, edge_of(c, own[k]));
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
    for (uint32_t k = c->vertices[v].corner; k != IW_NONE; k = next_at(c, v, k)) {
        c->inherited[k] = iw_maxf(c->inherited[k], legacy);
        c->inherited[iw_previous_corner(k)] = iw_maxf(c->inherited[iw_previous_corner(k)], legacy);
    }
}

static void collapse(iw_collapser *c, const move *m, float cost) {
    const uint32_t twin = c->twins[m->corner];
    const uint32_t apexes[2] = {opposite(c, m->corner), twin != IW_NONE ? opposite(c, twin) : IW_NONE};
    const float legacy = c->inherited ? iw_maxf(cost, legacy_of(c, m)) : 0;
    c->vertices[m->kept].valence = merged_valence(c, m->corner);
    for (uint32_t k = c->vertices[m->gone].corner; k != IW_NONE; k = next_at(c, m->gone, k))
        c->mesh.corners[k] = m->kept;
    uint32_t left = remove_triangle(c, m->corner);
    if (twin != IW_NONE) left = remove_triangle(c, twin);
    c->vertices[m->gone].corner = IW_NONE;
    c->vertices[m->kept].marks |= c->vertices[m->gone].marks;
    settle(c, m->kept, left);
    for (int k = 0; k < 2 && apexes[k] != IW_NONE; k++) settle(c, apexes[k], c->vertices[apexes[k]].corner);
    c->mesh.points[m->kept] = m->place;
    if (c->cost_factors) c->cost_factors[m->kept] = cost_factor_of(c, m);
    if (c->quadrics) c->quadrics[m->kept] = m->quadric;
    if (c->inherited) inherit(c, m->kept, legacy);
    c->alive--;
    offer_around(c, m->kept);
    for (int k = 0; c->inherited && k < 2 && apexes[k] != IW_NONE; k++) offer_around(c, apexes[k]);
}

void iw_collapser_absorb(iw_collapser *c, uint32_t v) {
    uint32_t best = IW_NONE;
    float nearest = INFINITY;
    for (uint32_t k = c->vertices[v].corner; k != IW_NONE; k = next_at(c, v, k)) {
        const float distance = iw_length2(c->mesh.points[end_of(c, k)] - c->mesh.points[v]);
        if (!c->vertices[end_of(c, k)].boundary || distance >= nearest) continue;
        best = k;
        nearest = distance;
    }
    if (best == IW_NONE || !may_collapse(c, best) || !keeps_topology(c, best)) return;
    const move m = plan(c, best);
    collapse(c, &m, 0);
}

/* Costs and legality go stale as the neighbourhood changes, so both are tested as an edge comes up. */
static void drain(iw_collapser *c, uint32_t highest, uint32_t least_vertices) {
    while (c->alive > least_vertices) {
        const uint32_t edge = iw_bucket_queue_take(&c->queue, highest);
        if (edge == IW_NONE) return;
        if (!may_collapse(c, edge)) continue;
        const move m = plan(c, edge);
        float cost = c->quadrics ? quadric_cost(c, &m) : 0;
        if (iw_bucket_of(cost) <= c->queue.lowest + LENIENCY) cost = full_cost(c, &m);
        if (cost == INFINITY) continue;
        const uint32_t bucket = iw_bucket_of(cost);
        if (bucket > c->queue.lowest + LENIENCY || bucket > highest)
            iw_bucket_queue_add(&c->queue, edge, bucket);
        else if ((!c->creases || keeps_creases(c, edge)) && keeps_topology(c, edge))
            collapse(c, &m, cost);
    }
}

static void offer_from(iw_collapser *c, uint32_t first) {
    for (uint32_t corner = first; corner < c->horizon; corner++)
        if (c->mesh.corners[corner] != IW_NONE && c->twins[corner] > corner) offer(c, corner);
}

/* In order of cost, collapses jump all over the mesh and wait on memory. The cheap ones, which are most, can
 * as well be made in one stretch of the mesh after another. */
static void collapse_by_stretches(iw_collapser *c, float limit) {
    enum { STRETCH = 3 * 16384 };
    const uint32_t count = 3 * c->mesh.triangle_count;
    for (uint32_t first = 0; first < count; first += STRETCH) {
        c->horizon = count - first > STRETCH ? first + STRETCH : count;
        offer_from(c, first);
        drain(c, iw_bucket_of(limit), 0);
    }
}

uint32_t iw_collapser_run(iw_collapser *c, float limit, uint32_t least_vertices) {
    if (c->horizon == 0 && least_vertices == 0 && limit < INFINITY) collapse_by_stretches(c, limit / 3);
    c->horizon = 3 * c->mesh.triangle_count;
    /* An edge that was illegal may have become legal from afar, so all are offered again while that pays. */
    for (uint32_t before = UINT32_MAX; c->alive > least_vertices && before - c->alive > c->alive / 32;) {
        before = c->alive;
        offer_from(c, 0);
        drain(c, iw_bucket_of(limit), least_vertices);
    }
    return c->alive;
}

static void add_triangle_planes(iw_collapser *c, uint32_t t) {
    const iw_vec doubled = iw_mesh_normal(&c->mesh, t), normal = iw_unit(doubled);
    const iw_vec *points = c->mesh.points;
    const uint32_t *v = c->mesh.corners + 3 * (size_t)t;
    const float lengths = iw_length2(points[v[1]] - points[v[0]]) + iw_length2(points[v[2]] - points[v[1]]) +
                          iw_length2(points[v[0]] - points[v[2]]);
    const float share = iw_maxf(iw_dot(doubled, normal) / 6, needle_weight * lengths);
    for (uint32_t k = 3 * t; k < 3 * t + 3; k++) {
        iw_quadric *quadric = &c->quadrics[c->mesh.corners[k]];
        iw_quadric_add_plane(quadric, normal, share);
        quadric->area += share;
        if (c->twins[k] != IW_NONE && !(c->creases && c->creases[k])) continue;
        /* A plane upright on a boundary or a crease makes its bends within the surface count. */
        const iw_vec edge = c->mesh.points[end_of(c, k)] - c->mesh.points[c->mesh.corners[k]];
        const iw_vec upright = iw_unit(iw_cross(edge, normal));
        iw_quadric_add_plane(quadric, upright, upright_weight * iw_length(edge));
        iw_quadric_add_plane(&c->quadrics[end_of(c, k)], upright, upright_weight * iw_length(edge));
    }
}

static void start_quadrics(iw_collapser *c, float pull) {
    for (uint32_t t = 0; t < c->mesh.triangle_count; t++) add_triangle_planes(c, t);
    /* A weak pull to the points themselves keeps vertices central and needles from shortening for free. */
    for (uint32_t v = 0; v < c->mesh.vertex_count; v++)
        c->quadrics[v].diagonal += iw_vec_of(1, 1, 1) * (pull * (iw_maxf(c->quadrics[v].area, 0.5f)));
}

static void start_vertices(iw_collapser *c, const bool *sharp, const uint8_t *marks) {
    for (uint32_t corner = 0; corner < 3 * c->mesh.triangle_count; corner++) {
        vertex *v = &c->vertices[c->mesh.corners[corner]];
        const bool boundary = c->twins[corner] == IW_NONE;
        if (!v->boundary) v->corner = corner;
        v->boundary |= boundary;
        v->valence += 1u + boundary;
        if (!marks) continue;
        v->marks |= marks[corner];
        c->creases[corner] = marks[corner] & IW_MARK_CREASE;
    }
    for (uint32_t v = 0; sharp && v < c->mesh.vertex_count; v++) c->vertices[v].sharp = sharp[v];
}

iw_collapser *iw_collapser_create(const iw_mesh *mesh, const iw_collapse_rules *rules) {
    const uint32_t count = mesh->vertex_count, corner_count = 3 * mesh->triangle_count;
    iw_collapser *c = NULL;
    if (!IW_NEW(c, 1)) return NULL;
    *c = (iw_collapser){.longest_edge = rules->longest_edge, .alive = count, .twins = iw_mesh_twins(mesh)};
    if (!c->twins || !iw_mesh_create(&c->mesh, count, mesh->triangle_count) ||
        !IW_NEW_ZERO(c->vertices, count) || !iw_bucket_queue_create(&c->queue, corner_count) ||
        (rules->cost_factors && !IW_NEW(c->cost_factors, count)) ||
        (rules->marks && !IW_NEW(c->creases, corner_count)) ||
        !(rules->cost == IW_COLLAPSE_QUADRIC ? IW_NEW_ZERO(c->quadrics, count)
                                             : IW_NEW_ZERO(c->inherited, corner_count))) {
        iw_collapser_free(c);
        return NULL;
    }
    memcpy(c->mesh.points, mesh->points, count * sizeof *mesh->points);
    memcpy(c->mesh.corners, mesh->corners, corner_count * sizeof *mesh->corners);
    if (rules->cost_factors) memcpy(c->cost_factors, rules->cost_factors, count * sizeof *c->cost_factors);
    start_vertices(c, rules->sharp, rules->marks);
    if (c->quadrics) start_quadrics(c, rules->long_triangles ? long_triangle_pull : usual_pull);
    return c;
}

void iw_collapser_free(iw_collapser *c) {
    if (!c) return;
    iw_mesh_free(&c->mesh);
    IW_FREE(c->twins, c->vertices, c->quadrics, c->inherited, c->cost_factors, c->creases, c->queue.links, c);
}

bool iw_collapser_mesh(const iw_collapser *c, iw_mesh *mesh, uint32_t **origins) {
    const uint32_t corner_count = 3 * c->mesh.triangle_count;
    uint32_t *names = NULL, kept_corners = 0;
    for (uint32_t k = 0; k < corner_count; k++) kept_corners += c->mesh.corners[k] != IW_NONE;
    *origins = NULL;
    if (!iw_mesh_create(mesh, c->alive, kept_corners / 3) || !IW_NEW(names, c->mesh.vertex_count) ||
        !IW_NEW(*origins, c->alive)) {
        iw_mesh_free(mesh);
        iw_free(names);
        return false;
    }
    for (uint32_t v = 0, name = 0; v < c->mesh.vertex_count; v++) {
        if (c->vertices[v].corner == IW_NONE) continue;
        (*origins)[name] = v;
        mesh->points[name] = c->mesh.points[v];
        names[v] = name++;
    }
    for (uint32_t k = 0, at = 0; k < corner_count; k++)
        if (c->mesh.corners[k] != IW_NONE) mesh->corners[at++] = names[c->mesh.corners[k]];
    iw_free(names);
    return true;
}

uint8_t *iw_collapser_marks(const iw_collapser *c) {
    uint8_t *marks = NULL;
    if (!IW_NEW(marks, 3 * (size_t)c->mesh.triangle_count)) return NULL;
    for (uint32_t k = 0, at = 0; k < 3 * c->mesh.triangle_count; k++)
        if (c->mesh.corners[k] != IW_NONE)
            marks[at++] = (uint8_t)((c->creases[k] ? IW_MARK_CREASE : 0) |
                                    (c->vertices[c->mesh.corners[k]].marks & IW_MARK_CORNER));
    return marks;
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

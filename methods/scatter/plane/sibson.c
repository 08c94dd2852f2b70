/* A stolen area is a polygon of circumcentres. Each of its sides lies on the bisector of an edge, so its
 * share of the area follows from the cotangent across from that edge. Summed in that way, the areas need
 * neither an order nor the centres themselves, which lie far off for thin triangles. */
#include "methods/scatter/plane/sibson.h"

#include "core/alloc.h"

bool iw_sibson_create(iw_sibson *sibson, const iw_tin *tin, uint32_t spot_count) {
    *sibson = (iw_sibson){.tin = tin};
    return IW_NEW(sibson->stack, iw_tin_capacity(spot_count) + 3);
}

void iw_sibson_free(iw_sibson *sibson) {
    iw_free(sibson->stack);
    *sibson = (iw_sibson){0};
}

/* (b - a) . (d - c) */
static double dot(const iw_spot_height *a, const iw_spot_height *b, const iw_spot_height *c,
                  const iw_spot_height *d) {
    return (b->x - a->x) * (d->x - c->x) + (b->y - a->y) * (d->y - c->y);
}

static double on_edge(iw_sibson *sibson, uint32_t edge, double share) {
    const iw_tin *tin = sibson->tin;
    const double from = iw_tin_spot(tin, edge)->z, to = iw_tin_spot(tin, iw_next_corner(edge))->z;
    sibson->nearest = tin->corners[share <= 0.5 ? edge : iw_next_corner(edge)];
    return share <= 0.5 ? from + share * (to - from) : to + (1 - share) * (from - to);
}

static uint32_t hull_edge_before(const iw_tin *tin, uint32_t edge) {
    edge = iw_previous_corner(edge);
    while (tin->twins[edge] != IW_NONE) edge = iw_previous_corner(tin->twins[edge]);
    return edge;
}

static double beyond_hull(iw_sibson *sibson, const iw_spot_height *p) {
    const iw_tin *tin = sibson->tin;
    uint32_t edge = sibson->edge;
    double share = iw_tin_share_along(tin, edge, p);
    const bool forwards = share > 1;
    while (forwards ? share > 1 : share < 0) {
        edge = forwards ? iw_tin_first_corner(tin, tin->corners[iw_next_corner(edge)])
                        : hull_edge_before(tin, edge);
        share = iw_tin_share_along(tin, edge, p);
    }
    share = fmin(fmax(share, 0), 1);
    const iw_spot_height *a = iw_tin_spot(tin, edge), *b = iw_tin_spot(tin, iw_next_corner(edge));
    const iw_spot_height foot = {.x = a->x + share * (b->x - a->x), .y = a->y + share * (b->y - a->y)};
    sibson->outside = sqrt(dot(p, &foot, p, &foot));
    sibson->edge = edge;
    return on_edge(sibson, edge, share);
}

static inline double inner_terms(const iw_spot_height *a, const iw_spot_height *b, const iw_spot_height *c,
                                 const iw_spot_height *p, double *slope) {
    const double ab = dot(c, a, c, b) * (a->z - b->z), bc = dot(a, b, a, c) * (b->z - c->z),
                 ca = dot(b, c, b, a) * (c->z - a->z), inverse = 1 / iw_turn(a, b, c);
    *slope = -2 * (ab * (b->x - a->x) + bc * (c->x - b->x) + ca * (a->x - c->x)) * inverse;
    return (ab * (dot(p, a, a, b) + dot(p, b, a, b)) + bc * (dot(p, b, b, c) + dot(p, c, b, c)) +
            ca * (dot(p, c, c, a) + dot(p, a, c, a))) *
           inverse;
}

double iw_sibson_inner_terms(const iw_tin *tin, uint32_t corner, const iw_spot_height *p, double *slope) {
    return inner_terms(iw_tin_spot(tin, corner), iw_tin_spot(tin, iw_next_corner(corner)),
                       iw_tin_spot(tin, iw_previous_corner(corner)), p, slope);
}

/* The triangles whose circles hold `p` form a tree, so none is met twice. */
static double over_cavity(iw_sibson *sibson, uint32_t first, const iw_spot_height *p) {
    const iw_tin *tin = sibson->tin;
    const iw_spot_height *origin = iw_tin_spot(tin, first);
    double unused = 0,
           sum = inner_terms(origin, iw_tin_spot(tin, first + 1), iw_tin_spot(tin, first + 2), p, &unused),
           area = 0, least = INFINITY;
    uint32_t *stack = sibson->stack, depth = 0;
    for (; depth < 3; depth++) stack[depth] = first + depth;
    while (depth > 0) {
        const uint32_t edge = stack[--depth], twin = tin->twins[edge];
        const iw_spot_height *a = iw_tin_spot(tin, edge), *b = iw_tin_spot(tin, iw_next_corner(edge));
        const iw_spot_height *across = twin == IW_NONE ? NULL : iw_tin_spot(tin, iw_previous_corner(twin));
        if (across && iw_in_circle(b, a, across, p) > 0) {
            sum += inner_terms(b, a, across, p, &unused);
            sibson->triangles++;
            stack[depth++] = iw_next_corner(twin);
            stack[depth++] = iw_previous_corner(twin);
            continue;
        }
        const double turn = iw_turn(p, a, b), to_a = dot(p, a, p, a);
        if (turn == 0) return on_edge(sibson, edge, iw_tin_share_along(tin, edge, p));
        const double of_a = dot(p, b, p, b) * dot(p, a, b, a), of_b = to_a * dot(p, b, a, b),
                     inverse = 1 / turn;
        area += (of_a + of_b) * inverse;
        sum += (of_a * (a->z - origin->z) + of_b * (b->z - origin->z)) * inverse;
        sibson->nearest = to_a < least ? tin->corners[edge] : sibson->nearest;
        least = to_a < least ? to_a : least;
    }
    return origin->z + sum / area;
}

double iw_sibson_at(iw_sibson *sibson, double x, double y) {
    const iw_spot_height place = {.x = x, .y = y};
    sibson->outside = 0;
    if (!iw_tin_locate(sibson->tin, &place, &sibson->edge)) return beyond_hull(sibson, &place);
    const uint32_t triangle = sibson->edge / 3, site = iw_tin_corner_on(sibson->tin, triangle, &place);
    return site == IW_NONE ? over_cavity(sibson, 3 * triangle, &place) : on_edge(sibson, site, 0);
}

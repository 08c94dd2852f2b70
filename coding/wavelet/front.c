#include "coding/wavelet/front.h"

#include "core/alloc.h"

#include <string.h>

enum { COLUMN_BITS = IW_FIXED_BITS + 2, DISTANCE_BITS = 10 };

/* A search reaches 2^log units of distance from its point: at least a cell, and in the end everywhere. */
enum { LEAST_REACH_LOG = IW_FIXED_BITS - DISTANCE_BITS, FULL_REACH_LOG = 16 };

/* Storeys are made once the effort exceeds this for each half-edge, and what it takes to clear them. */
enum { USUAL_EFFORT = 64, STOREYS_EFFORT = 1 << 18 };

enum { IN_COLUMN, IN_STOREY };

void iw_front_start(iw_front *front) {
    *front = (iw_front){0};
    memset(front->columns, 0xff, sizeof front->columns);
}

void iw_front_free(iw_front *front) {
    IW_FREE(front->vertices, front->edges, front->nearby, front->storeys);
    for (int p = 0; p < IW_FRONT_PRIORITIES; p++) iw_free(front->gaps[p].edges);
}

void iw_front_add_vertex(iw_front *front, iw_front_vertex vertex) {
    front->failed =
        front->failed || !IW_RESERVE(front->vertices, front->vertex_capacity, front->vertex_count + 1);
    if (!front->failed) front->vertices[front->vertex_count++] = vertex;
}

/* The columns repeat, since a mesh can be wider than a brick. */
static uint32_t *column_at(iw_front *front, int64_t x, int64_t y) {
    return &front->columns[y & (IW_FRONT_COLUMNS - 1)][x & (IW_FRONT_COLUMNS - 1)];
}

static uint32_t *open_at(iw_front *front, int64_t x, int64_t y) {
    return &front->storeys->open[y & (IW_FRONT_COLUMNS - 1)][x & (IW_FRONT_COLUMNS - 1)];
}

static uint32_t *storey_at(iw_front *front, int64_t x, int64_t y, int64_t z) {
    return &front->storeys
                ->first[y & (IW_FRONT_COLUMNS - 1)][x & (IW_FRONT_COLUMNS - 1)][z & (IW_FRONT_STOREYS - 1)];
}

static void add_to_storey(iw_front *front, uint32_t edge) {
    const iw_fix at = iw_front_at(front, edge);
    const int64_t x = at.at[0] >> COLUMN_BITS, y = at.at[1] >> COLUMN_BITS;
    uint32_t *storey = storey_at(front, x, y, at.at[2] >> COLUMN_BITS);
    front->edges[edge].next_in[IN_STOREY] = *storey;
    *storey = edge;
    ++*open_at(front, x, y);
}

static void make_storeys(iw_front *front) {
    front->failed = front->failed || !IW_NEW(front->storeys, 1);
    if (front->failed) return;
    memset(front->storeys->open, 0, sizeof front->storeys->open);
    memset(front->storeys->first, 0xff, sizeof front->storeys->first);
    for (uint32_t edge = 0; edge < front->edge_count; edge++)
        if (front->edges[edge].next != IW_NONE) add_to_storey(front, edge);
}

/* Room must have been reserved. */
static uint32_t add_edge(iw_front *front, uint32_t from, uint32_t to, uint32_t source) {
    const iw_fix at = front->vertices[from].at, along = iw_fix_sub(front->vertices[to].at, at);
    uint32_t *column = column_at(front, at.at[0] >> COLUMN_BITS, at.at[1] >> COLUMN_BITS);
    const int16_t length = (int16_t)iw_span_log(along);
    front->edges[front->edge_count] = (iw_front_edge){.vertex = from,
                                                      .next_in[IN_COLUMN] = *column,
                                                      .source = source,
                                                      .length = length,
                                                      .depth = length,
                                                      .direction = iw_fix_unit(along)};
    front->vertices[from].valence++;
    front->vertices[to].valence++;
    front->vertices[from].gaps++;
    front->open_count++;
    if (front->storeys) add_to_storey(front, (uint32_t)front->edge_count);
    return *column = (uint32_t)front->edge_count++;
}

static bool reserve_edges(iw_front *front, size_t more) {
    front->failed =
        front->failed || !IW_RESERVE(front->edges, front->edge_capacity, front->edge_count + more);
    return !front->failed;
}

/* Links two half-edges, and measures and queues the gap between them. */
static void join(iw_front *front, uint32_t first, uint32_t second) {
    iw_front_edge *in = &front->edges[first], *out = &front->edges[second];
    in->next = second;
    out->previous = first;
    const iw_front_vertex *vertex = &front->vertices[out->vertex];
    const iw_fix normal = iw_fix_unit(iw_fix_add(in->normal, out->normal));
    out->cosine = (int32_t)-iw_fix_dot(in->direction, out->direction);
    out->sine = (int32_t)iw_fix_dot(normal, iw_fix_cross(in->direction, out->direction));
    /* A gap that looks like nearly a whole turn, at a vertex with several faces, has really closed too far.
     */
    const bool reflex = out->sine < 0 && !(out->cosine > IW_FIXED_ONE * 3 / 4 && vertex->valence > 2);
    const int32_t angle = reflex ? 3 * IW_FIXED_ONE + out->cosine : IW_FIXED_ONE - out->cosine;
    const int64_t edges = (int64_t)vertex->valence + vertex->anchor;
    out->priority =
        (uint32_t)iw_clamp((angle >> (IW_FIXED_BITS - 2)) + 8 - edges, 0, IW_FRONT_PRIORITIES - 1);
    struct iw_gap_stack *stack = &front->gaps[out->priority];
    front->failed = front->failed || !IW_RESERVE(stack->edges, stack->capacity, stack->count + 1);
    if (front->failed) return;
    stack->edges[stack->count++] = second;
    front->waiting |= 1u << out->priority;
}

void iw_front_add_loop(iw_front *front, uint32_t count, const iw_fix *inward, const uint32_t *sources) {
    if (!reserve_edges(front, count)) return;
    const uint32_t first_vertex = (uint32_t)front->vertex_count - count, first = (uint32_t)front->edge_count;
    for (uint32_t k = 0; k < count; k++) {
        iw_front_edge *edge = &front->edges[add_edge(front, first_vertex + k, first_vertex + (k + 1) % count,
                                                     sources ? sources[k] : IW_NONE)];
        edge->normal = iw_fix_cross(edge->direction, iw_fix_across(edge->direction, inward[k]));
    }
    for (uint32_t k = 0; k < count; k++) join(front, first + k, first + (k + 1) % count);
}

/* Adds the twins of the face's new edges, and takes away the half-edges that it covers. */
static void replace_edges(iw_front *front, const iw_front_face *face, uint32_t *twins) {
    iw_fix at[IW_MOST_SIDES] = {0}, centre = {0}, normal = {0};
    for (int k = 0; k < face->size; k++)
        centre = iw_fix_add(centre, at[k] = front->vertices[face->vertices[k]].at);
    centre = iw_fix_mean(centre, (uint32_t)face->size);
    for (int k = 2; k < face->size; k++)
        normal =
            iw_fix_add(normal, iw_fix_wide_cross(iw_fix_sub(at[k - 1], at[0]), iw_fix_sub(at[k], at[0])));
    normal = iw_fix_unit(normal);
    for (int k = 0; k < face->size; k++) {
        const int after = (k + 1) % face->size;
        iw_front_vertex *vertex = &front->vertices[face->vertices[k]];
        vertex->normal = iw_fix_add(vertex->normal, normal);
        vertex->polygons += face->size > 3;
        if (face->gaps[k] != IW_NONE && front->edges[face->gaps[k]].next == face->gaps[after]) {
            front->edges[face->gaps[k]].next = twins[k] = IW_NONE;
            vertex->gaps--;
            front->open_count--;
            if (front->storeys) --*open_at(front, at[k].at[0] >> COLUMN_BITS, at[k].at[1] >> COLUMN_BITS);
            continue;
        }
        iw_front_edge *twin = &front->edges[twins[k] = add_edge(front, face->vertices[after],
                                                                face->vertices[k], face->sources[k])];
        const iw_fix reach = iw_fix_cross(twin->direction, iw_fix_sub(centre, at[k]));
        twin->depth = (int16_t)(iw_span_log(reach) + (face->size == 3 ? 24 : 16));
        twin->normal = normal;
        twin->sides_behind = (uint8_t)face->size;
    }
}

static bool is_within_limits(const iw_front *front, const iw_front_face *face) {
    for (int k = 0; k < face->size; k++) {
        const iw_front_vertex *vertex = &front->vertices[face->vertices[k]];
        if (vertex->gaps > IW_FRONT_MOST_GAPS || vertex->polygons > IW_FRONT_MOST_POLYGONS) return false;
    }
    return front->effort <= (uint64_t)IW_FRONT_MOST_EFFORT * front->edge_count;
}

bool iw_front_advance(iw_front *front, const iw_front_face *face) {
    if (!reserve_edges(front, IW_MOST_SIDES)) return true;
    uint32_t twins[IW_MOST_SIDES] = {0};
    replace_edges(front, face, twins);
    for (int k = 0; k < face->size; k++) {
        const uint32_t arriving = twins[k], leaving = twins[(k + face->size - 1) % face->size],
                       gap = face->gaps[k];
        if (gap == IW_NONE) {
            join(front, arriving, leaving);
            continue;
        }
        if (leaving != IW_NONE) join(front, front->edges[gap].previous, leaving);
        if (arriving != IW_NONE) join(front, arriving, gap);
    }
    return is_within_limits(front, face);
}

uint32_t iw_front_narrowest(iw_front *front) {
    while (front->waiting && !front->failed) {
        const uint32_t priority = (uint32_t)__builtin_ctz(front->waiting);
        struct iw_gap_stack *stack = &front->gaps[priority];
        const uint32_t edge = stack->edges[--stack->count];
        if (stack->count == 0) front->waiting &= ~(1u << priority);
        if (front->edges[edge].next != IW_NONE && front->edges[edge].priority == priority) return edge;
    }
    return IW_NONE;
}

/* Orders half-edges by distance, and then by age. */
static uint64_t order_of(const iw_front *front, iw_fix point, uint32_t edge) {
    const iw_fix away = iw_fix_shift(iw_fix_sub(iw_front_at(front, edge), point), DISTANCE_BITS);
    return (uint64_t)iw_min(iw_fix_wide_dot(away, away), UINT32_MAX) << 32 | edge;
}

/* The last order that lies within a reach. */
static uint64_t last_order_within(int reach_log) {
    return UINT64_MAX >> 2 * (FULL_REACH_LOG - reach_log);
}

typedef struct {
    iw_fix point;
    uint64_t last;
    size_t effort, found;
} search;

/* Goes through a column or a storey, and unlinks what has left the front. Returns how many are left in it. */
static inline size_t gather_from(iw_front *front, uint32_t *link, int list, search *s) {
    size_t count = 0;
    while (*link != IW_NONE) {
        iw_front_edge *edge = &front->edges[*link];
        if (edge->next == IW_NONE) {
            *link = edge->next_in[list];
            continue;
        }
        const uint64_t order = order_of(front, s->point, *link);
        if (order <= s->last) front->nearby[s->found++] = order;
        count++;
        link = &edge->next_in[list];
    }
    front->compared += count;
    return count;
}

/* Puts into `nearby` the orders up to `last`, which lies within the reach. */
static search gather(iw_front *front, iw_fix point, int reach_log, uint64_t last) {
    const int64_t reach = (int64_t)1 << (reach_log + DISTANCE_BITS);
    int64_t low[3], high[3];
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = (point.at[axis] - reach) >> COLUMN_BITS;
        high[axis] = iw_min((point.at[axis] + reach) >> COLUMN_BITS,
                            low[axis] + (axis < 2 ? IW_FRONT_COLUMNS : IW_FRONT_STOREYS) - 1);
    }
    if (!front->storeys && front->effort > USUAL_EFFORT * (uint64_t)front->edge_count + STOREYS_EFFORT)
        make_storeys(front);
    search result = {point, last, 0, 0};
    front->failed = front->failed || !IW_RESERVE(front->nearby, front->nearby_capacity, front->open_count);
    for (int64_t y = low[1]; !front->failed && y <= high[1]; y++)
        for (int64_t x = low[0]; x <= high[0]; x++) {
            if (!front->storeys || *open_at(front, x, y) <= high[2] - low[2]) {
                result.effort += gather_from(front, column_at(front, x, y), IN_COLUMN, &result);
                continue;
            }
            result.effort += *open_at(front, x, y);
            for (int64_t z = low[2]; z <= high[2]; z++)
                gather_from(front, storey_at(front, x, y, z), IN_STOREY, &result);
        }
    return result;
}

uint32_t iw_front_rank(iw_front *front, iw_fix point, uint32_t edge) {
    const uint64_t order = order_of(front, point, edge);
    int reach_log = LEAST_REACH_LOG;
    while (order > last_order_within(reach_log)) reach_log++;
    const search result = gather(front, point, reach_log, order);
    front->effort += result.effort;
    return result.found ? (uint32_t)result.found - 1 : 0;
}

/* Selects among different orders by halving their range, which takes at most 64 rounds on any input. */
static uint64_t select_order(uint64_t *orders, size_t count, size_t rank) {
    while (count > 1) {
        uint64_t least = UINT64_MAX, most = 0;
        for (size_t k = 0; k < count; k++) {
            if (orders[k] < least) least = orders[k];
            if (orders[k] > most) most = orders[k];
        }
        const uint64_t middle = least + (most - least) / 2;
        size_t low = 0, kept = 0;
        for (size_t k = 0; k < count; k++) low += orders[k] <= middle;
        const bool high = rank >= low;
        if (high) rank -= low;
        for (size_t k = 0; k < count; k++)
            if ((orders[k] > middle) == high) orders[kept++] = orders[k];
        count = kept;
    }
    return orders[0];
}

uint32_t iw_front_ranked(iw_front *front, iw_fix point, uint32_t rank) {
    for (int reach_log = LEAST_REACH_LOG; reach_log <= FULL_REACH_LOG && rank < front->open_count;
         reach_log++) {
        const search result = gather(front, point, reach_log, last_order_within(reach_log));
        if (result.found <= rank) continue;
        front->effort += result.effort;
        return (uint32_t)select_order(front->nearby, result.found, rank);
    }
    return IW_NONE;
}

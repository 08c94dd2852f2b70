#include "io/codec/wavelet/front.h"

#include "core/alloc.h"

#include <string.h>

enum { COLUMN_BITS = IW_FIXED_BITS + 2, DISTANCE_BITS = 10 };

void iw_front_start(iw_front *front) {
    *front = (iw_front){0};
    memset(front->columns, 0xff, sizeof front->columns);
}

void iw_front_free(iw_front *front) {
    iw_free(front->vertices);
    iw_free(front->edges);
    iw_free(front->nearby);
    for (int p = 0; p < IW_FRONT_PRIORITIES; p++) iw_free(front->gaps[p].edges);
}

void iw_front_add_vertex(iw_front *front, iw_front_vertex vertex) {
    front->failed =
        front->failed || !IW_RESERVE(front->vertices, front->vertex_capacity, front->vertex_count + 1);
    if (!front->failed) front->vertices[front->vertex_count++] = vertex;
}

static int column_of(int64_t coordinate) {
    return (int)iw_clamp(coordinate >> COLUMN_BITS, 0, IW_FRONT_COLUMNS - 1);
}

/* Room must have been reserved. */
static uint32_t add_edge(iw_front *front, uint32_t from, uint32_t to, uint32_t source) {
    const iw_fix at = front->vertices[from].at, along = iw_fix_sub(front->vertices[to].at, at);
    uint32_t *column = &front->columns[column_of(at.at[1])][column_of(at.at[0])];
    const int16_t length = (int16_t)(iw_log16(iw_fix_wide_dot(along, along) + (1 << 20)) / 2);
    front->edges[front->edge_count] = (iw_front_edge){.vertex = from,
                                                      .in_column = *column,
                                                      .source = source,
                                                      .length = length,
                                                      .depth = length,
                                                      .direction = iw_fix_unit(along)};
    front->vertices[from].valence++;
    front->vertices[to].valence++;
    front->vertices[from].gaps++;
    front->open_count++;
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
        if (face->gaps[k] != IW_NONE && front->edges[face->gaps[k]].next == face->gaps[after]) {
            front->edges[face->gaps[k]].next = twins[k] = IW_NONE;
            vertex->gaps--;
            front->open_count--;
            continue;
        }
        iw_front_edge *twin = &front->edges[twins[k] = add_edge(front, face->vertices[after],
                                                                face->vertices[k], face->sources[k])];
        const iw_fix reach = iw_fix_cross(twin->direction, iw_fix_sub(centre, at[k]));
        twin->depth =
            (int16_t)(iw_log16(iw_fix_wide_dot(reach, reach) + (1 << 20)) / 2 + (face->size == 3 ? 24 : 16));
        twin->normal = normal;
        twin->sides_behind = (uint8_t)face->size;
    }
}

void iw_front_advance(iw_front *front, const iw_front_face *face) {
    if (!reserve_edges(front, IW_MOST_SIDES)) return;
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

/* Puts into `nearby` the order of each half-edge that comes before `limit`, and counts them. */
static size_t gather(iw_front *front, iw_fix point, uint64_t limit) {
    /* The largest distance also stands for all beyond it. */
    const int64_t reach =
        limit >> 32 == UINT32_MAX ? INT64_MAX / 2 : (iw_root((int64_t)(limit >> 32)) + 2) << DISTANCE_BITS;
    size_t count = 0;
    front->failed = front->failed || !IW_RESERVE(front->nearby, front->nearby_capacity, front->open_count);
    for (int y = column_of(point.at[1] - reach); !front->failed && y <= column_of(point.at[1] + reach); y++)
        for (int x = column_of(point.at[0] - reach); x <= column_of(point.at[0] + reach); x++)
            for (uint32_t *link = &front->columns[y][x]; *link != IW_NONE;) {
                iw_front_edge *edge = &front->edges[*link];
                if (edge->next == IW_NONE) {
                    *link = edge->in_column;
                    continue;
                }
                const uint64_t order = order_of(front, point, *link);
                if (order < limit) front->nearby[count++] = order;
                link = &edge->in_column;
            }
    return count;
}

uint32_t iw_front_rank(iw_front *front, iw_fix point, uint32_t edge) {
    return (uint32_t)gather(front, point, order_of(front, point, edge));
}

uint32_t iw_front_ranked(iw_front *front, iw_fix point, uint32_t rank) {
    for (int log = 44; log <= 64 && rank < front->open_count; log++) {
        size_t count = gather(front, point, log < 64 ? (uint64_t)1 << log : UINT64_MAX), kept = 0;
        if (count <= rank) continue;
        /* Selects by halving the range of orders, which takes no worse time on any input. */
        uint64_t *orders = front->nearby;
        for (int bit = 63; count > 1; bit--, count = kept) {
            size_t low = 0;
            for (size_t k = 0; k < count; k++) low += !(orders[k] >> bit & 1);
            const bool high = rank >= low;
            if (high) rank -= (uint32_t)low;
            kept = 0;
            for (size_t k = 0; k < count; k++)
                if ((orders[k] >> bit & 1) == high) orders[kept++] = orders[k];
        }
        return (uint32_t)orders[0];
    }
    return IW_NONE;
}

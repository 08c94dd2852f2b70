#include "fit/trace.h"

#include "core/alloc.h"
#include "core/order.h"

#include <stdlib.h>

typedef struct {
    uint32_t next, previous; /* `next` is IW_NONE for an inner vertex */
    uint8_t group;           /* of the segment that leaves it */
    bool traced, corner;
} link;

typedef struct {
    uint32_t vertex_count;
    link *links;        /* by vertex */
    iw_polyline *line;  /* the next to be filled */
    uint32_t *vertices; /* and the room for its vertices */
} tracer;

static uint32_t vertex_after(const link *links, uint32_t v, bool reversed) {
    return reversed ? links[v].previous : links[v].next;
}
static int group_from(const link *links, uint32_t v, bool reversed) {
    return links[reversed ? links[v].previous : v].group;
}

/* Follows a line from `start`, in its group's direction. Returns the vertex at which it ends. */
static uint32_t add_line(tracer *t, uint32_t start, int group) {
    const bool reversed = iw_group_is_reversed(group);
    uint32_t count = 1, end = start;
    for (; count == 1 ||
           (end != start && !t->links[end].corner && group_from(t->links, end, reversed) == group);
         count++)
        end = vertex_after(t->links, end, reversed);
    for (uint32_t k = 0, v = start; k < count; k++, v = vertex_after(t->links, v, reversed)) {
        t->vertices[reversed ? count - 1 - k : k] = v;
        t->links[v].traced = true;
    }
    *t->line++ = (iw_polyline){count, t->vertices, group};
    t->vertices += count;
    return end;
}

/* Vertices are sorted by their edges, so the bricks on both sides of a face list its lines alike. */
static void trace_contour(tracer *t) {
    const link *links = t->links;
    for (uint32_t v = 0; v < t->vertex_count; v++) {
        if (links[v].next == IW_NONE || group_from(links, v, false) == group_from(links, v, true)) continue;
        for (int reversed = 0; reversed < 2; reversed++)
            if (iw_group_is_reversed(group_from(links, v, reversed)) == reversed)
                add_line(t, v, group_from(links, v, reversed));
    }
    for (uint32_t v = 0; v < t->vertex_count; v++)
        if (links[v].next != IW_NONE && !links[v].traced) add_line(t, v, links[v].group);
}

static void trace_rims(tracer *t) {
    for (int cornered = 1; cornered >= 0; cornered--)
        for (uint32_t first = 0; first < t->vertex_count; first++) {
            const link *at = &t->links[first];
            if (at->next == IW_NONE || at->traced || at->corner != cornered) continue;
            uint32_t v = first;
            do v = add_line(t, v, IW_RIM_GROUP);
            while (v != first);
        }
}

/* Within a group, in the order of tracing. */
static int by_group(const void *left, const void *right) {
    const iw_polyline *a = left, *b = right;
    return a->group != b->group ? a->group - b->group : IW_COMPARE(a->vertices, b->vertices);
}

uint32_t iw_trace_boundary(const iw_contour *contour, uint32_t vertex_count, const iw_boundary_edge *edges,
                           uint32_t edge_count, iw_polyline *lines, uint32_t *vertices) {
    tracer t = {vertex_count, NULL, lines, vertices};
    if (!IW_NEW(t.links, vertex_count)) return IW_NONE;
    for (uint32_t v = 0; v < vertex_count; v++) t.links[v] = (link){.next = IW_NONE};
    for (const iw_boundary_edge *edge = edges; edge < edges + edge_count; edge++) {
        const unsigned faces = contour ? iw_edge_faces(&contour->brick, contour->edges[edge->from]) &
                                             iw_edge_faces(&contour->brick, contour->edges[edge->to])
                                       : 0;
        t.links[edge->from].next = edge->to;
        t.links[edge->from].group = (uint8_t)(IW_SEAM_GROUPS + (faces ? __builtin_ctz(faces) : IW_NO_FACE));
        t.links[edge->from].corner = edge->corner;
        t.links[edge->to].previous = edge->from;
    }
    for (uint32_t k = 0; contour && k < contour->seam_count; k++)
        t.links[contour->seams[k].from].group = contour->seams[k].face;
    (contour ? trace_contour : trace_rims)(&t);
    iw_free(t.links);
    qsort(lines, (size_t)(t.line - lines), sizeof *lines, by_group);
    return (uint32_t)(t.line - lines);
}

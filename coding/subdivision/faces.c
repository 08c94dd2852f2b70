#include "coding/subdivision/faces.h"

#include "core/alloc.h"
#include "core/fixed.h"

#include <string.h>

enum { ARRIVING, LEAVING };
enum { SHAPES = 3, FANS = 9 };

/* It is open until its twin is known, or known to be missing. */
typedef struct {
    uint32_t ends[2]; /* the vertex that it arrives at, and the one that it leaves */
    uint32_t next[2]; /* in their lists */
    uint8_t shape;    /* of its face */
    bool open;
} half_edge;

typedef struct {
    uint32_t lists[2]; /* of half-edges, newest first */
    uint32_t fan;
    bool on_boundary;
} vertex;

typedef struct {
    iw_bit_model across[2][2], triangle[SHAPES], quad[SHAPES], hit[2][SHAPES][FANS], known[SHAPES], more;
} odds;

typedef struct {
    iw_coder *coder;
    const iw_links *source;
    uint32_t *numbers; /* writing: by the source's vertex */
    iw_ancestor *out;
    half_edge *edges;
    vertex *vertices;
    uint32_t corner_count, pivot;
    size_t capacities[5];
    uint64_t most_triangles;
    odds odds;
} growth;

static bool code_flag(growth *g, iw_bit_model *model, bool flag) {
    if (model->one == 0) *model = IW_BIT_MODEL_EVEN;
    return iw_code_adaptive(g->coder, model, flag);
}

static uint32_t newest_open(growth *g, uint32_t v, int way) {
    uint32_t *head = &g->vertices[v].lists[way];
    while (*head != IW_NONE && !g->edges[*head].open) *head = g->edges[*head].next[way];
    return *head;
}

/* Unlinks the closed half-edges that it passes, or a hub would cost the square of its valence. */
static uint32_t open_between(growth *g, uint32_t from, uint32_t to) {
    uint32_t *link = &g->vertices[to].lists[ARRIVING];
    while (*link != IW_NONE) {
        half_edge *edge = &g->edges[*link];
        if (!edge->open)
            *link = edge->next[ARRIVING];
        else if (edge->ends[LEAVING] == from)
            break;
        else
            link = &edge->next[ARRIVING];
    }
    return *link;
}

static void add_edge(growth *g, uint32_t from, uint32_t to, uint8_t shape) {
    const uint32_t twin = open_between(g, to, from);
    if (twin != IW_NONE) g->edges[twin].open = false;
    uint32_t *arriving = &g->vertices[to].lists[ARRIVING], *leaving = &g->vertices[from].lists[LEAVING];
    g->edges[g->corner_count] = (half_edge){{to, from}, {*arriving, *leaving}, shape, twin == IW_NONE};
    *arriving = *leaving = g->corner_count++;
}

static bool reserve(growth *g, size_t sides) {
    iw_polygons *polygons = &g->out->polygons;
    const size_t corners = g->corner_count + sides;
    return IW_RESERVE(g->edges, g->capacities[0], corners) &&
           IW_RESERVE(polygons->corners, g->capacities[1], corners) &&
           IW_RESERVE(g->out->heirs, g->capacities[2], corners) &&
           IW_RESERVE(polygons->starts, g->capacities[3], (size_t)polygons->face_count + 2) &&
           IW_RESERVE(g->vertices, g->capacities[4], polygons->vertex_count + sides) && g->edges &&
           g->vertices && polygons->corners && polygons->starts && g->out->heirs;
}

/* Writing: the number of the vertex at place k of the face, or IW_NONE if it is new. */
static uint32_t wanted_at(const growth *g, uint32_t k) {
    return g->source ? g->numbers[iw_links_vertex(g->source, g->out->heirs[g->corner_count + k])] : IW_NONE;
}

/* Codes whether place k holds the neighbour of `from` along an open edge, and gives it or IW_NONE. */
static uint32_t code_neighbour(growth *g, uint32_t from, int way, uint8_t shape, uint32_t k) {
    const uint32_t edge = newest_open(g, from, way);
    if (edge == IW_NONE) return IW_NONE;
    const uint32_t neighbour = g->edges[edge].ends[!way];
    iw_bit_model *model = &g->odds.hit[way][shape][iw_min(g->vertices[from].fan, FANS - 1)];
    return code_flag(g, model, neighbour == wanted_at(g, k)) ? neighbour : IW_NONE;
}

/* Vertices before the pivot have all their faces. */
static uint32_t code_other(growth *g, uint8_t shape, uint32_t k) {
    uint32_t *count = &g->out->polygons.vertex_count;
    const uint32_t wanted = wanted_at(g, k);
    if (*count > g->pivot && code_flag(g, &g->odds.known[shape], wanted != IW_NONE))
        return g->pivot + iw_code_uniform(g->coder, *count - g->pivot, wanted - g->pivot);
    if (g->source) g->numbers[iw_links_vertex(g->source, g->out->heirs[g->corner_count + k])] = *count;
    g->vertices[*count] = (vertex){.lists = {IW_NONE, IW_NONE}};
    return (*count)++;
}

static void code_corners(growth *g, uint32_t gate, uint32_t sides, uint8_t shape) {
    uint32_t *corners = g->out->polygons.corners + g->corner_count, first = 0, end = sides;
    if (gate != IW_NONE) {
        corners[first++] = g->edges[gate].ends[ARRIVING];
        corners[first++] = g->edges[gate].ends[LEAVING];
        while (end > first && (corners[end - 1] = code_neighbour(g, corners[end % sides], LEAVING, shape,
                                                                 end - 1)) != IW_NONE)
            end--;
    }
    for (uint32_t k = first; k < end; k++) {
        corners[k] = k > 0 ? code_neighbour(g, corners[k - 1], ARRIVING, shape, k) : IW_NONE;
        if (corners[k] == IW_NONE) corners[k] = code_other(g, shape, k);
    }
}

/* `origin` is the source's corner that starts the face. */
static iw_status code_face(growth *g, uint32_t gate, uint32_t origin) {
    iw_polygons *polygons = &g->out->polygons;
    const int behind = gate == IW_NONE ? 0 : g->edges[gate].shape;
    uint32_t sides = g->source ? iw_links_sides(g->source, origin) : 0;
    sides = code_flag(g, &g->odds.triangle[behind], sides == 3) ? 3
            : code_flag(g, &g->odds.quad[behind], sides == 4)   ? 4
                                                                : 5 + iw_code_gamma(g->coder, sides - 5);
    const uint8_t shape = (uint8_t)iw_min(sides - 3, SHAPES - 1);
    if (sides > IW_MOST_VALENCE || iw_coder_overran(g->coder) ||
        g->corner_count + sides - 2 * (polygons->face_count + 1) > g->most_triangles)
        return IW_ERR_CORRUPT;
    if (!reserve(g, sides)) return IW_ERR_MEMORY;
    for (uint32_t k = 0; g->source && k < sides; k++, origin = iw_links_next(g->source, origin))
        g->out->heirs[g->corner_count + k] = origin;
    code_corners(g, gate, sides, shape);
    const uint32_t *corners = polygons->corners + g->corner_count;
    polygons->starts[polygons->face_count++] = g->corner_count;
    for (uint32_t k = 0; k < sides; k++) {
        if (++g->vertices[corners[k]].fan > IW_MOST_VALENCE) return IW_ERR_CORRUPT;
        if (k == 0 && gate != IW_NONE) g->edges[gate].open = true; /* for its twin to find */
        add_edge(g, corners[k], corners[(k + 1) % sides], shape);
    }
    polygons->starts[polygons->face_count] = g->corner_count;
    return IW_OK;
}

static iw_status code_across(growth *g, uint32_t gate) {
    const uint32_t origin = g->source ? g->source->twins[g->out->heirs[gate]] : 0;
    vertex *a = &g->vertices[g->edges[gate].ends[0]], *b = &g->vertices[g->edges[gate].ends[1]];
    g->edges[gate].open = false;
    if (code_flag(g, &g->odds.across[a->on_boundary][b->on_boundary], origin != IW_NONE))
        return code_face(g, gate, origin);
    a->on_boundary = b->on_boundary = true;
    return IW_OK;
}

static iw_status code_part(growth *g, uint32_t origin) {
    iw_status status = code_face(g, IW_NONE, origin);
    while (status == IW_OK && g->pivot < g->out->polygons.vertex_count) {
        uint32_t gate = newest_open(g, g->pivot, ARRIVING);
        if (gate == IW_NONE) gate = newest_open(g, g->pivot, LEAVING);
        if (gate == IW_NONE)
            g->pivot++;
        else
            status = code_across(g, gate);
    }
    return status;
}

iw_status iw_code_faces(iw_coder *coder, const iw_links *source, uint64_t most_triangles,
                        iw_ancestor *decoded, iw_error *err) {
    growth g = {.coder = coder, .source = source, .out = decoded, .most_triangles = most_triangles};
    const uint32_t count = source ? source->polygons.vertex_count : 0;
    uint32_t next = 0;
    bool manifold = false;
    *decoded = (iw_ancestor){0};
    if (!IW_NEW(g.numbers, count)) return iw_fail_memory(err);
    memset(g.numbers, 0xff, count * sizeof *g.numbers);
    iw_status status = IW_OK;
    do {
        status = code_part(&g, source ? source->firsts[next] : 0);
        while (next < count && g.numbers[next] != IW_NONE) next++;
    } while (status == IW_OK && code_flag(&g, &g.odds.more, next < count));
    IW_FREE(g.numbers, g.edges, g.vertices);
    if (status == IW_ERR_MEMORY || (status == IW_OK && !iw_polygons_check(&decoded->polygons, &manifold)))
        return iw_fail_memory(err);
    return manifold ? IW_OK
                    : iw_fail(err, IW_ERR_CORRUPT, "damaged: its base mesh is no manifold, or is too large");
}

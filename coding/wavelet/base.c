#include "coding/wavelet/base.h"

#include "coding/wavelet/vertex.h"
#include "core/alloc.h"
#include "core/brick.h"

#include <string.h>

enum {
    OUTPUT_BACK,
    OUTPUT_ON,
    OUTPUT_MORE,
    OUTPUT_OLD = OUTPUT_MORE + 3,
    OUTPUT_RANK = OUTPUT_OLD + 3,
    RANK_OUTPUTS = 6
};
enum { MOST_NEIGHBOURS = 32 };

/* The mesh being written, by its corners. */
typedef struct {
    iw_base_source *source;
    bool choosing;
    uint32_t *twins, *next;
    uint32_t *on_front;    /* the front's half-edge that each corner has been, or IW_NONE */
    bool *placed, *marked; /* by vertex */
} writer;

typedef struct {
    iw_model *model;
    int64_t exact_quantum, crease_quantum;
    uint64_t most_triangles;
    iw_bit_model marked[3]; /* by how many ends of the known corners are */
    writer *writer;         /* null when reading */
    iw_front front;
    iw_base *base;
    size_t start_capacity, corner_capacity, anchor_capacity, mark_capacity;
} base_coder;

void iw_base_source_free(iw_base_source *source) {
    iw_base_free(&source->base);
    iw_free(source->codes);
    source->codes = NULL;
}

static uint32_t vertex_of(const writer *w, uint32_t corner) {
    return w->source->base.polygons.corners[corner];
}

/* Tells the writer which corners the half-edges from `first` on stand for. */
static void note_new_edges(base_coder *c, size_t first) {
    for (size_t e = first; c->writer && e < c->front.edge_count; e++) {
        c->writer->on_front[c->front.edges[e].source] = (uint32_t)e;
        c->writer->placed[vertex_of(c->writer, c->front.edges[e].source)] = true;
    }
}

/* The front's half-edge in whose gap an uncoded corner lies. */
static uint32_t gap_of(const writer *w, uint32_t corner) {
    while (w->on_front[corner] == IW_NONE) corner = w->next[w->twins[corner]];
    return w->on_front[corner];
}

static iw_vertex_code code_for(const base_coder *c, const iw_prediction *prediction, int64_t quantum,
                               uint32_t corner) {
    const writer *w = c->writer;
    if (!w) return (iw_vertex_code){0};
    const iw_fix *points = w->source->base.points;
    const uint32_t v = vertex_of(w, corner);
    if (!w->choosing) return w->source->codes[v];
    iw_vec neighbours[MOST_NEIGHBOURS];
    int count = 0;
    for (uint32_t k = corner; count == 0 || (k != corner && count < MOST_NEIGHBOURS);
         k = w->next[w->twins[k]])
        neighbours[count++] = iw_fix_to_vec(iw_fix_sub(points[vertex_of(w, w->next[k])], points[v]));
    return w->source->codes[v] =
               iw_choose_vertex(prediction, quantum, points[v], neighbours, count, w->source->slack);
}

/* The front's half-edges `first` to `last` have the face's known corners in their gaps. */
typedef struct {
    uint32_t first, last;
    int size;
} chain;

static int distance_log(const iw_front *front, uint32_t a, uint32_t b) {
    return iw_span_log(iw_fix_sub(iw_front_at(front, a), iw_front_at(front, b)));
}

typedef union {
    iw_features all;
    struct {
        int16_t one, exact, one_edge, more_corners, closes_loop, closes_with_one, opening;
        int16_t inner_cosine, inner_fold, inner_valence; /* at the chain's second corner */
        struct {
            int16_t cosine, sine, valence, anchor_or_shared, outer_length;
            int16_t beyond_distance, beyond_sine, beyond_cosine; /* of the next vertex along the front */
            int16_t aspect_behind, triangle_behind, fold;
        } ends[2];
    };
} face_inputs;

static void look_at_chain(base_coder *c, chain known) {
    if (c->model->mute) return;
    const iw_front *front = &c->front;
    const iw_front_edge *edges = front->edges, *first = &edges[known.first], *last = &edges[known.last];
    const int scale = (first->length + edges[last->previous].length) / 2;
    face_inputs in = {IW_NO_FEATURES};
    in.exact = iw_feature_flag(c->exact_quantum != 0);
    in.one_edge = iw_feature_flag(known.size == 2);
    in.more_corners = iw_feature(IW_MODEL_ONE * iw_max(known.size - 3, 0));
    in.closes_loop = iw_feature_flag(last->next == known.first);
    in.closes_with_one = iw_feature_flag(last->next == first->previous);
    in.opening = iw_feature_log(distance_log(front, known.first, known.last) - scale);
    in.inner_cosine = iw_feature_fixed(known.size > 2 ? edges[first->next].cosine : 0);
    in.inner_fold = iw_feature_fixed(
        known.size > 2 ? IW_FIXED_ONE - iw_fix_dot(first->normal, edges[last->previous].normal) : 0);
    in.inner_valence = iw_feature(
        known.size > 2 ? IW_MODEL_ONE * ((int64_t)front->vertices[edges[first->next].vertex].valence - 4)
                       : 0);
    for (int side = 0; side < 2; side++) {
        const iw_front_edge *end = side ? last : first, *outer = side ? last : &edges[first->previous];
        const iw_front_edge *inner = side ? &edges[last->previous] : first;
        const iw_front_vertex *vertex = &front->vertices[end->vertex];
        const uint32_t beyond = side ? last->next : first->previous;
        in.ends[side].cosine = iw_feature_fixed(2 * (int64_t)end->cosine);
        in.ends[side].sine = iw_feature_fixed(2 * (int64_t)end->sine);
        in.ends[side].valence = iw_feature(IW_MODEL_ONE * ((int64_t)vertex->valence - 3));
        in.ends[side].anchor_or_shared =
            iw_feature(IW_MODEL_ONE * ((int64_t)vertex->anchor - (vertex->gaps > 1)));
        in.ends[side].outer_length = iw_feature_log(outer->length - scale);
        in.ends[side].beyond_distance =
            iw_feature_log(distance_log(front, beyond, side ? known.first : known.last) - scale);
        in.ends[side].beyond_sine = iw_feature_fixed(edges[beyond].sine);
        in.ends[side].beyond_cosine = iw_feature_fixed(edges[beyond].cosine);
        in.ends[side].aspect_behind = iw_feature_log(inner->depth - inner->length);
        in.ends[side].triangle_behind = iw_feature_flag(inner->sides_behind == 3);
        in.ends[side].fold = iw_feature_fixed(IW_FIXED_ONE - iw_fix_dot(inner->normal, outer->normal));
    }
    iw_model_look(c->model, IW_MODEL_FACE, &in.all);
}

/* Extends the face from one half-edge along the front, backwards and then onwards, for as long as it
 * completes the gap at each vertex. Leaves the model looking at the result. */
static chain code_chain(base_coder *c, uint32_t gate) {
    const iw_front_edge *edges = c->front.edges;
    const writer *w = c->writer;
    chain known = {gate, edges[gate].next, 2};
    look_at_chain(c, known);
    for (int output = OUTPUT_BACK; output <= OUTPUT_ON; output++)
        while (known.size < IW_MOST_SIDES && edges[known.last].next != known.first) {
            const uint32_t after = output == OUTPUT_BACK ? known.first : known.last,
                           before = edges[after].previous;
            if (!iw_model_bit(c->model, output, w && w->next[edges[before].source] == edges[after].source))
                break;
            known = output == OUTPUT_BACK ? (chain){before, known.last, known.size + 1}
                                          : (chain){known.first, edges[after].next, known.size + 1};
            look_at_chain(c, known);
        }
    return known;
}

static uint32_t code_rank(iw_model *model, uint32_t wanted) {
    uint32_t rank = 0;
    while (rank < RANK_OUTPUTS && iw_model_bit(model, OUTPUT_RANK + (int)rank, wanted > rank)) rank++;
    if (rank < RANK_OUTPUTS) return rank;
    const uint32_t quarters =
        (uint32_t)iw_min(iw_model_gamma(model, (wanted - rank) / 4), IW_PIECE_MAX_POINTS);
    return rank + 4 * quarters + iw_model_uniform(model, 4, (wanted - rank) % 4);
}

/* A coefficient moves a vertex only along its normal, which cannot put it on a crease. So those are told
 * apart, and placed finely at once. */
static bool code_whether_marked(base_coder *c, const iw_front_face *face, uint32_t corner) {
    const iw_front_vertex *vertices = c->front.vertices;
    const int context = vertices[face->vertices[0]].marked + vertices[face->vertices[face->size - 1]].marked;
    return iw_model_adaptive(c->model, &c->marked[context],
                             c->writer && c->writer->marked[vertex_of(c->writer, corner)]);
}

/* Adds a corner that is not on the chain: a new vertex, or one elsewhere on the front. */
static iw_status code_corner(base_coder *c, iw_front_face *face, int missing, uint32_t corner, bool old,
                             chain known) {
    iw_front *front = &c->front;
    const iw_prediction prediction = iw_predict_vertex(front, face, missing);
    uint32_t gap = IW_NONE, vertex = (uint32_t)front->vertex_count;
    if (old) {
        if (c->writer) gap = gap_of(c->writer, corner);
        if (!c->model->mute) {
            look_at_chain(c, known);
            const uint32_t rank =
                code_rank(c->model, c->writer ? iw_front_rank(front, prediction.at, gap) : 0);
            if (!c->writer) gap = iw_front_ranked(front, prediction.at, rank);
        }
        if (gap == IW_NONE) return front->failed ? IW_ERR_MEMORY : IW_ERR_CORRUPT;
        vertex = front->edges[gap].vertex;
    } else {
        const bool marked = c->crease_quantum && code_whether_marked(c, face, corner);
        const int64_t quantum = marked ? c->crease_quantum : c->exact_quantum;
        iw_front_vertex added = iw_code_vertex(c->model, front, face, missing, &prediction, quantum,
                                               code_for(c, &prediction, quantum, corner));
        added.marked = marked;
        iw_front_add_vertex(front, added);
    }
    face->vertices[face->size] = vertex;
    face->gaps[face->size++] = gap;
    return front->failed ? IW_ERR_MEMORY : IW_OK;
}

/* `sources` are the face's corners in the mesh being written. */
static iw_status store_face(base_coder *c, const iw_front_face *face, const uint32_t *sources) {
    for (int k = 1; k < face->size; k++)
        for (int other = 0; other < k; other++)
            if (face->vertices[k] == face->vertices[other]) return IW_ERR_CORRUPT;
    iw_polygons *polygons = &c->base->polygons;
    const uint32_t first = polygons->face_count ? iw_polygons_corner_count(polygons) : 0;
    if (first > 4 * IW_PIECE_MAX_POINTS || first - 2 * polygons->face_count >= c->most_triangles ||
        iw_model_overran(c->model))
        return IW_ERR_CORRUPT;
    if (!IW_RESERVE(polygons->starts, c->start_capacity, (size_t)polygons->face_count + 2) ||
        !IW_RESERVE(polygons->corners, c->corner_capacity, (size_t)first + IW_MOST_SIDES) ||
        (c->crease_quantum && !IW_RESERVE(c->base->marks, c->mark_capacity, (size_t)first + IW_MOST_SIDES)))
        return IW_ERR_MEMORY;
    for (int k = 0; c->crease_quantum && k < face->size; k++)
        c->base->marks[first + (uint32_t)k] = c->writer ? c->writer->source->base.marks[sources[k]] : 0;
    memcpy(polygons->corners + first, face->vertices, (size_t)face->size * sizeof *face->vertices);
    polygons->starts[polygons->face_count++] = first;
    polygons->starts[polygons->face_count] = first + (uint32_t)face->size;
    const size_t edges_before = c->front.edge_count;
    if (!iw_front_advance(&c->front, face)) return IW_ERR_CORRUPT;
    note_new_edges(c, edges_before);
    return IW_OK;
}

static iw_status code_face(base_coder *c, uint32_t gate) {
    const writer *w = c->writer;
    const chain known = code_chain(c, gate);
    iw_front_face face = {0};
    for (uint32_t e = known.first; face.size < known.size; e = c->front.edges[e].next) {
        face.vertices[face.size] = c->front.edges[e].vertex;
        face.gaps[face.size++] = e;
    }
    uint32_t corners[IW_MOST_SIDES] = {0};
    int wanted = 0, size = (int)iw_max(known.size, 3);
    for (uint32_t k = c->front.edges[known.first].source; w && (wanted == 0 || k != corners[0]);
         k = w->next[k]) {
        face.sources[wanted] = w->twins[k];
        corners[wanted++] = k;
    }
    while (size < IW_MOST_SIDES && iw_model_bit(c->model, OUTPUT_MORE + size - known.size, wanted > size))
        size++;
    bool old[IW_MOST_SIDES] = {0};
    for (int k = known.size; k < size; k++)
        old[k] = iw_model_bit(c->model, OUTPUT_OLD + (k == known.size ? 0 : 1 + old[k - 1]),
                              w && w->placed[vertex_of(w, corners[k])]);
    iw_status status = IW_OK;
    for (int k = known.size; k < size && status == IW_OK; k++)
        status = code_corner(c, &face, size - k, corners[k], old[k], known);
    return status == IW_OK ? store_face(c, &face, corners) : status;
}

/* A closed piece starts from one edge, with a front that runs along it and back. */
static void code_seed(base_coder *c) {
    const writer *w = c->writer;
    const uint32_t sources[2] = {0, w ? w->twins[0] : 0};
    const int64_t quantum = c->exact_quantum    ? c->exact_quantum
                            : c->crease_quantum ? c->crease_quantum
                                                : IW_FIXED_ONE / 4,
                  brick = (int64_t)IW_BRICK_CELLS * IW_FIXED_ONE;
    iw_fix at = {{brick / 2, brick / 2, brick / 2}};
    for (int end = 0; end < 2; end++) {
        const uint32_t typical = (uint32_t)((end ? (int64_t)2 * IW_FIXED_ONE : brick / 2) / quantum);
        for (int axis = 0; axis < 3; axis++) {
            const float wanted =
                w ? (float)(w->source->base.points[vertex_of(w, sources[end])].at[axis] - at.at[axis]) : 0;
            at.at[axis] +=
                quantum * iw_model_plain_signed(c->model, typical, iw_nearest(wanted / (float)quantum));
        }
        at = iw_fix_limit(at);
        iw_front_add_vertex(&c->front,
                            (iw_front_vertex){.at = at, .blur = (int16_t)iw_log16(quantum), .marked = true});
    }
    const iw_fix inward[2] = {{{IW_FIXED_ONE, 0, 0}}, {{-IW_FIXED_ONE, 0, 0}}};
    iw_front_add_loop(&c->front, 2, inward, w ? sources : NULL);
    note_new_edges(c, 0);
}

/* Starts the front along a border. `sources` gives each anchor's corner on the boundary. */
static iw_status code_border(base_coder *c, uint32_t index, const uint32_t *sources) {
    iw_base *base = c->base;
    iw_border *border = &base->borders[index];
    const iw_outline *outline = border->outline;
    const iw_base *given = c->writer ? &c->writer->source->base : NULL;
    if (!IW_RESERVE(base->anchors, c->anchor_capacity, (size_t)base->anchor_count + outline->count))
        return IW_ERR_MEMORY;
    uint32_t *anchors = base->anchors + (border->first = base->anchor_count);
    border->count = iw_code_anchors(c->model, outline, c->exact_quantum != 0,
                                    given ? given->anchors + border->first : NULL,
                                    given ? given->borders[index].count : 0, anchors);
    base->anchor_count += border->count;
    if (border->count < 3) return IW_ERR_CORRUPT;
    iw_fix *inward = NULL;
    if (!IW_NEW_ZERO(inward, border->count)) return IW_ERR_MEMORY;
    for (uint32_t k = 0; k < border->count; k++) {
        const iw_outline_point *point = &outline->points[anchors[k]];
        if (point->face != IW_NO_FACE)
            inward[k].at[point->face / 2] = point->face % 2 ? -IW_FIXED_ONE : IW_FIXED_ONE;
        iw_front_add_vertex(&c->front, (iw_front_vertex){.at = point->at, .anchor = true});
    }
    const size_t edges_before = c->front.edge_count;
    iw_front_add_loop(&c->front, border->count, inward, sources ? sources + border->first : NULL);
    note_new_edges(c, edges_before);
    iw_free(inward);
    return IW_OK;
}

static iw_status code_mesh(base_coder *c, const uint32_t *boundary_corners) {
    iw_base *base = c->base;
    iw_status status = IW_OK;
    if (base->border_count == 0) code_seed(c);
    for (uint32_t b = 0; b < base->border_count && status == IW_OK; b++)
        status = code_border(c, b, boundary_corners);
    for (uint32_t gate = 0; status == IW_OK && (gate = iw_front_narrowest(&c->front)) != IW_NONE;)
        status = code_face(c, gate);
    if (status != IW_OK) return status;
    if (c->front.failed || !IW_NEW(base->points, c->front.vertex_count) ||
        !IW_NEW(base->blurs, c->front.vertex_count))
        return IW_ERR_MEMORY;
    base->polygons.vertex_count = (uint32_t)c->front.vertex_count;
    for (size_t v = 0; v < c->front.vertex_count; v++) {
        base->points[v] = c->front.vertices[v].at;
        base->blurs[v] = c->front.vertices[v].blur;
    }
    return c->crease_quantum && !iw_code_marks(c->model, c->front.vertices, base) ? IW_ERR_MEMORY : IW_OK;
}

static bool start_writer(writer *w, uint32_t *boundary_corners) {
    const iw_polygons *polygons = &w->source->base.polygons;
    const uint32_t count = iw_polygons_corner_count(polygons);
    w->choosing = w->source->codes == NULL;
    w->twins = iw_polygons_twins(polygons);
    if (!w->twins || !IW_NEW(w->next, count) || !IW_NEW(w->on_front, count) ||
        !IW_NEW_ZERO(w->placed, polygons->vertex_count) || !IW_NEW_ZERO(w->marked, polygons->vertex_count) ||
        (w->choosing && !IW_NEW_ZERO(w->source->codes, polygons->vertex_count)))
        return false;
    for (uint32_t face = 0; face < polygons->face_count; face++)
        for (uint32_t k = polygons->starts[face]; k < polygons->starts[face + 1]; k++) {
            w->next[k] = iw_face_next(polygons, face, k);
            w->on_front[k] = IW_NONE;
            if (w->source->base.marks && w->source->base.marks[k]) w->marked[polygons->corners[k]] = true;
            if (w->twins[k] == IW_NONE) boundary_corners[polygons->corners[k]] = k;
        }
    return true;
}

iw_status iw_code_base(iw_model *model, iw_base_quanta quanta, iw_base_source *source, iw_base *base) {
    writer w = {.source = source};
    base_coder c = {.model = model,
                    .exact_quantum = quanta.exact,
                    .crease_quantum = quanta.crease,
                    .most_triangles = quanta.most_triangles ? quanta.most_triangles : UINT64_MAX,
                    .marked = {IW_BIT_MODEL_EVEN, IW_BIT_MODEL_EVEN, IW_BIT_MODEL_EVEN},
                    .writer = source ? &w : NULL,
                    .base = base};
    uint32_t *boundary_corners = NULL;
    iw_front_start(&c.front);
    const bool ready = !source || (IW_NEW(boundary_corners, source->base.anchor_count) &&
                                   start_writer(&w, boundary_corners));
    const iw_status status = ready ? code_mesh(&c, boundary_corners) : IW_ERR_MEMORY;
    iw_front_free(&c.front);
    IW_FREE(boundary_corners, w.twins, w.next, w.on_front, w.placed, w.marked);
    return status;
}

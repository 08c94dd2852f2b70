#include "simplify/edge_removal.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "simplify/bucket_queue.h"

enum { MOST_SIDES = 5, GRAIN = 8192 };

static const float least_flatness = 0.5f; /* the cosine between two faces that may merge */
static const float quad_bonus = 2, crowding_weight = 0.6f, least_score = 2; /* found by trial */

static const float best_score = 2.6f; /* that there can be */

typedef struct {
    uint32_t next, previous; /* IW_NONE once the edge is removed */
} half_edge;

typedef struct {
    const iw_mesh *mesh;
    const uint8_t *marks; /* or null */
    uint32_t *twins, *valences;
    half_edge *halves;
    iw_bucket_queue queue;
    float *first_scores; /* by half-edge */
} remover;

typedef struct {
    int size;
    uint32_t vertices[MOST_SIDES]; /* from the half-edge's start */
    iw_vec normal;
} face;

static face face_at(const remover *r, uint32_t half) {
    face f = {0};
    for (uint32_t k = half; f.size == 0 || k != half; k = r->halves[k].next)
        f.vertices[f.size++] = r->mesh->corners[k];
    const iw_vec *points = r->mesh->points, origin = points[f.vertices[0]];
    for (int k = 2; k < f.size; k++)
        f.normal += iw_cross(points[f.vertices[k - 1]] - origin, points[f.vertices[k]] - origin);
    f.normal = iw_unit(f.normal);
    return f;
}

static inline bool is_triangle(const remover *r, uint32_t half) {
    return r->halves[r->halves[half].next].next == r->halves[half].previous;
}

/* How square the corner is that the removal leaves at `at`: 1 at a right angle, down to -1 when reflex. */
static float squareness(const remover *r, uint32_t before, uint32_t at, uint32_t after, iw_vec normal) {
    const iw_vec *points = r->mesh->points;
    return iw_dot(iw_cross(iw_unit(points[at] - points[before]), iw_unit(points[after] - points[at])),
                  normal);
}

/* Favours a quad as the result, faces that lie in one plane, square corners and ends of high valence.
 * Zero if the edge must stay. */
static float score(const remover *r, uint32_t half) {
    const uint32_t twin = r->twins[half];
    if (twin == IW_NONE || r->halves[half].next == IW_NONE) return 0;
    if (r->marks && r->marks[half] & IW_MARK_CREASE) return 0;
    const uint32_t from = r->mesh->corners[half], to = r->mesh->corners[twin];
    if (r->valences[from] < 4 || r->valences[to] < 4) return 0;
    /* Two faces that are both merged already would have too many sides. */
    if (!is_triangle(r, half) && !is_triangle(r, twin)) return 0;
    const face left = face_at(r, half), right = face_at(r, twin);
    const int size = left.size + right.size - 2;
    const float flatness = iw_dot(left.normal, right.normal);
    if (size > MOST_SIDES || flatness < least_flatness) return 0;
    for (int i = 2; i < left.size; i++)
        for (int j = 2; j < right.size; j++)
            if (left.vertices[i] == right.vertices[j]) return 0;
    const iw_vec normal = iw_unit(left.normal + right.normal);
    const float square = iw_minf(squareness(r, left.vertices[left.size - 1], from, right.vertices[2], normal),
                                 squareness(r, right.vertices[right.size - 1], to, left.vertices[2], normal));
    const float crowding = (r->valences[from] > 4 ? 0.5f : -0.5f) + (r->valences[to] > 4 ? 0.5f : -0.5f);
    return iw_maxf(0, (size == 4 ? quad_bonus : 0) + flatness + crowding_weight * crowding + square -
                          least_score);
}

static uint32_t bucket_for(float value) {
    return (uint32_t)(iw_maxf(1 - value / best_score, 0) * (IW_BUCKET_COUNT - 1));
}

static void join(remover *r, uint32_t first, uint32_t second) {
    r->halves[first].next = second;
    r->halves[second].previous = first;
}

static void remove_edge(remover *r, uint32_t half) {
    const uint32_t twin = r->twins[half];
    join(r, r->halves[half].previous, r->halves[twin].next);
    join(r, r->halves[twin].previous, r->halves[half].next);
    r->halves[half].next = r->halves[twin].next = IW_NONE;
    r->valences[r->mesh->corners[half]]--;
    r->valences[r->mesh->corners[twin]]--;
}

static void score_range(void *context, uint32_t begin, uint32_t end) {
    const remover *r = context;
    for (uint32_t half = begin; half < end; half++)
        r->first_scores[half] = r->twins[half] > half ? score(r, half) : 0;
}

/* Removals lower the scores round them, so a stale entry goes back into the queue when it comes up. */
static void remove_best_first(remover *r) {
    const uint32_t count = 3 * r->mesh->triangle_count;
    iw_parallel_for(count, GRAIN, score_range, r);
    iw_bucket_queue_clear(&r->queue, count);
    iw_bucket_queue_start(&r->queue, 0);
    for (uint32_t half = 0; half < count; half++)
        if (r->first_scores[half] != 0)
            iw_bucket_queue_add(&r->queue, half, bucket_for(r->first_scores[half]));
    for (uint32_t half; (half = iw_bucket_queue_take(&r->queue, IW_BUCKET_COUNT - 1)) != IW_NONE;) {
        const float value = score(r, half);
        if (value == 0) continue;
        if (bucket_for(value) <= r->queue.lowest)
            remove_edge(r, half);
        else
            iw_bucket_queue_add(&r->queue, half, bucket_for(value));
    }
}

static bool collect(remover *r, iw_polygons *polygons, uint8_t **kept) {
    const uint32_t count = 3 * r->mesh->triangle_count;
    uint32_t left = 0;
    for (uint32_t half = 0; half < count; half++) left += r->halves[half].next != IW_NONE;
    if (r->marks && !IW_NEW(*kept, left)) return false;
    if (!iw_polygons_create(polygons, r->mesh->vertex_count, r->mesh->triangle_count - (count - left) / 2,
                            left))
        return false;
    for (uint32_t half = 0, faces = 0, corners = 0; half < count; half++) {
        if (r->halves[half].next != IW_NONE) polygons->starts[faces++] = corners;
        for (uint32_t k = half; r->halves[k].next != IW_NONE;) {
            const uint32_t next = r->halves[k].next;
            if (r->marks) (*kept)[corners] = r->marks[k];
            polygons->corners[corners++] = r->mesh->corners[k];
            r->halves[k].next = IW_NONE;
            k = next;
        }
    }
    return true;
}

bool iw_remove_edges(const iw_mesh *mesh, const uint8_t *marks, iw_polygons *polygons, uint8_t **kept) {
    const uint32_t count = 3 * mesh->triangle_count;
    remover r = {.mesh = mesh, .marks = marks, .twins = iw_mesh_twins(mesh)};
    *polygons = (iw_polygons){0};
    bool ok = r.twins && IW_NEW(r.halves, count) && IW_NEW(r.first_scores, count) &&
              iw_bucket_queue_create(&r.queue, count, 1) && IW_NEW_ZERO(r.valences, mesh->vertex_count);
    for (uint32_t half = 0; ok && half < count; half++) {
        r.halves[half] = (half_edge){iw_next_corner(half), iw_previous_corner(half)};
        r.valences[mesh->corners[half]] += 1u + (r.twins[half] == IW_NONE);
    }
    if (ok) remove_best_first(&r);
    ok = ok && collect(&r, polygons, kept);
    IW_FREE(r.twins, r.halves, r.valences, r.first_scores, r.queue.links);
    return ok;
}

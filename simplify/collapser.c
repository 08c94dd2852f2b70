/* Starting a collapse, and taking its result. */
#include "simplify/collapser.h"

#include "core/parallel.h"

enum { GRAIN = 16384 };

/* Weights in the quadrics, found by trial. */
static const float needle_weight = 0.02f; /* on squared edge lengths, since a needle has hardly any area */
static const float upright_weight = 0.2f; /* on the length of a boundary or a crease */
static const float usual_pull = 0.002f, long_triangle_pull = 0.0002f; /* towards the vertices themselves */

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
    *c = (iw_collapser){.longest_edge = rules->longest_edge,
                        .alive = count,
                        .contour = rules->contour && rules->cost == IW_COLLAPSE_QUADRIC,
                        .twins = iw_mesh_twins(mesh)};
    if (!c->twins || !iw_mesh_create(&c->mesh, count, mesh->triangle_count) ||
        !IW_NEW_ZERO(c->vertices, count) || !IW_NEW(c->origins, count) ||
        !iw_bucket_queue_create(&c->queue, corner_count, IW_MOST_REGIONS + 1) ||
        !IW_NEW(c->cost_factors, count) || (rules->marks && !IW_NEW(c->creases, corner_count)) ||
        !(rules->cost == IW_COLLAPSE_QUADRIC ? IW_NEW_ZERO(c->quadrics, count)
                                             : IW_NEW_ZERO(c->inherited, corner_count))) {
        iw_collapser_free(c);
        return NULL;
    }
    memcpy(c->mesh.points, mesh->points, count * sizeof *mesh->points);
    memcpy(c->mesh.corners, mesh->corners, corner_count * sizeof *mesh->corners);
    for (uint32_t v = 0; v < count; v++)
        c->cost_factors[v] = rules->cost_factors ? rules->cost_factors[v] : 1;
    for (uint32_t v = 0; v < count; v++) c->origins[v] = v;
    start_vertices(c, rules->sharp, rules->marks);
    if (c->quadrics) start_quadrics(c, rules->long_triangles ? long_triangle_pull : usual_pull);
    return c;
}

void iw_collapser_free(iw_collapser *c) {
    if (!c) return;
    iw_mesh_free(&c->mesh);
    IW_FREE(c->twins, c->vertices, c->quadrics, c->inherited, c->cost_factors, c->creases, c->origins,
            c->queue.links, c);
}

/* The queue's links serve as the tables of new numbers. A mesh has no more vertices than corners. */
typedef struct {
    iw_collapser *collapser;
    uint32_t *first_corners, *kept, *names; /* by old triangle, by new triangle, and by old vertex */
} compaction;

static void move_triangles(const compaction *tables) {
    iw_collapser *c = tables->collapser;
    uint32_t *corners = c->mesh.corners, *first_corners = tables->first_corners, *kept = tables->kept,
             triangles = 0;
    for (uint32_t t = 0, count = c->mesh.triangle_count; t < count; t++) {
        first_corners[t] = 3 * triangles;
        kept[triangles] = t;
        triangles += corners[3 * (size_t)t] != IW_NONE;
    }
    for (uint32_t k = 0; k < triangles; k++)
        for (size_t from = 3 * (size_t)kept[k], to = 3 * (size_t)k; to < 3 * (size_t)k + 3; from++, to++) {
            corners[to] = corners[from];
            c->twins[to] = c->twins[from];
            if (c->creases) c->creases[to] = c->creases[from];
            if (c->inherited) c->inherited[to] = c->inherited[from];
        }
    c->mesh.triangle_count = triangles;
}

static void move_vertices(const compaction *tables) {
    iw_collapser *c = tables->collapser;
    uint32_t vertices = 0;
    for (uint32_t v = 0, count = c->mesh.vertex_count; v < count; v++) {
        if (c->vertices[v].corner == IW_NONE) continue;
        c->vertices[vertices] = c->vertices[v];
        c->vertices[vertices].locked = false;
        c->mesh.points[vertices] = c->mesh.points[v];
        c->origins[vertices] = c->origins[v];
        if (c->quadrics) c->quadrics[vertices] = c->quadrics[v];
        c->cost_factors[vertices] = c->cost_factors[v];
        tables->names[v] = vertices++;
    }
    c->mesh.vertex_count = vertices;
}

static void move_either(void *context, uint32_t begin, uint32_t end) {
    if (begin == 0) move_triangles(context);
    if (end == 2) move_vertices(context);
}

/* Takes a range of the corners, and the same of the vertices. */
static void renumber(void *context, uint32_t begin, uint32_t end) {
    const compaction tables = *(const compaction *)context;
    const iw_collapser c = *tables.collapser;
    for (uint32_t k = begin; k < end; k++) {
        const uint32_t twin = c.twins[k];
        c.twins[k] = twin == IW_NONE ? IW_NONE : tables.first_corners[twin / 3] + twin % 3;
        c.mesh.corners[k] = tables.names[c.mesh.corners[k]];
    }
    for (uint32_t v = begin; v < end && v < c.mesh.vertex_count; v++)
        c.vertices[v].corner = tables.first_corners[c.vertices[v].corner / 3] + c.vertices[v].corner % 3;
}

void iw_collapser_compact(iw_collapser *c) {
    uint32_t *words = (uint32_t *)c->queue.links;
    const size_t triangles = c->mesh.triangle_count;
    compaction tables = {c, words, words + triangles, words + 2 * triangles};
    iw_parallel_for(2, triangles < GRAIN ? 2 : 1, move_either, &tables);
    iw_parallel_for(3 * c->mesh.triangle_count, 2 * GRAIN, renumber, &tables);
    c->queue.item_count = 0;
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
        (*origins)[name] = c->origins[v];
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

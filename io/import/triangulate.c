/* Fans for convex faces, and ear clipping for the others. */
#include "core/alloc.h"
#include "core/hash_table.h"
#include "io/import/builder.h"
#include "io/import/outline_tree.h"

#include <string.h>

/* So many good ears are compared before one is cut, which keeps large faces from taking cubic time. */
enum { EARS_COMPARED = 8 };

typedef struct {
    const iw_polymesh *mesh;
    iw_builder out;
    iw_key_set edges;     /* all edges and diagonals so far */
    uint32_t *ring, size; /* the vertices that are left of the face */
    iw_xyz normal;
    iw_outline_tree tree;
    uint32_t *places; /* for each vertex of a face that is clipped, its place in that */
} clipper;

static bool has_edge(const clipper *c, uint32_t a, uint32_t b) {
    return iw_key_set_find(&c->edges, iw_vertex_pair(a, b)) != IW_NONE;
}

static void add_edge(clipper *c, uint32_t a, uint32_t b) {
    iw_key_set_add(&c->edges, iw_vertex_pair(a, b));
}

static void add_triangle(clipper *c, uint32_t first, uint32_t second, uint32_t third) {
    iw_builder_face(&c->out);
    iw_builder_corner(&c->out, first);
    iw_builder_corner(&c->out, second);
    iw_builder_corner(&c->out, third);
}

static double turn(const clipper *c, uint32_t from, uint32_t at, uint32_t to) {
    double(*points)[3] = c->mesh->points;
    return iw_turn_about(c->normal, points[from], points[at], points[to]);
}

static uint32_t ring_at(const clipper *c, uint32_t place) {
    return c->ring[place % c->size];
}

/* Positive for an ear, and the more the shorter its diagonal; 0 for a corner that is none; negative if the
 * diagonal is an edge already. */
static double merit_of(const clipper *c, uint32_t place) {
    const uint32_t from = ring_at(c, place), at = ring_at(c, place + 1), to = ring_at(c, place + 2);
    if (has_edge(c, from, to)) return -1;
    const double length = iw_xyz_length(iw_xyz_between(c->mesh->points[from], c->mesh->points[to])),
                 flat = 1e-9 * length * length;
    if (!(turn(c, from, at, to) > flat)) return 0;
    iw_ear ear = {{c->places[from], c->places[at], c->places[to]}, c->normal, flat, 0};
    return iw_ear_is_blocked(&c->tree, &ear) ? 0 : 1 / length;
}

static void fan_from_middle(clipper *c) {
    double middle[3] = {0};
    for (uint32_t k = 0; k < c->size; k++)
        for (int axis = 0; axis < 3; axis++) middle[axis] += c->mesh->points[c->ring[k]][axis] / c->size;
    for (uint32_t k = 0; k < c->size; k++)
        add_triangle(c, c->ring[k], ring_at(c, k + 1), c->out.mesh.polygons.vertex_count);
    iw_builder_point(&c->out, middle);
}

/* Other tools cut a convex face so, which matters where it is not flat. */
static bool fan_from_first(clipper *c) {
    for (uint32_t k = 0; k < c->size; k++)
        if (!(turn(c, c->ring[k], ring_at(c, k + 1), ring_at(c, k + 2)) > 0) ||
            (k > 1 && k + 1 < c->size && has_edge(c, c->ring[0], c->ring[k])))
            return false;
    for (uint32_t k = 2; k < c->size; k++) {
        add_triangle(c, c->ring[0], c->ring[k - 1], c->ring[k]);
        add_edge(c, c->ring[0], c->ring[k]);
    }
    return true;
}

static void clip_face(clipper *c, const uint32_t *corners) {
    c->out.failed = c->out.failed || !iw_outline_tree_build(&c->tree, c->mesh->points, corners, c->size);
    if (c->out.failed) return;
    for (uint32_t k = 0; k < c->size; k++) c->places[corners[k]] = k;
    for (uint32_t start = 0; c->size > 3;) {
        uint32_t best = start;
        double most = -1;
        for (uint32_t k = start, ears = 0; k < start + c->size && ears < EARS_COMPARED; k++) {
            const double merit = merit_of(c, k);
            ears += merit > 0;
            if (merit <= most * (most > 0 ? 1 + 1e-9 : 1)) continue;
            most = merit;
            best = k;
        }
        if (most < 0) {
            fan_from_middle(c);
            return;
        }
        const uint32_t from = ring_at(c, best), to = ring_at(c, best + 2), tip = (best + 1) % c->size;
        add_triangle(c, from, c->ring[tip], to);
        add_edge(c, from, to);
        iw_outline_tree_remove(&c->tree, c->places[c->ring[tip]]);
        memmove(c->ring + tip, c->ring + tip + 1, (--c->size - tip) * sizeof *c->ring);
        start = tip;
    }
    add_triangle(c, c->ring[0], c->ring[1], c->ring[2]);
}

bool iw_polymesh_triangulate(iw_polymesh *mesh) {
    const iw_polygons *polygons = &mesh->polygons;
    const uint32_t count = iw_polygons_corner_count(polygons);
    if (count == 3 * (size_t)polygons->face_count) return true;
    clipper c = {.mesh = mesh};
    const size_t diagonals = count - 3 * (size_t)polygons->face_count;
    c.out.failed = !iw_key_set_reserve(&c.edges, count + diagonals) ||
                   !IW_NEW(c.ring, polygons->vertex_count) || !IW_NEW(c.places, polygons->vertex_count);
    for (uint32_t v = 0; v < polygons->vertex_count; v++) iw_builder_point(&c.out, mesh->points[v]);
    for (uint32_t face = 0; face < polygons->face_count && !c.out.failed; face++)
        for (uint32_t k = polygons->starts[face]; k < polygons->starts[face + 1]; k++)
            add_edge(&c, polygons->corners[k], polygons->corners[iw_face_next(polygons, face, k)]);
    for (uint32_t face = 0; face < polygons->face_count && !c.out.failed; face++) {
        c.size = polygons->starts[face + 1] - polygons->starts[face];
        memcpy(c.ring, polygons->corners + polygons->starts[face], c.size * sizeof *c.ring);
        c.normal = iw_xyz_unit(iw_polymesh_normal(mesh, face));
        if (!fan_from_first(&c)) clip_face(&c, polygons->corners + polygons->starts[face]);
    }
    iw_key_set_free(&c.edges);
    IW_FREE(c.ring, c.places);
    iw_outline_tree_free(&c.tree);
    iw_polymesh_free(mesh);
    return iw_builder_finish(&c.out, mesh);
}

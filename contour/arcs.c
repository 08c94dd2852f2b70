#include "contour/arcs.h"

#include "core/alloc.h"
#include "core/order.h"

#include <stdlib.h>

/* A boundary half-edge, at the vertex that it leaves. */
typedef struct {
    uint32_t to;
    uint8_t kind; /* an iw_arc_kind; none inside the surface, and once it is in an arc */
    uint8_t face; /* of a seam or a segment */
} boundary_edge;

typedef struct {
    const iw_contour *contour;
    iw_brick_parts *parts;
    boundary_edge *edges;
    size_t arc_capacity, segment_capacity;
} tracer;

static unsigned faces_of(const iw_contour *contour, uint32_t vertex) {
    const iw_edge edge = contour->edges[vertex];
    return iw_edge_is_outermost(&contour->brick, edge) ? iw_edge_faces(&contour->brick, edge) : 0;
}

static bool is_outer_cell(const iw_brick *brick, iw_edge cell) {
    bool outer = false;
    for (int axis = 0; axis < 3; axis++)
        outer |= iw_edge_sample(cell, axis) - 1 >= (uint32_t)brick->cells[axis] - 2;
    return outer || brick->cells[0] == 1 || brick->cells[1] == 1 || brick->cells[2] == 1;
}

/* Without missing samples, the boundary is the half-edges in the brick's faces. */
static bool mark_boundary(tracer *self, unsigned periodic_walls) {
    const iw_contour *contour = self->contour;
    const iw_mesh *mesh = &contour->mesh;
    uint32_t *twins = self->parts->gaps ? iw_mesh_twins(mesh) : NULL;
    if (self->parts->gaps && !twins) return false;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        if (!twins && !is_outer_cell(&contour->brick, contour->cells[t])) continue;
        for (uint32_t c = 3 * t; c < 3 * t + 3; c++) {
            if (twins && twins[c] != IW_NONE) continue;
            const uint32_t from = mesh->corners[c], to = mesh->corners[iw_next_corner(c)];
            const unsigned faces = faces_of(contour, from) & faces_of(contour, to);
            if (faces & periodic_walls)
                self->edges[from] = (boundary_edge){to, IW_ARC_SEGMENT, (uint8_t)__builtin_ctz(faces)};
            else if (faces || twins)
                self->edges[from] = (boundary_edge){to, IW_ARC_RIM, 0};
        }
    }
    iw_free(twins);
    for (const iw_seam_segment *seam = contour->seams; seam < contour->seams + contour->seam_count; seam++)
        self->edges[seam->from] = (boundary_edge){seam->to, IW_ARC_SEAM, seam->face};
    return true;
}

static bool continues(boundary_edge edge, boundary_edge next) {
    return edge.kind == next.kind && edge.face == next.face && edge.kind != IW_ARC_SEGMENT;
}

/* Both sides name an arc by one vertex: its start in one face, and its end in the face opposite, where it
 * runs the other way. */
static bool add_arc(tracer *self, boundary_edge like, uint32_t from, uint32_t to) {
    iw_brick_parts *parts = self->parts;
    const iw_edge name = self->contour->edges[like.face % 2 ? to : from];
    const uint32_t arc = parts->arc_count, part = parts->labels[from];
    if (!IW_RESERVE(parts->arcs, self->arc_capacity, (size_t)arc + 1)) return false;
    parts->arcs[parts->arc_count++] =
        (iw_arc){4 * iw_edge_key(&self->contour->brick, name) + like.face / 2, part, arc + 1, like.kind};
    if (like.kind != IW_ARC_SEGMENT) return true;
    if (!IW_RESERVE(parts->segments, self->segment_capacity, (size_t)parts->segment_count + 1)) return false;
    const iw_edge across = iw_edge_at(255, 0, 0, 0, 0) << 8 * (like.face / 2);
    parts->segments[parts->segment_count++] = (iw_wall_segment){like.face, part, name & ~across, arc};
    return true;
}

/* Takes the loop whose least vertex is `least`. A loop that is all one arc starts there. */
static bool trace_loop(tracer *self, uint32_t least) {
    boundary_edge *edges = self->edges;
    iw_brick_parts *parts = self->parts;
    iw_part *part = &parts->parts[parts->labels[least]];
    uint32_t before = least;
    while (continues(edges[before], edges[edges[before].to]) && edges[before].to != least)
        before = edges[before].to;
    const uint32_t start = edges[before].to, first_arc = parts->arc_count;
    uint32_t from = start;
    do {
        const boundary_edge like = edges[from];
        uint32_t to = from;
        do {
            edges[to].kind = IW_ARC_NONE;
            to = edges[to].to;
            part->euler--;
        } while (continues(like, edges[to]));
        if (like.kind == IW_ARC_RIM && from == to)
            part->rims++;
        else if (!add_arc(self, like, from, to))
            return false;
        from = to;
    } while (edges[from].kind != IW_ARC_NONE);
    if (parts->arc_count > first_arc) parts->arcs[parts->arc_count - 1].next = first_arc;
    return true;
}

static int by_face_and_name(const void *first, const void *second) {
    const iw_wall_segment *a = first, *b = second;
    return a->face != b->face ? IW_COMPARE(a->face, b->face) : IW_COMPARE(a->name, b->name);
}

/* Twice the Euler characteristic is twice the vertices, less the triangles and the boundary edges. */
bool iw_find_arcs(const iw_contour *contour, unsigned periodic_walls, iw_brick_parts *parts) {
    tracer self = {contour, parts, .edges = NULL};
    bool room = IW_NEW_ZERO(self.edges, contour->mesh.vertex_count) && mark_boundary(&self, periodic_walls);
    for (uint32_t v = 0; v < contour->mesh.vertex_count && room; v++) {
        parts->parts[parts->labels[v]].euler += 2;
        if (self.edges[v].kind != IW_ARC_NONE) room = trace_loop(&self, v);
    }
    for (iw_part *part = parts->parts; part < parts->parts + parts->count; part++)
        part->euler = (part->euler - part->triangles) / 2;
    if (parts->segment_count)
        qsort(parts->segments, parts->segment_count, sizeof *parts->segments, by_face_and_name);
    iw_free(self.edges);
    return room;
}

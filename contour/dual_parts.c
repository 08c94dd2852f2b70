#include "contour/dual_parts.h"

#include "contour/dual_march.h"
#include "contour/ruler.h"
#include "core/alloc.h"
#include "core/hash_table.h"
#include "core/placer.h"

enum { UPPER_X = 1 << 1, UPPER_Y = 1 << 3 };

static const double NEAR_WALL = 1.5; /* in cells: any field has its outermost samples within that */

typedef struct {
    double world[3]; /* from the grid's first sample */
    double uvw[3];
    unsigned walls; /* bit f: it lies in wall f, which has no cap */
    bool beyond;    /* it belongs to a cap */
} spot;

typedef struct {
    const iw_contour *contour;
    const iw_block *block;
    double isovalue;
    iw_dual dual;
    iw_placer placer;
    iw_ruler rulers[3];
    double first[3];
    spot *spots;
    iw_brick_parts *parts;
    size_t segment_capacity;
} survey;

static spot spot_at(const survey *self, iw_vec point) {
    spot at = {.walls = 0};
    iw_place(&self->placer, point, at.world);
    for (int axis = 0; axis < 3; axis++) {
        const double low = iw_dual_wall(&self->dual, 2 * axis),
                     high = iw_dual_wall(&self->dual, 2 * axis + 1);
        const iw_ruler *along = &self->rulers[axis];
        at.world[axis] -= self->first[axis];
        at.uvw[axis] =
            iw_ruler_reading(along, iw_ruler_coordinate(along, iw_index_of(&self->placer, point, axis)));
        at.beyond |= point[axis] < low || point[axis] > high;
        if (!(self->dual.capped >> axis & 1))
            at.walls |= (point[axis] == low ? 1u : point[axis] == high ? 2u : 0) << 2 * axis;
    }
    return at;
}

/* The share of the upper wall of x that a half-edge in it bounds. */
static double wall_flux(const spot *from, const spot *to) {
    if (!(from->walls & to->walls & UPPER_X)) return 0;
    return iw_flux_beside(from->uvw, to->uvw, from->walls & UPPER_Y, to->walls & UPPER_Y);
}

static spot node_spot(const survey *self, const iw_dual_cell *cell, int corner) {
    const iw_dual_node node = iw_cell_node(cell, corner);
    return spot_at(self, iw_xyz_to_vec(iw_xyz_of(iw_node_place(&self->dual, &node), 0.5)));
}

static spot crossing_spot(const survey *self, const iw_dual_cell *cell, int a, int b) {
    const iw_dual_link link = iw_link_between(&self->dual, iw_cell_node(cell, a), iw_cell_node(cell, b));
    return spot_at(self, iw_link_contour_point(&self->dual, self->block, link, self->isovalue));
}

static double polygon_flux(const spot *corners, int count) {
    double flux = 0;
    for (int k = 1; k + 1 < count; k++)
        flux += iw_flux_through(corners->uvw, corners[k].uvw, corners[k + 1].uvw);
    return flux;
}

/* The flux out of a cell through what is inside of a ring, less the share that the contour's own half-edges
 * claim. */
static double ring_flux(const survey *self, const iw_dual_cell *cell, const iw_ring *ring) {
    spot corners[5];
    iw_cut cuts[2];
    for (int k = 0; k < ring->count; k++)
        if (cell->missing >> ring->nodes[k] & 1) return 0;
    const int count = iw_ring_cuts(cell, ring, cuts);
    if (count == 0 && cell->inside >> ring->nodes[0] & 1) {
        for (int k = 0; k < ring->count; k++) corners[k] = node_spot(self, cell, ring->nodes[k]);
        return polygon_flux(corners, ring->count);
    }
    double flux = 0;
    for (const iw_cut *cut = cuts; cut < cuts + count; cut++) {
        const iw_ring *run = &cut->inside;
        corners[0] = crossing_spot(self, cell, cut->before, run->nodes[0]);
        for (int k = 0; k < run->count; k++) corners[k + 1] = node_spot(self, cell, run->nodes[k]);
        corners[run->count + 1] = crossing_spot(self, cell, cut->after, run->nodes[run->count - 1]);
        flux += polygon_flux(corners, run->count + 2) - wall_flux(corners, corners + run->count + 1);
    }
    return flux;
}

/* A valid cell has its face in the upper wall of x. Any other takes back its faces from the cells round it.
 */
static double cell_flux(const survey *self, const int32_t at[3]) {
    const uint8_t *states = self->contour->dual->states;
    const bool last = !(self->dual.capped & 1) && at[0] + 1 == iw_dual_wall(&self->dual, 1);
    unsigned all = 0;
    if (!last &&
        !(iw_any_corner(&self->dual, states + iw_dual_offset(&self->dual, at), &all) & IW_STATE_MISSING))
        return 0;
    const iw_dual_cell cell = iw_dual_cell_at(&self->dual, states, at);
    double flux = 0;
    for (int face = 0; face < 6 && cell.own && cell.inside; face++) {
        iw_ring rings[2];
        const int count = (last && face == 1) == !cell.missing ? iw_cell_face(&cell, face, rings) : 0;
        for (int k = 0; k < count; k++) flux += ring_flux(self, &cell, &rings[k]);
    }
    return cell.missing ? -flux : flux;
}

/* What the volume inside has besides the parts' fluxes. */
static double corner_volume(const survey *self, bool gaps) {
    const int32_t *size = self->dual.size;
    double sum = 0;
    for (int32_t z = 1; z <= size[2] - 3; z++)
        for (int32_t y = 1; y <= size[1] - 3; y++)
            for (int32_t x = gaps ? 1 : size[0] - 3; x <= size[0] - 3; x++)
                if (gaps || x + 1 == iw_dual_wall(&self->dual, 1))
                    sum += cell_flux(self, (const int32_t[3]){x, y, z});
    return sum;
}

static void survey_triangles(const survey *self) {
    const iw_mesh *mesh = &self->contour->mesh;
    iw_brick_parts *parts = self->parts;
    const double scale = self->placer.scale;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const uint32_t *v = mesh->corners + 3 * (size_t)t;
        const spot *a = &self->spots[v[0]], *b = &self->spots[v[1]], *c = &self->spots[v[2]];
        iw_part *part = &parts->parts[parts->labels[v[0]]];
        const iw_xyz normal =
            iw_xyz_cross(iw_xyz_between(a->world, b->world), iw_xyz_between(a->world, c->world));
        const double area = a->beyond || b->beyond || c->beyond ? 0 : iw_xyz_length(normal) / 2;
        part->flux +=
            iw_flux_through(a->uvw, b->uvw, c->uvw) + wall_flux(a, b) + wall_flux(b, c) + wall_flux(c, a);
        part->area += area;
        part->sweep += iw_length(iw_mesh_normal(mesh, t)) / 2 * scale * scale * scale;
        part->triangles++;
        if (parts->areas) parts->areas[t] = area;
        if (parts->moments)
            iw_moments_add_triangle(&parts->moments[parts->labels[v[0]]],
                                    (const double *const[3]){a->world, b->world, c->world}, normal, area);
    }
}

/* The loop along a periodic axis runs where the lower walls of the other two meet. */
static void count_exit(const survey *self, uint32_t v, iw_part *part) {
    for (int axis = 0; axis < 3; axis++) {
        const unsigned line = (1u | 4u | 16u) & ~(1u << 2 * axis);
        if (!(self->dual.periodic >> axis & 1) || (self->spots[v].walls & line) != line) continue;
        iw_dual_node ends[2];
        iw_link_ends(self->contour->edges[v], ends);
        const iw_dual_node *lower = &ends[ends[1].at[axis] < ends[0].at[axis]];
        part->exits[axis] +=
            self->contour->dual->states[iw_dual_offset(&self->dual, lower->at)] & IW_STATE_INSIDE ? 1 : -1;
    }
}

static bool survey_vertices(const survey *self) {
    const iw_contour *contour = self->contour;
    iw_brick_parts *parts = self->parts;
    iw_patch shared = {.mesh = contour->mesh};
    const bool room = iw_patch_add_joints(&shared, &contour->brick, contour->edges);
    parts->joints = shared.joints;
    parts->joint_count = shared.joint_count;
    parts->own_vertices = contour->mesh.vertex_count - shared.joint_count;
    for (uint32_t j = 0; j < parts->joint_count; j++)
        parts->joints[j].vertex = parts->labels[parts->joints[j].vertex];
    parts->bounds = IW_EMPTY_BOX;
    for (uint32_t p = 0; p < parts->count; p++) {
        parts->parts[p].place = p;
        if (parts->moments) parts->moments[p].bounds = IW_EMPTY_BOX;
    }
    for (uint32_t v = 0; v < contour->mesh.vertex_count; v++) {
        const spot *at = &self->spots[v];
        self->spots[v] = spot_at(self, contour->mesh.points[v]);
        iw_part *part = &parts->parts[parts->labels[v]];
        for (int axis = 0; axis < 3; axis++)
            part->at_wall |= at->walls >> 2 * axis & 3 && !(self->dual.periodic >> axis & 1);
        for (int wall = 0; wall < 6; wall++)
            parts->at_border |=
                fabs(contour->mesh.points[v][wall / 2] - iw_dual_wall(&self->dual, wall)) < NEAR_WALL;
        count_exit(self, v, part);
        iw_world_box_add(&parts->bounds, at->world, at->world);
        if (parts->moments) iw_world_box_add(&parts->moments[parts->labels[v]].bounds, at->world, at->world);
    }
    return room;
}

/* Each half-edge of the boundary is an arc, named by both its ends. */
static bool add_arc(survey *self, uint32_t corner, uint32_t next) {
    const iw_contour *contour = self->contour;
    iw_brick_parts *parts = self->parts;
    const uint32_t from = contour->mesh.corners[corner], to = contour->mesh.corners[iw_next_corner(corner)];
    const unsigned walls = self->spots[from].walls & self->spots[to].walls;
    const int wall = walls ? __builtin_ctz(walls) : -1, across = walls ? wall / 2 : -1;
    /* Opposite walls need not number their fans alike. */
    const iw_dual_link ends[2] = {iw_link_without_fan(contour->edges[from]),
                                  iw_link_without_fan(contour->edges[to])};
    const uint64_t key = iw_hash(iw_hash(iw_link_key(&self->dual, ends[0], across)) +
                                 iw_hash(iw_link_key(&self->dual, ends[1], across)) + (uint64_t)across);
    const iw_arc_kind kind = !walls                              ? IW_ARC_SEAM
                             : self->dual.periodic >> across & 1 ? IW_ARC_SEGMENT
                                                                 : IW_ARC_RIM;
    parts->arcs[parts->arc_count++] = (iw_arc){key, parts->labels[from], next, (uint8_t)kind};
    if (kind != IW_ARC_SEGMENT) return true;
    if (!IW_RESERVE(parts->segments, self->segment_capacity, (size_t)parts->segment_count + 1)) return false;
    parts->segments[parts->segment_count++] =
        (iw_wall_segment){(uint32_t)wall, parts->labels[from], .arc = parts->arc_count - 1};
    return true;
}

/* For the Euler characteristic each fan of a joint is a vertex, as the arcs will be glued. Twice that is then
 * twice the inner vertices, plus the arcs, less the triangles. */
static bool find_arcs(survey *self) {
    const iw_mesh *mesh = &self->contour->mesh;
    iw_brick_parts *parts = self->parts;
    uint32_t *twins = iw_mesh_twins(mesh), *arcs = NULL, count = 0;
    bool *outer = NULL, room = twins && IW_NEW(arcs, 3 * (size_t)mesh->triangle_count) &&
                               IW_NEW_ZERO(outer, mesh->vertex_count);
    for (uint32_t c = 0; room && c < 3 * mesh->triangle_count; c++)
        arcs[c] = twins[c] == IW_NONE ? count++ : IW_NONE;
    room = room && IW_NEW(parts->arcs, count);
    for (uint32_t c = 0; room && c < 3 * mesh->triangle_count; c++) {
        if (twins[c] != IW_NONE) continue;
        uint32_t next = iw_next_corner(c);
        while (twins[next] != IW_NONE) next = iw_next_corner(twins[next]);
        room = add_arc(self, c, arcs[next]);
        outer[mesh->corners[c]] = true;
        parts->parts[parts->labels[mesh->corners[c]]].euler++;
    }
    for (uint32_t v = 0; room && v < mesh->vertex_count; v++)
        parts->parts[parts->labels[v]].euler += outer[v] ? 0 : 2;
    for (iw_part *part = parts->parts; part < parts->parts + parts->count; part++)
        part->euler = (part->euler - part->triangles) / 2;
    IW_FREE(twins, arcs, outer);
    return room;
}

static bool survey_contour(survey *self, unsigned extras) {
    const iw_mesh *mesh = &self->contour->mesh;
    iw_brick_parts *parts = self->parts;
    if (!IW_NEW(parts->labels, mesh->vertex_count) || !IW_NEW(self->spots, mesh->vertex_count)) return false;
    parts->count = iw_mesh_components(mesh, parts->labels);
    if (!IW_NEW_ZERO(parts->parts, parts->count) ||
        (extras & IW_WITH_MOMENTS && !IW_NEW_ZERO(parts->moments, parts->count)) ||
        (extras & IW_WITH_AREAS && !IW_NEW(parts->areas, mesh->triangle_count)) || !survey_vertices(self))
        return false;
    survey_triangles(self);
    parts->at_border |= self->contour->cells[mesh->triangle_count - 1] != IW_IN_REGULAR_CELL;
    return find_arcs(self);
}

iw_status iw_measure_refined_parts(const iw_contour *contour, const iw_samples *samples, double isovalue,
                                   const iw_geometry *geometry, unsigned extras, iw_brick_parts *parts,
                                   iw_error *err) {
    survey self = {contour,
                   &samples->block,
                   isovalue,
                   iw_dual_of(&contour->brick),
                   iw_placer_of(geometry, &contour->brick),
                   .parts = parts};
    iw_rulers_of(geometry, self.rulers);
    iw_geometry_place(geometry, (const double[3]){0}, self.first);
    *parts = (iw_brick_parts){.gaps = contour->gaps};
    parts->corner_volume = corner_volume(&self, parts->gaps);
    const bool done = contour->mesh.triangle_count == 0 || survey_contour(&self, extras);
    iw_free(self.spots);
    return done ? IW_OK : iw_fail_memory(err);
}

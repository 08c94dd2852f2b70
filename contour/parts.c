#include "contour/parts.h"

#include "contour/arcs.h"
#include "contour/dual_parts.h"
#include "contour/ruler.h"
#include "contour/volumes.h"
#include "core/alloc.h"
#include "core/parallel.h"
#include "core/placer.h"

enum { LOWER_FACES = 1 | 4 | 16, ALL_FACES = 63 }; /* bit f for face f */
enum { SPOTS_A_RUN = 1 << 14 };

double iw_domain_volume(const iw_geometry *geometry) {
    if (geometry->curved)
        return geometry->curved->volumes_before[iw_grid_brick_count(&geometry->curved->grid)];
    iw_ruler rulers[3];
    iw_rulers_of(geometry, rulers);
    double volume = 1;
    for (int axis = 0; axis < 3; axis++)
        volume *= iw_ruler_reading(&rulers[axis],
                                   iw_ruler_coordinate(&rulers[axis], (double)(geometry->samples[axis] - 1)));
    return volume;
}

typedef struct {
    double world[3]; /* from the grid's first sample */
    double uvw[3];
} spot;

typedef struct {
    const iw_contour *contour;
    const iw_samples *samples;
    const iw_geometry *geometry;
    double threshold;
    iw_ruler rulers[3];
    double own[3][IW_BRICK_CELLS + 1], uvw[3][IW_BRICK_CELLS + 1]; /* at the brick's samples */
    bool gaps;
    unsigned extras;
    unsigned walls, periodic_walls; /* bit f for face f */
    iw_world_point *places;         /* of the vertices, on a curvilinear grid */
    spot *spots;
    uint32_t *labels, part_count;
} survey;

static void tabulate(survey *brick) {
    iw_rulers_of(brick->geometry, brick->rulers);
    for (int axis = 0; axis < 3; axis++)
        for (int32_t i = 0; i <= brick->samples->brick.cells[axis]; i++) {
            brick->own[axis][i] =
                iw_ruler_coordinate(&brick->rulers[axis], (double)(brick->samples->brick.origin[axis] + i));
            brick->uvw[axis][i] = iw_ruler_reading(&brick->rulers[axis], brick->own[axis][i]);
        }
}

static bool is_inside(const survey *brick, double value) {
    return (value >= brick->threshold) != brick->samples->block.inside_below;
}

/* The corners' terms for the box of `size` cells from `low`; zero if one of them is missing. */
static double corner_terms(const survey *brick, const int32_t low[3], const int32_t size[3]) {
    double sum = 0;
    for (int corner = 0; corner < 8; corner++) {
        int32_t at[3];
        double term = 1;
        for (int axis = 0; axis < 3; axis++) {
            const bool upper = corner >> axis & 1;
            at[axis] = low[axis] + (upper ? size[axis] : 0);
            term *= upper ? brick->uvw[axis][at[axis]] : -brick->uvw[axis][at[axis]];
        }
        const double value = iw_sample_at(brick->samples, at[0], at[1], at[2]);
        if (!isfinite(value)) return 0;
        if (is_inside(brick, value)) sum += term;
    }
    return sum;
}

static bool is_valid_slice(const iw_samples *samples, int32_t x, int32_t y, int32_t z) {
    for (int corner = 0; corner < 4; corner++)
        if (!isfinite(iw_sample_at(samples, x, y + corner % 2, z + corner / 2))) return false;
    return true;
}

/* Inner corners cancel, so a box of valid cells needs only its own eight. */
static double corner_volume(const survey *brick) {
    const int32_t *cells = brick->samples->brick.cells;
    if (!brick->gaps) return corner_terms(brick, (const int32_t[3]){0}, cells);
    double sum = 0;
    for (int32_t z = 0; brick->samples->block.values && z < cells[2]; z++)
        for (int32_t y = 0; y < cells[1]; y++)
            for (int32_t x = 0, first = 0; x <= cells[0] + 1; x++) {
                if (x <= cells[0] && is_valid_slice(brick->samples, x, y, z)) continue;
                if (x - 1 > first)
                    sum += corner_terms(brick, (const int32_t[3]){first, y, z},
                                        (const int32_t[3]){x - 1 - first, 1, 1});
                first = x + 1;
            }
    return sum;
}

/* Whether a cell round the edge, within the grid, has a missing sample. */
static bool is_at_gap(const iw_samples *samples, iw_edge edge) {
    int32_t low[3], high[3];
    for (int axis = 0; axis < 3; axis++) {
        const int32_t at = (int32_t)iw_edge_sample(edge, axis);
        const int64_t place = samples->brick.origin[axis] + at;
        low[axis] = at - (axis != iw_edge_axis(edge) && place > 0);
        high[axis] = at + (place + 1 < samples->brick.grid.samples[axis]);
    }
    for (int32_t z = low[2]; z <= high[2]; z++)
        for (int32_t y = low[1]; y <= high[1]; y++)
            for (int32_t x = low[0]; x <= high[0]; x++)
                if (!isfinite(iw_sample_at(samples, x, y, z))) return true;
    return false;
}

static void place_spots(const survey *brick, uint32_t begin, uint32_t end) {
    const iw_contour *contour = brick->contour;
    const iw_placer placer = iw_placer_of(brick->geometry, &contour->brick);
    const iw_patch patch = {contour->mesh, .places = brick->places};
    double first[3];
    iw_geometry_place(brick->geometry, (const double[3]){0}, first);
    for (uint32_t v = begin; v < end; v++) {
        spot *at = &brick->spots[v];
        const iw_edge edge = contour->edges[v];
        double world[3];
        iw_place_vertex(&placer, &patch, v, world);
        for (int c = 0; c < 3; c++) {
            at->world[c] = world[c] - first[c];
            at->uvw[c] = brick->uvw[c][iw_edge_sample(edge, c)];
        }
        const int axis = iw_edge_axis(edge) % 3;
        const uint32_t lower = iw_edge_sample(edge, axis);
        const double *own = &brick->own[axis][lower],
                     fraction = (double)contour->mesh.points[v][axis] - lower;
        at->uvw[axis] = iw_ruler_reading(&brick->rulers[axis], own[0] + fraction * (own[1] - own[0]));
    }
}

/* The first item is the labelling, which cannot be shared. Each further one is a run of spots. */
static void survey_vertices(void *context, uint32_t item, uint32_t end) {
    (void)end;
    survey *brick = context;
    const iw_mesh *mesh = &brick->contour->mesh;
    if (item == 0)
        brick->part_count = iw_mesh_components(mesh, brick->labels);
    else
        place_spots(brick, (item - 1) * SPOTS_A_RUN,
                    item * SPOTS_A_RUN < mesh->vertex_count ? item * SPOTS_A_RUN : mesh->vertex_count);
}

static void mark_open_parts(const survey *brick, iw_part *parts) {
    const iw_contour *contour = brick->contour;
    const unsigned walls = brick->walls & ~brick->periodic_walls;
    for (uint32_t v = 0; (walls || brick->gaps) && v < contour->mesh.vertex_count; v++) {
        const iw_edge edge = contour->edges[v];
        if (!brick->gaps && !iw_edge_is_outermost(&contour->brick, edge)) continue;
        iw_part *part = &parts[brick->labels[v]];
        if (walls && !part->at_wall) part->at_wall = iw_edge_faces(&contour->brick, edge) & walls;
        if (brick->gaps && !part->at_gap) part->at_gap = is_at_gap(brick->samples, edge);
    }
}

/* The share of a wall of constant u that a half-edge in it bounds. A twin cancels it, so none is looked for.
 */
static double wall_flux(const survey *brick, uint32_t from, uint32_t to) {
    const iw_edge start = brick->contour->edges[from], end = brick->contour->edges[to];
    if (iw_edge_axis(start) == 0 || iw_edge_axis(end) == 0 || iw_edge_sample(start ^ end, 0) != 0) return 0;
    if (!brick->gaps && iw_edge_sample(start, 0) % (uint32_t)brick->contour->brick.cells[0] != 0) return 0;
    return iw_flux_beside(brick->spots[from].uvw, brick->spots[to].uvw, iw_edge_axis(start) == 2,
                          iw_edge_axis(end) == 2);
}

static bool is_cap(const survey *brick, iw_edge cell) {
    for (int axis = 0; axis < 3; axis++) {
        const int64_t place = brick->contour->brick.origin[axis] + iw_edge_sample(cell, axis);
        if ((brick->geometry->capped >> axis & 1) &&
            (place == 0 || place + 2 == brick->geometry->samples[axis]))
            return true;
    }
    return false;
}

/* Whether a triangle's cell lies against a wall or a gap of constant u, or against the brick's own face. */
static bool may_bound_wall(const survey *brick, iw_edge cell) {
    const uint32_t x = iw_edge_sample(cell, 0);
    return brick->gaps || x == 0 || x + 1 == (uint32_t)brick->contour->brick.cells[0];
}

static void survey_triangle(const survey *brick, uint32_t t, iw_brick_parts *parts) {
    const uint32_t *v = brick->contour->mesh.corners + 3 * (size_t)t;
    const spot *a = &brick->spots[v[0]], *b = &brick->spots[v[1]], *c = &brick->spots[v[2]];
    const iw_edge cell = brick->contour->cells[t];
    iw_part *part = &parts->parts[brick->labels[v[0]]];
    part->flux += iw_flux_through(a->uvw, b->uvw, c->uvw);
    if (may_bound_wall(brick, cell))
        for (int i = 0; i < 3; i++) part->flux += wall_flux(brick, v[i], v[(i + 1) % 3]);
    const iw_xyz normal =
        iw_xyz_cross(iw_xyz_between(a->world, b->world), iw_xyz_between(a->world, c->world));
    const double area = brick->geometry->capped && is_cap(brick, cell) ? 0 : iw_xyz_length(normal) / 2;
    part->area += area;
    part->triangles++;
    if (parts->areas) parts->areas[t] = area;
    if (parts->moments)
        iw_moments_add_triangle(&parts->moments[brick->labels[v[0]]],
                                (const double *const[3]){a->world, b->world, c->world}, normal, area);
}

/* Takes the seam vertices that come before their neighbours in some face, as each curve's first does. */
static bool find_joints(const survey *brick, iw_brick_parts *parts) {
    const iw_contour *contour = brick->contour;
    struct {
        uint8_t in, outdone;
    } *faces = NULL;
    if (!IW_NEW_ZERO(faces, contour->mesh.vertex_count)) return false;
    for (uint32_t i = 0; i < contour->seam_count; i++) {
        const iw_seam_segment *seam = &contour->seams[i];
        const uint8_t face = (uint8_t)(1 << seam->face);
        faces[seam->from].in |= face;
        faces[seam->to].in |= face;
        faces[seam->from > seam->to ? seam->from : seam->to].outdone |= face;
    }
    size_t capacity = 0;
    bool room = true;
    for (uint32_t v = 0; v < contour->mesh.vertex_count && room; v++) {
        parts->own_vertices += !(faces[v].in & LOWER_FACES);
        if (faces[v].in == faces[v].outdone) continue;
        room = IW_RESERVE(parts->joints, capacity, (size_t)parts->joint_count + 1);
        if (room)
            parts->joints[parts->joint_count++] =
                (iw_joint){iw_edge_key(&contour->brick, contour->edges[v]), brick->labels[v]};
    }
    iw_free(faces);
    return room;
}

static void count_exits(const survey *brick, iw_part *parts) {
    const iw_contour *contour = brick->contour;
    if (__builtin_popcount(brick->walls & LOWER_FACES) < 2) return; /* no loop passes through the brick */
    for (uint32_t v = 0; v < contour->mesh.vertex_count; v++) {
        const int axis = iw_edge_axis(contour->edges[v]) % 3;
        int32_t at[3];
        bool on_loop = brick->geometry->periodic >> axis & 1;
        for (int c = 0; c < 3; c++) {
            at[c] = (int32_t)iw_edge_sample(contour->edges[v], c);
            on_loop &= c == axis || contour->brick.origin[c] + at[c] == 0;
        }
        if (on_loop)
            parts[brick->labels[v]].exits[axis] +=
                is_inside(brick, iw_sample_at(brick->samples, at[0], at[1], at[2])) ? 1 : -1;
    }
}

static void enclose_spots(const survey *brick, iw_brick_parts *parts) {
    iw_world_box all = IW_EMPTY_BOX;
    for (uint32_t p = 0; p < parts->count; p++) {
        parts->parts[p].place = p;
        if (parts->moments) parts->moments[p].bounds = all;
    }
    for (uint32_t v = 0; v < brick->contour->mesh.vertex_count; v++) {
        const double *world = brick->spots[v].world;
        iw_world_box_add(&all, world, world);
        if (parts->moments) iw_world_box_add(&parts->moments[brick->labels[v]].bounds, world, world);
    }
    parts->bounds = all;
}

static bool survey_contour(survey *brick, iw_brick_parts *parts) {
    const iw_mesh *mesh = &brick->contour->mesh;
    if (!IW_NEW(parts->labels, mesh->vertex_count) || !IW_NEW(brick->spots, mesh->vertex_count)) return false;
    brick->labels = parts->labels;
    iw_parallel_for(2 + mesh->vertex_count / SPOTS_A_RUN, 1, survey_vertices, brick);
    parts->count = brick->part_count;
    if (!IW_NEW_ZERO(parts->parts, parts->count) ||
        (brick->extras & IW_WITH_MOMENTS && !IW_NEW_ZERO(parts->moments, parts->count)) ||
        (brick->extras & IW_WITH_AREAS && !IW_NEW(parts->areas, mesh->triangle_count)))
        return false;
    enclose_spots(brick, parts);
    mark_open_parts(brick, parts->parts);
    for (uint32_t t = 0; t < mesh->triangle_count; t++) survey_triangle(brick, t, parts);
    if (brick->geometry->periodic) count_exits(brick, parts->parts);
    return find_joints(brick, parts) && iw_find_arcs(brick->contour, brick->periodic_walls, parts);
}

/* Its rulers count cells, so the volumes are then replaced. */
static iw_status survey_curved(survey *brick, iw_brick_parts *parts, iw_error *err) {
    const iw_curvilinear *curved = brick->geometry->curved;
    const iw_mesh *mesh = &brick->contour->mesh;
    const bool any = mesh->triangle_count > 0;
    iw_grid_points points = {0};
    iw_status status = any || (brick->gaps && parts->corner_volume != 0)
                           ? iw_read_brick_points(curved, &brick->samples->brick, &points, err)
                           : IW_OK;
    if (status == IW_OK && any) status = iw_grid_points_place_all(&points, mesh, &brick->places, err);
    if (status == IW_OK &&
        ((any && !survey_contour(brick, parts)) ||
         !iw_curved_volumes(brick->contour, brick->samples, brick->threshold, curved, &points, parts)))
        status = iw_fail_memory(err);
    iw_grid_points_free(&points);
    IW_FREE(brick->places, brick->spots);
    return status;
}

iw_status iw_measure_parts(const iw_contour *contour, const iw_samples *samples, double isovalue,
                           const iw_geometry *geometry, unsigned extras, iw_brick_parts *parts,
                           iw_error *err) {
    if (contour->dual)
        return iw_measure_refined_parts(contour, samples, isovalue, geometry, extras, parts, err);
    survey brick = {.contour = contour,
                    .samples = samples,
                    .geometry = geometry,
                    .gaps = samples->block.values ? contour->gaps : !isfinite(samples->range[0]),
                    .extras = extras,
                    .threshold = iw_block_threshold(&samples->block, isovalue),
                    .walls = ~iw_brick_seam_faces(&samples->brick) & ALL_FACES};
    for (int axis = 0; axis < 3; axis++)
        if (geometry->periodic >> axis & 1) brick.periodic_walls |= brick.walls & 3u << 2 * axis;
    tabulate(&brick);
    *parts = (iw_brick_parts){.gaps = brick.gaps, .corner_volume = corner_volume(&brick)};
    if (geometry->curved) return survey_curved(&brick, parts, err);
    const bool done = contour->mesh.triangle_count == 0 || survey_contour(&brick, parts);
    iw_free(brick.spots);
    return done ? IW_OK : iw_fail_memory(err);
}

void iw_brick_parts_free(iw_brick_parts *parts) {
    IW_FREE(parts->parts, parts->joints, parts->moments, parts->segments, parts->arcs, parts->spreads,
            parts->labels, parts->areas);
    *parts = (iw_brick_parts){0};
}

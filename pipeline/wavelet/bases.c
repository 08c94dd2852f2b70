#include "pipeline/wavelet/bases.h"

#include "core/alloc.h"
#include "fit/shrink_wrap.h"
#include "pipeline/wavelet/outlines.h"
#include "simplify/mesh/collapse.h"
#include "simplify/mesh/removal.h"
#include "transform/surface/displace.h"
#include "transform/surface/lift.h"

#include <string.h>

/* The decoded mesh may have this many times the contour's triangles. */
static const double most_triangles = 1.49;

static iw_collapser *start_collapse(const iw_job *job, const iw_part *part, const iw_collared *collared,
                                    iw_collapse_rules rules) {
    const uint32_t count = collared->mesh.vertex_count, shift = collared->outline_point_count;
    bool *sharp = NULL;
    float *care = NULL;
    iw_collapser *collapser = NULL;
    if (IW_NEW_ZERO(sharp, count) && (!part->care || IW_NEW(care, count))) {
        for (const iw_border *border = collared->borders; border < collared->borders + collared->border_count;
             border++)
            for (uint32_t k = 0; k < border->count; k++)
                sharp[border->first + k] = border->outline->points[k].corner;
        for (uint32_t v = 0; care && v < count; v++) care[v] = v < shift ? 1 : part->care[v - shift];
        rules.sharp = sharp;
        rules.care = care;
        collapser = iw_collapser_create(&collared->mesh, &rules);
    }
    iw_free(sharp);
    iw_free(care);
    for (uint32_t k = part->first_trace; collapser && k != IW_NONE; k = job->traces[k].next)
        for (uint32_t i = 0; i + 1 < job->traces[k].count; i++) {
            const uint32_t v = job->local_names[job->traces[k].vertices[i]];
            if (part->kind == IW_PART_WAVELET || !part->care || part->care[v] == 1)
                iw_collapser_absorb(collapser, shift + v);
        }
    return collapser;
}

/* `origins` gives each vertex's number in the collared mesh, or is null if they are the same. */
static bool make_base(const iw_collared *collared, const iw_mesh *mesh, const uint32_t *origins,
                      bool merge_faces, iw_base *base) {
    *base = (iw_base){.border_count = collared->border_count};
    if (!(merge_faces ? iw_remove_edges(mesh, &base->polygons)
                      : iw_polygons_from_triangles(&base->polygons, mesh)) ||
        !IW_NEW(base->points, mesh->vertex_count) || !IW_NEW(base->borders, base->border_count) ||
        !IW_NEW(base->anchors, collared->outline_point_count))
        return false;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) base->points[v] = iw_fix_from_vec(mesh->points[v]);
    for (uint32_t b = 0, v = 0; b < base->border_count; b++) {
        const iw_border *whole = &collared->borders[b];
        for (; v < mesh->vertex_count && (origins ? origins[v] : v) < whole->first + whole->count; v++)
            base->anchors[v] = (origins ? origins[v] : v) - whole->first;
        base->borders[b] = (iw_border){whole->outline, base->anchor_count, v - base->anchor_count};
        base->anchor_count = v;
    }
    return true;
}

static bool take_base(const iw_collapser *collapser, const iw_collared *collared, bool merge_faces,
                      iw_base *base) {
    iw_mesh mesh = {0};
    uint32_t *origins = NULL;
    const bool ok = iw_collapser_mesh(collapser, &mesh, &origins) &&
                    make_base(collared, &mesh, origins, merge_faces, base);
    iw_mesh_free(&mesh);
    iw_free(origins);
    return ok;
}

static double triangles_at(const iw_base *base, int level_count) {
    return iw_polygons_corner_count(&base->polygons) * (double)(1 << 2 * level_count) / 2;
}

/* The collapse cost of straying about that far. */
static float cost_of(const iw_job *job, float error) {
    return job->goal.published_cost ? 100 * error : error * error;
}

/* How far to collapse follows from the share of its vertices that a part needs as a plain triangle mesh.
 * A smooth part gets a coarse base and many levels. A rough one needs all the triangles that it may have, and
 * more freedom than details along normals give, so it gets a fine base and one level. */
static void collapse_for_levels(const iw_job *job, const iw_part *part, iw_collapser *collapser) {
    const float vertices = (float)part->contour.vertex_count;
    float care = job->plan.coarseness;
    for (int k = 0; k < part->refinements; k++) care *= 0.7f;
    const float plain_error = iw_minf(2 * job->rms, 0.1f) * iw_minf(care, 1);
    const float plain_share = (float)iw_collapser_run(collapser, cost_of(job, plain_error), 0) / vertices;
    const float looseness = sqrtf(iw_maxf(job->rms / 0.05f, 1));
    if (plain_share > 0.21f * looseness * job->plan.patience && vertices > IW_SMALL_PART) {
        float share = plain_share * iw_clampf(0.8f + 6 * (plain_share - 0.24f), 0.78f, 1) / looseness;
        /* One level is worth trying unless the part is close to noise. */
        if (plain_share < 0.55f && part->refinements < 2) share = iw_minf(share, 0.335f);
        iw_collapser_run(collapser, cost_of(job, 4 * plain_error), (uint32_t)(vertices * share));
        return;
    }
    float error = plain_error * looseness * iw_clampf(0.58f / plain_share, 2, 8) * iw_maxf(care, 1);
    error = iw_minf(error, (0.06f * sqrtf(vertices) / 4 + 0.03f) * looseness);
    const uint32_t count = iw_collapser_run(collapser, cost_of(job, error), 0);
    /* A little further, if that makes room for another level. */
    double room = part->contour.triangle_count * most_triangles / (2 * 4.25f);
    while (room > count) room /= 4;
    if (room > (double)count * 0.7f) iw_collapser_run(collapser, cost_of(job, 2 * error), (uint32_t)room);
}

iw_status iw_simplify_for_levels(const iw_job *job, iw_part *part) {
    if (part->piece.level_count) return IW_OK;
    iw_collared collared;
    if (!iw_collar_part(job, part, &collared)) return IW_ERR_MEMORY;
    const iw_collapse_rules rules = {
        .cost = job->goal.published_cost ? IW_COLLAPSE_PUBLISHED : IW_COLLAPSE_QUADRIC,
        .longest_edge = (float)job->goal.longest_edge * 2 / (1 + 0.5f * (float)part->attempts)};
    iw_collapser *collapser = start_collapse(job, part, &collared, rules);
    if (collapser) collapse_for_levels(job, part, collapser);
    part->source.slack = 0.11f;
    const bool ok = collapser && take_base(collapser, &collared, true, &part->source.base);
    iw_collapser_free(collapser);
    iw_collared_free(&collared);
    return ok ? IW_OK : IW_ERR_MEMORY;
}

iw_status iw_simplify_exactly(const iw_job *job, iw_part *part, float error) {
    iw_collared collared;
    if (!iw_collar_part(job, part, &collared)) return IW_ERR_MEMORY;
    const iw_collapse_rules rules = {.cost = IW_COLLAPSE_QUADRIC,
                                     .longest_edge = 0.8f * (float)job->goal.longest_edge};
    iw_collapser *collapser = error > 0 ? start_collapse(job, part, &collared, rules) : NULL;
    if (collapser) iw_collapser_run(collapser, error * error, 0);
    const bool ok = error > 0 ? collapser && take_base(collapser, &collared, false, &part->source.base)
                              : make_base(&collared, &collared.mesh, NULL, false, &part->source.base);
    iw_collapser_free(collapser);
    iw_collared_free(&collared);
    return ok ? IW_OK : IW_ERR_MEMORY;
}

static bool is_undecided(const iw_part *part) {
    return part->kind == IW_PART_WAVELET && part->piece.level_count == 0;
}

static double decoded_triangles(const iw_part *part) {
    if (part->kind != IW_PART_WAVELET || part->level_count == 0) return part->contour.triangle_count;
    /* A fan adds a triangle for each outline point beyond the pins. */
    double count = triangles_at(&part->source.base, part->level_count) -
                   ((double)part->source.base.anchor_count * (1 << part->level_count));
    for (uint32_t b = 0; b < part->source.base.border_count; b++)
        count += part->source.base.borders[b].outline->count;
    return count;
}

void iw_choose_levels(iw_job *job) {
    double spare = most_triangles * job->contour->mesh.triangle_count;
    for (iw_part *part = job->parts; part < job->parts + job->part_count; part++) {
        if (is_undecided(part)) part->level_count = 0;
        spare -= decoded_triangles(part);
    }
    /* Each part first takes what fits its own share, and what is left then goes to those that are coarsest.
     */
    static const double shares[] = {1.49, 1.7, 2, 2.5, 3.2, 8};
    for (size_t round = 0; round < sizeof shares / sizeof *shares; round++)
        for (iw_part *part = job->parts; part < job->parts + job->part_count; part++)
            while (is_undecided(part) && part->level_count < IW_PIECE_MAX_LEVELS &&
                   (shares[round] < 3.3f || part->level_count == 0)) {
                const double before = decoded_triangles(part);
                part->level_count++;
                const double after = decoded_triangles(part);
                if (after > shares[round] * part->contour.triangle_count || after - before > spare) {
                    part->level_count--;
                    break;
                }
                spare -= after - before;
            }
    for (iw_part *part = job->parts; part < job->parts + job->part_count; part++)
        if (is_undecided(part) && part->level_count == 0) part->kind = IW_PART_EXACT;
}

static bool copy_base(iw_base *copy, const iw_base *base) {
    *copy = (iw_base){.border_count = base->border_count, .anchor_count = base->anchor_count};
    if (!iw_polygons_copy(&copy->polygons, &base->polygons) ||
        !IW_NEW(copy->points, base->polygons.vertex_count) || !IW_NEW(copy->borders, base->border_count) ||
        !IW_NEW(copy->anchors, base->anchor_count)) {
        iw_base_free(copy);
        return false;
    }
    memcpy(copy->points, base->points, base->polygons.vertex_count * sizeof *base->points);
    memcpy(copy->borders, base->borders, base->border_count * sizeof *base->borders);
    memcpy(copy->anchors, base->anchors, base->anchor_count * sizeof *base->anchors);
    return true;
}

/* A first guess for the base: its subdivision is shrink-wrapped onto the contour and then analysed. */
static bool wrap_base(const iw_part *part, iw_piece *piece) {
    const float reach = 1.5f;
    iw_distance_field field;
    iw_level fine = {0};
    iw_vec *points = NULL;
    const bool made = iw_distance_field_create(&field, &part->contour, reach + 1) &&
                      iw_level_refine(&fine, &piece->levels[0]) && IW_NEW(points, piece->counts[1]);
    for (uint32_t v = 0; made && v < piece->counts[0]; v++) points[v] = iw_fix_to_vec(piece->base.points[v]);
    if (made) iw_subdivide(piece->basis, &piece->levels[0], points);
    const bool ok = made && iw_shrink_wrap(&fine, &field, reach, 1, points);
    if (ok) iw_analyse(piece->basis, &piece->levels[0], points);
    for (uint32_t v = piece->base.anchor_count; ok && v < piece->counts[0]; v++) {
        /* The field cannot resolve a needle, so a vertex with short edges is not let far. */
        const iw_level *level = &piece->levels[0];
        const iw_vec before = iw_fix_to_vec(part->source.base.points[v]), move = points[v] - before;
        float room2 = INFINITY;
        for (uint32_t s = level->spoke_starts[v]; s < level->spoke_starts[v + 1]; s++) {
            const uint32_t *ends = level->edges[level->spokes[s].edge].vertices;
            room2 = iw_minf(
                room2, iw_length2(iw_fix_to_vec(part->source.base.points[ends[0] ^ ends[1] ^ v]) - before));
        }
        piece->base.points[v] =
            iw_fix_from_vec(before + move * iw_minf(1, 0.3f * sqrtf(room2 / (iw_length2(move) + 1e-12f))));
    }
    iw_distance_field_free(&field);
    iw_level_free(&fine);
    iw_free(points);
    return ok;
}

static bool solve_base(const iw_job *job, const iw_part *part, iw_piece *piece) {
    enum { SAMPLES_PER_VERTEX = 10, STEPS = 5 };
    const uint32_t stride = part->contour.triangle_count / piece->counts[0] / SAMPLES_PER_VERTEX + 1;
    iw_solver solver;
    bool ok = iw_solver_create(&solver, piece, &part->locator, job->plan.mesh_stride + 1, stride);
    for (int round = 0; ok && round < job->plan.base_rounds; round++) {
        iw_solver_match(&solver, 1);
        ok = iw_solve_base(&solver, STEPS);
    }
    for (uint32_t v = piece->base.anchor_count; ok && v < piece->counts[0]; v++)
        piece->base.points[v] = iw_fix_from_vec(solver.wrap.base[v]);
    iw_solver_free(&solver);
    return ok;
}

static iw_status fit_points(const iw_job *job, iw_part *part) {
    iw_base *base = &part->source.base, copy;
    if (base->anchor_count == base->polygons.vertex_count) return IW_OK;
    if (!copy_base(&copy, base)) return IW_ERR_MEMORY;
    iw_piece piece;
    const iw_piece_result built =
        iw_piece_create(&piece, job->basis, &copy, (int)iw_min(part->level_count, 2));
    if (built != IW_PIECE_BUILT) return built == IW_PIECE_NO_MEMORY ? IW_ERR_MEMORY : IW_ERR_INTERNAL;
    bool ok = wrap_base(part, &piece);
    if (ok && job->plan.base_rounds > 0) ok = solve_base(job, part, &piece);
    if (ok) memcpy(base->points, piece.base.points, base->polygons.vertex_count * sizeof *base->points);
    iw_piece_free(&piece);
    return ok ? IW_OK : IW_ERR_MEMORY;
}

iw_status iw_shape_base(const iw_job *job, iw_part *part) {
    if (part->piece.level_count) return IW_OK;
    iw_status status = fit_points(job, part);
    if (status == IW_OK)
        status = iw_piece_as_decoded(job->basis, &part->source, part->level_count, &part->piece);
    if (status != IW_OK) return status;
    part->piece.quantiser = job->quantiser;
    if (!iw_piece_find_normals(&part->piece, part->level_count)) return IW_ERR_MEMORY;
    if (!iw_solver_create(&part->solver, &part->piece, &part->locator, job->plan.mesh_stride,
                          job->plan.contour_stride))
        return IW_ERR_MEMORY;
    part->decoded_vertices =
        part->solver.wrap.mesh.vertex_count - iw_piece_pin_count(&part->piece, part->level_count);
    part->decoded_triangles = part->solver.wrap.mesh.triangle_count;
    return IW_OK;
}

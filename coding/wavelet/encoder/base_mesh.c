/* A part's base mesh, by edge collapse and edge removal. */
#include "coding/wavelet/encoder/stages.h"
#include "core/alloc.h"
#include "fit/validity.h"
#include "simplify/edge_collapse.h"
#include "simplify/edge_removal.h"

#include <string.h>

/* These were found by trial on many kinds of field. A fifth either way changes sizes by a few percent.
 * A part's roughness is the share of its vertices that it needs as a plain triangle mesh. */
static const float tuned_rms = 0.05f; /* the default, at which they were found */
static const float plain_error_per_rms = 2, most_plain_error = 0.1f; /* at which roughness is measured */
static const float least_rough = 0.21f; /* from this roughness on, a part gets one level */

/* A rough base keeps the roughness times a factor, which grows to 1 as details can do less. */
static const float usual_roughness = 0.24f, usual_factor = 0.8f, factor_slope = 6, least_factor = 0.78f;
/* A base of this share just has room for one level. That is worth trying unless the part is so rough that its
 * details would cost more. */
static const float one_level_share = 0.335f, too_rough = 0.365f;

/* A smooth base may have the plain error times this, over its roughness. */
static const float smooth_error = 0.58f;
/* Beyond the latter a thin neck between two sheets can be dragged out of reach of repair, and the brick
 * starts again. */
static const float least_smooth_error = 2, most_smooth_error = 4.7f;
/* On a looser base, flat facets cut through a rough part's thin tubes, and come to lie at their far side. */
static const float loosest_bilinear = 1.5f;
/* A small part must keep its shape, so the error is held to the root of its vertices times this, plus that.
 */
static const float error_per_width = 0.015f, error_of_speck = 0.03f;
static const double least_kept_for_level =
    0.7; /* a base shrinks to this share if that makes room for another level */

/* As for iw_collapser_spare_rims. A smooth part's factor is on top of what holds rims to twice the RMS. */
static const float rim_spread = 0.2f, rough_rim_cost = 2, smooth_rim_cost = 1.5f;

enum { MOST_WANTED_LEVELS = 2 }; /* but not for more than these */

static const float corners_per_vertex = 4.25f; /* after edge removal */
static const float vertex_slack = 0.11f;       /* as in iw_base_source */
static const float refinement = 0.7f;          /* the factor on the error at each new start */

/* From this strictness on, an exact piece keeps the strips that make up for the errors of its curves. */
enum { KEEPING_STRIPS = 2 };
static const float least_drawing_back = 0.001f;

/* Without levels nothing is smoothed, so creases need no marks. */
static bool is_creased(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part) {
    return encoder->input.traits.crease_log && part->kind == IW_PART_WAVELET;
}

static iw_collapser *start_collapse(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part,
                                    const iw_collared *collared, iw_collapse_rules rules) {
    const uint32_t count = collared->mesh.vertex_count, shift = collared->outline_point_count;
    bool *sharp = NULL;
    float *cost_factors = NULL;
    uint8_t *marks = NULL;
    iw_collapser *collapser = NULL;
    if (IW_NEW_ZERO(sharp, count) && (!part->cost_factors || IW_NEW(cost_factors, count)) &&
        (!is_creased(encoder, part) || IW_NEW_ZERO(marks, 3 * (size_t)collared->mesh.triangle_count))) {
        for (const iw_border *border = collared->borders; border < collared->borders + collared->border_count;
             border++)
            for (uint32_t k = 0; k < border->count; k++)
                sharp[border->first + k] = border->outline->points[k].corner;
        for (uint32_t v = 0; cost_factors && v < count; v++)
            cost_factors[v] = v < shift ? 1 : part->cost_factors[v - shift];
        rules.contour = encoder->input.contour != NULL;
        rules.sharp = sharp;
        rules.cost_factors = cost_factors;
        rules.marks = marks ? memcpy(marks, part->marks, 3 * (size_t)part->original.triangle_count) : NULL;
        collapser = iw_collapser_create(&collared->mesh, &rules);
    }
    IW_FREE(sharp, cost_factors, marks);
    for (uint32_t k = part->first_trace; collapser && k != IW_NONE; k = encoder->traces[k].next)
        for (uint32_t i = 0; i + 1 < encoder->traces[k].count; i++) {
            const uint32_t v = encoder->local_names[encoder->traces[k].vertices[i]];
            if (part->kind == IW_PART_WAVELET ||
                (part->strictness < KEEPING_STRIPS && (!part->cost_factors || part->cost_factors[v] == 1)))
                iw_collapser_absorb(collapser, shift + v);
        }
    return collapser;
}

/* `origins` gives each vertex's number in the collared mesh, or is null if they are the same. */
static bool make_base(const iw_collared *collared, const iw_mesh *mesh, const uint32_t *origins,
                      const uint8_t *marks, bool merge_faces, iw_base *base) {
    *base = (iw_base){.border_count = collared->border_count};
    if (!(merge_faces ? iw_remove_edges(mesh, marks, &base->polygons, &base->marks)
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
    return IW_ASSERT_VALID(iw_check_base(base, mesh));
}

static bool take_base(const iw_collapser *collapser, const iw_collared *collared, bool merge_faces,
                      bool creased, iw_base *base) {
    iw_mesh mesh = {0};
    uint32_t *origins = NULL;
    uint8_t *marks = creased ? iw_collapser_marks(collapser) : NULL;
    const bool ok = (marks || !creased) && iw_collapser_mesh(collapser, &mesh, &origins) &&
                    IW_ASSERT_VALID(iw_check_mesh(&mesh, &collared->mesh)) &&
                    make_base(collared, &mesh, origins, marks, merge_faces, base);
    iw_free(marks);
    iw_mesh_free(&mesh);
    iw_free(origins);
    return ok;
}

/* The quadric cost of straying about that far. */
static float squared(float error) {
    return error * error;
}

/* Details along normals cannot bring back the frayed rim of a thin sheet, so the base must keep it. */
static void spare_rims(const iw_wavelet_encoder *encoder, iw_collapser *collapser, float factor) {
    if (encoder->input.contour) iw_collapser_spare_rims(collapser, rim_spread, factor);
}

/* How far to collapse follows from the roughness. A smooth part gets a coarse base and many levels. A rough
 * one needs all the triangles that it may have, and more freedom than details along normals give, so it gets
 * a fine base and one level. */
static uint32_t collapse_for_levels(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part,
                                    iw_collapser *collapser) {
    const float vertices = (float)part->original.vertex_count;
    float coarseness = encoder->plan.coarseness;
    for (int k = 0; k < part->refinements; k++) coarseness *= refinement;
    const float plain_error =
        iw_minf(plain_error_per_rms * encoder->rms, most_plain_error) * iw_minf(coarseness, 1);
    const float roughness = (float)iw_collapser_run(collapser, squared(plain_error), 0) / vertices;
    /* Bounds coarser than the default allow a base that is coarser by their root. */
    const float looseness =
        iw_minf(sqrtf(iw_maxf(encoder->rms / tuned_rms, 1)),
                encoder->basis == IW_BASIS_BILINEAR && roughness > least_rough ? loosest_bilinear : INFINITY);
    /* At finer ones every part needs more vertices, without being any rougher. */
    const float fineness = sqrtf(sqrtf(iw_maxf(tuned_rms / encoder->rms, 1)));
    if (roughness > least_rough * looseness * fineness * encoder->plan.roughness_factor &&
        vertices > IW_SMALL_PART) {
        const float factor = usual_factor + factor_slope * (roughness - usual_roughness);
        float share = roughness * iw_clampf(factor, least_factor, 1) / looseness;
        if (roughness < too_rough && part->refinements < 2) share = iw_minf(share, one_level_share);
        spare_rims(encoder, collapser, rough_rim_cost);
        return iw_collapser_run(collapser, squared(4 * plain_error), (uint32_t)(vertices * share));
    }
    float error = plain_error * looseness *
                  iw_clampf(smooth_error / roughness, least_smooth_error, most_smooth_error) *
                  iw_maxf(coarseness, 1);
    error = iw_minf(error, (error_per_width * sqrtf(vertices) + error_of_speck) * looseness);
    const float rim_error = plain_error * squared(looseness);
    spare_rims(encoder, collapser, iw_maxf(smooth_rim_cost * squared(error / rim_error), 1));
    const uint32_t count = iw_collapser_run(collapser, squared(error), 0);
    double room = part->original.triangle_count * IW_MOST_TRIANGLES / (2 * corners_per_vertex);
    for (int level = 1; level < MOST_WANTED_LEVELS && room > count; level++) room /= 4;
    if (room > count || room <= least_kept_for_level * count) return count;
    return iw_collapser_run(collapser, squared(2 * error), (uint32_t)room);
}

/* `longest_edge` is as in iw_collapse_rules. */
static iw_status simplify_within(const iw_wavelet_encoder *encoder, iw_wavelet_part *part,
                                 float longest_edge) {
    iw_collared collared;
    if (!iw_collar_part(encoder, part, &collared)) return IW_ERR_MEMORY;
    iw_collapse_rules rules = {.cost = IW_COLLAPSE_QUADRIC, .longest_edge = longest_edge};
    iw_collapser *collapser = start_collapse(encoder, part, &collared, rules);
    const uint32_t count = collapser ? collapse_for_levels(encoder, part, collapser) : 0;
    /* The published cost is no measure of error, so it collapses to the count that the quadrics chose. */
    if (collapser && encoder->goal.published_cost) {
        iw_collapser_free(collapser);
        rules.cost = IW_COLLAPSE_PUBLISHED;
        collapser = start_collapse(encoder, part, &collared, rules);
        if (collapser) iw_collapser_run(collapser, INFINITY, count);
    }
    part->source.slack = vertex_slack;
    part->source.crease_log = encoder->input.traits.crease_log;
    const bool ok =
        collapser && take_base(collapser, &collared, true, is_creased(encoder, part), &part->source.base);
    iw_collapser_free(collapser);
    iw_collared_free(&collared);
    return ok ? IW_OK : IW_ERR_MEMORY;
}

static float longest_base_edge(const iw_base *base) {
    const iw_polygons *polygons = &base->polygons;
    float most = 0;
    for (uint32_t face = 0; face < polygons->face_count; face++)
        for (uint32_t c = polygons->starts[face]; c < polygons->starts[face + 1]; c++) {
            const iw_fix from = base->points[polygons->corners[c]],
                         to = base->points[polygons->corners[iw_face_next(polygons, face, c)]];
            most = iw_maxf(most, iw_length(iw_fix_to_vec(iw_fix_sub(to, from))));
        }
    return most;
}

/* Each level halves the edges, but a base with shorter edges may have room for fewer levels. */
iw_status iw_simplify_for_levels(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    iw_status status = simplify_within(encoder, part, 0);
    for (int levels = IW_PIECE_MAX_LEVELS + 1; status == IW_OK && part->longest_edge > 0;) {
        const int room = (int)iw_max(iw_levels_with_room(part), 1);
        const float longest = part->longest_edge * (float)(1 << room);
        if (room >= levels || longest_base_edge(&part->source.base) <= longest) break;
        levels = room;
        iw_base_source_free(&part->source);
        status = simplify_within(encoder, part, longest);
    }
    return status;
}

/* A strip that lay flat in its face would fold as it is rounded, so the contour draws back from the faces. */
static void draw_back(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part, iw_collared *collared) {
    const float quantum = (float)iw_exp16(part->source.exact_log) / IW_FIXED_ONE;
    const float way = iw_minf(quantum + least_drawing_back, (float)encoder->goal.max_error / 8);
    for (uint32_t v = collared->outline_point_count; v < collared->mesh.vertex_count; v++)
        for (int axis = 0; axis < 3; axis++) {
            const float at = collared->mesh.points[v][axis],
                        last = (float)encoder->input.brick->cells[axis] - 1;
            collared->mesh.points[v][axis] += way * (iw_maxf(1 - at, 0) - iw_maxf(at - last, 0));
        }
}

iw_status iw_simplify_exactly(const iw_wavelet_encoder *encoder, iw_wavelet_part *part, float error) {
    iw_collared collared;
    if (!iw_collar_part(encoder, part, &collared)) return IW_ERR_MEMORY;
    if (part->strictness >= KEEPING_STRIPS) draw_back(encoder, part, &collared);
    const iw_collapse_rules rules = {.cost = IW_COLLAPSE_QUADRIC,
                                     .long_triangles = encoder->plan.flat_faces,
                                     .longest_edge = part->longest_edge};
    iw_collapser *collapser = error > 0 ? start_collapse(encoder, part, &collared, rules) : NULL;
    if (collapser) iw_collapser_run(collapser, squared(error), 0);
    const bool ok = error > 0 ? collapser && take_base(collapser, &collared, false, false, &part->source.base)
                              : make_base(&collared, &collared.mesh, NULL, NULL, false, &part->source.base);
    iw_collapser_free(collapser);
    iw_collared_free(&collared);
    return ok ? IW_OK : IW_ERR_MEMORY;
}

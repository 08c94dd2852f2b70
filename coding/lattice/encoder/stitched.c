#include "coding/lattice/encoder/stitched.h"

#include "coding/lattice/encoder/encode.h"
#include "coding/lattice/encoder/placed.h"
#include "coding/lattice/stitched.h"
#include "contour/dual_stitch.h"
#include "core/alloc.h"
#include "core/xyz.h"
#include "fit/sliding.h"

#include <omp.h>
#include <string.h>

/* Rounding to a lattice moves a vertex by at most this share of the bound. The rest is for the grain of its
 * link. */
static const double rounding_share = 0.88;

/* The share of their RMS that the regular cells aim at, and by which they aim lower after each failure. */
static const double first_aim = 0.97, next_aim = 0.9;

/* As for an ordinary brick: the standard errors that are added to the distance, and its samples. */
static const double confidence = 1.5;
enum { FEWEST_SAMPLES = 2500, VERTICES_A_SAMPLE = 50, ATTEMPTS = 5 };

typedef struct {
    const iw_contour *contour;
    iw_goal goal; /* in the brick's cells */
    iw_stitch_truth truth;
    iw_contour regular;
    uint32_t *vertices; /* of the contour, for each of the regular cells' */
    uint32_t *labels, part_count;
    iw_part_rounding *parts;
    double *leeways; /* by part: how far it may move on average, in the brick's cells */
    double slide;    /* the most that rounding moves a vertex of a part without doublings */
} encoder;

static bool list_keys(encoder *e) {
    const iw_contour *contour = e->contour;
    const iw_dual dual = iw_dual_of(&contour->brick);
    if (!iw_key_set_reserve(&e->truth.keys, contour->mesh.vertex_count)) return false;
    for (uint32_t v = 0; v < contour->mesh.vertex_count; v++)
        (void)iw_key_set_add(&e->truth.keys, iw_link_key(&dual, contour->edges[v], -1));
    return true;
}

/* The regular cells' share of the components that are left. */
static iw_status select_regular(encoder *e, iw_error *err) {
    const iw_contour *all = &e->contour->dual->regular;
    const iw_dual dual = iw_dual_of(&e->contour->brick);
    uint8_t *keep = NULL;
    if (!IW_NEW(e->vertices, all->mesh.vertex_count) || !IW_NEW(keep, all->mesh.vertex_count))
        return iw_fail_memory(err);
    for (uint32_t v = 0, kept = 0; v < all->mesh.vertex_count; v++) {
        const iw_dual_link link = iw_regular_link(&dual, e->contour->dual->states, all->edges[v]);
        e->vertices[kept] = iw_key_set_find(&e->truth.keys, iw_link_key(&dual, link, -1));
        keep[v] = e->vertices[kept] != IW_NONE;
        kept += keep[v];
    }
    const iw_status status = iw_contour_select(all, keep, &e->regular, err);
    iw_free(keep);
    return status;
}

/* Has the volume of a vertex's part looked after. */
static void hold_part(encoder *e, uint32_t v) {
    const float *leeways = e->contour->dual->leeways;
    if (!leeways || leeways[v] == 0) return;
    iw_part_rounding *part = &e->parts[e->labels[v]];
    e->leeways[e->labels[v]] = leeways[v];
    while (part->doublings < IW_MOST_DOUBLINGS && ldexp(e->slide, -part->doublings) > leeways[v])
        part->doublings++;
}

/* All that it reads is the same in every brick of a component, so all round its joints alike. The regular
 * cells keep the volumes of parts without joints. */
static bool plan_parts(encoder *e) {
    const iw_contour *contour = e->contour;
    if (!IW_NEW(e->labels, contour->mesh.vertex_count)) return false;
    e->part_count = iw_mesh_components(&contour->mesh, e->labels);
    if (!IW_NEW_ZERO(e->parts, e->part_count) || !IW_NEW_ZERO(e->leeways, e->part_count)) return false;
    for (uint32_t v = 0; v < contour->mesh.vertex_count; v++)
        if (contour->edges[v] & IW_LINK_JOINT) hold_part(e, v);
    e->truth.parts = e->parts;
    return true;
}

static iw_xyz normal_between(const iw_xyz corners[3], const iw_xyz moves[3], double share) {
    iw_xyz at[3];
    for (int k = 0; k < 3; k++) at[k] = iw_xyz_add(corners[k], share, moves[k]);
    return iw_xyz_cross(iw_xyz_between(at[0].at, at[1].at), iw_xyz_between(at[0].at, at[2].at));
}

/* Has those parts rounded as a whole that sweep more volume than they may. Sets `*more` if there are any. */
static bool mend_volumes(encoder *e, const iw_mesh *decoded, bool *more) {
    const iw_mesh *mesh = &e->contour->mesh;
    struct {
        double swept, area;
    } *sums = NULL;
    if (!IW_NEW_ZERO(sums, e->part_count)) return false;
    for (const uint32_t *v = mesh->corners; v < mesh->corners + 3 * (size_t)mesh->triangle_count; v += 3) {
        if (e->leeways[e->labels[*v]] == 0) continue;
        iw_xyz corners[3], moves[3], moved = {0};
        for (int k = 0; k < 3; k++) {
            corners[k] = iw_xyz_from_vec(mesh->points[v[k]]);
            moves[k] = iw_xyz_add(iw_xyz_from_vec(decoded->points[v[k]]), -1, corners[k]);
            moved = iw_xyz_add(moved, 1, moves[k]);
        }
        /* Simpson's rule is exact here. */
        const iw_xyz first = normal_between(corners, moves, 0);
        const iw_xyz normals = iw_xyz_add(iw_xyz_add(first, 4, normal_between(corners, moves, 0.5)), 1,
                                          normal_between(corners, moves, 1));
        sums[e->labels[*v]].swept += iw_xyz_dot(moved, normals) / 36;
        sums[e->labels[*v]].area += iw_xyz_length(first) / 2;
    }
    *more = false;
    for (uint32_t p = 0; p < e->part_count; p++)
        if (!e->parts[p].whole && fabs(sums[p].swept) > e->leeways[p] * sums[p].area)
            e->parts[p].whole = *more = true;
    iw_free(sums);
    return true;
}

/* An empty chunk stands for no stream, and readers supply zeros anyway. */
static iw_status finish_chunk(iw_coder *coder, iw_error *err) {
    iw_bytes *chunk = coder->out;
    iw_coder_finish(coder);
    if (chunk->size == 0) iw_bytes_put(chunk, 0);
    return chunk->failed ? iw_fail_memory(err) : IW_OK;
}

static iw_status write_regular(const encoder *e, double aim, iw_bytes *chunk, iw_error *err) {
    chunk->size = 0;
    if (e->regular.mesh.triangle_count == 0) return IW_OK;
    const iw_goal goal = {.rms = e->goal.rms * aim, .max_error = e->goal.max_error, .effort = e->goal.effort};
    iw_coder coder = iw_coder_writer(chunk);
    iw_brick_report report;
    const iw_status status = iw_lattice_encode_whole(&e->regular, &goal, &coder, &report, err);
    return status == IW_OK ? finish_chunk(&coder, err) : status;
}

static bool write_nudges(encoder *e, iw_coder *coder, iw_contour *decoded, iw_bytes *fringe) {
    const size_t count = decoded->mesh.vertex_count;
    const iw_vec *points = decoded->mesh.points;
    if (!e->goal.geometry) return iw_code_link_nudges(coder, points, decoded);
    iw_vec *origins = NULL;
    if (!IW_NEW(origins, count)) return false;
    memcpy(origins, points, count * sizeof *origins);
    const bool room = iw_nudge_as_placed(e->contour, &e->goal, decoded, fringe) &&
                      iw_code_link_nudges(coder, origins, decoded);
    for (uint32_t v = 0; v < e->contour->mesh.vertex_count; v++)
        if (iw_length2(points[v] - origins[v]) > 0) hold_part(e, v);
    iw_free(origins);
    return room;
}

/* The caller frees `decoded`, also after a failure. */
static iw_status write_joints(encoder *e, iw_coded_brick *coded, iw_contour *decoded, iw_error *err) {
    iw_status status = IW_OK;
    for (bool more = true; more && status == IW_OK;) {
        iw_contour_free(decoded);
        coded->layers[0].size = 0;
        iw_coder coder = iw_coder_writer(&coded->layers[0]);
        status = iw_code_stitched(&coder, &e->contour->brick, iw_bytes_span(&coded->seams), &e->truth,
                                  decoded, err);
        if (status == IW_OK && !write_nudges(e, &coder, decoded, &coded->fringe))
            status = iw_fail_memory(err);
        if (status == IW_OK) status = finish_chunk(&coder, err);
        if (status == IW_OK && !mend_volumes(e, &decoded->mesh, &more)) status = iw_fail_memory(err);
    }
    return status;
}

/* No point of a triangle moves farther than its vertices' slides take it, and to first order only their
 * normal parts count. Adds the latter to `distances`, and gives the integral of the former's square. */
static double measure_transitions(const iw_contour *contour, const iw_mesh *decoded,
                                  iw_distances *distances) {
    const iw_mesh *mesh = &contour->mesh;
    double most = 0;
    for (uint32_t t = mesh->triangle_count; t-- > 0 && contour->cells[t] != IW_IN_REGULAR_CELL;) {
        const iw_xyz normal = iw_xyz_from_vec(iw_mesh_normal(mesh, t)), unit = iw_xyz_unit(normal);
        const double area = iw_xyz_length(normal) / 2;
        iw_xyz sum = {0};
        double squares = 0, rises = 0;
        for (const uint32_t *v = mesh->corners + 3 * (size_t)t, *end = v + 3; v < end; v++) {
            const iw_xyz slide = iw_xyz_from_vec(decoded->points[*v] - mesh->points[*v]);
            sum = iw_xyz_add(sum, 1, slide);
            squares += iw_xyz_dot(slide, slide);
            rises += iw_xyz_dot(slide, unit) * iw_xyz_dot(slide, unit);
        }
        const double squared = area / 12 * (rises + iw_xyz_dot(sum, unit) * iw_xyz_dot(sum, unit));
        iw_distances_add(distances, &(iw_distances){{area, area}, {squared, squared}, .largest = 0});
        most += area / 12 * (squares + iw_xyz_dot(sum, sum));
    }
    return most;
}

/* The regular cells are measured as whole cubes, also at a wall, where they are halves. */
static bool measure_regular(const encoder *e, const iw_mesh *decoded, iw_cell_distance *found) {
    const iw_contour *regular = &e->regular;
    const iw_dual dual = iw_dual_of(&e->contour->brick);
    const uint32_t count = regular->mesh.vertex_count;
    iw_vec *moved = NULL;
    if (count == 0) return true;
    if (!IW_NEW(moved, count)) return false;
    for (uint32_t v = 0; v < count; v++) {
        const int axis = iw_edge_axis(regular->edges[v]);
        const uint32_t own = e->vertices[v];
        moved[v] = regular->mesh.points[v];
        moved[v][axis] =
            (float)iw_edge_sample(regular->edges[v], axis) +
            (float)iw_link_crossing(&dual, e->contour->edges[own], decoded->points[own]) / IW_FIXED_ONE;
    }
    const bool room = iw_cell_distance_measure(
        regular, moved, (uint32_t)iw_min(16 * (int64_t)count, FEWEST_SAMPLES + count / VERTICES_A_SAMPLE),
        found);
    iw_free(moved);
    return room;
}

/* Sets whether the RMS surely holds. Every slide is within the largest error as it is. */
static bool measure(const encoder *e, const iw_mesh *decoded, iw_distances *distances, bool *within) {
    iw_cell_distance regular = {0};
    if (!measure_regular(e, decoded, &regular)) return false;
    *distances = regular.sums;
    const double most = measure_transitions(e->contour, decoded, distances);
    *within = true;
    for (int side = 0; side < 2; side++)
        *within &= !(regular.sums.squared_distance[side] + confidence * regular.standard_error[side] + most >
                     e->goal.rms * e->goal.rms * distances->area[side]);
    float largest2 = 0;
    for (uint32_t v = 0; v < e->contour->mesh.vertex_count; v++)
        largest2 = iw_maxf(largest2, iw_length2(decoded->points[v] - e->contour->mesh.points[v]));
    distances->largest = sqrtf(largest2);
    return true;
}

/* The last attempt rounds every vertex, which cannot fail. */
static iw_status search(encoder *e, iw_coded_brick *coded, iw_distances *distances, iw_error *err) {
    iw_status status = IW_OK;
    bool within = false;
    double aim = first_aim;
    for (int attempt = 1; attempt <= ATTEMPTS && status == IW_OK && !within; attempt++) {
        iw_contour decoded = {0};
        for (uint32_t p = 0; p < e->part_count; p++) e->parts[p].whole = attempt == ATTEMPTS;
        status = write_regular(e, aim, &coded->seams, err);
        if (status == IW_OK) status = write_joints(e, coded, &decoded, err);
        if (status == IW_OK && !measure(e, &decoded.mesh, distances, &within)) status = iw_fail_memory(err);
        iw_contour_free(&decoded);
        aim *= next_aim;
    }
    return status;
}

iw_status iw_stitched_encode(const iw_contour *contour, const iw_goal *goal, iw_coded_brick *coded,
                             iw_brick_report *report, iw_error *err) {
    const double began = omp_get_wtime(), scale = goal->in_finest_cells ? iw_brick_scale(&contour->brick) : 1;
    const double bound = fmin(goal->rms, goal->max_error);
    /* An even count has the middle of a link, where the surfaces of masks lie. */
    const double density = 2 * ceil(1 / (4 * rounding_share * bound));
    iw_contour pinched = contour->dual->pinched;
    pinched.dual = contour->dual;
    const iw_contour *joined = contour->dual->sectors ? &pinched : contour;
    encoder e = {joined, *goal,
                 .truth = {joined, .density = (uint32_t)fmin(density * scale, IW_FIXED_ONE),
                           .alike = goal->in_finest_cells},
                 .slide = 0.5 / density};
    e.goal.rms /= scale;
    e.goal.max_error /= scale;
    *report = (iw_brick_report){.decoded_vertices = contour->mesh.vertex_count,
                                .decoded_triangles = contour->mesh.triangle_count,
                                .level_triangles = {contour->mesh.triangle_count}};
    iw_status status = list_keys(&e) && plan_parts(&e) ? select_regular(&e, err) : iw_fail_memory(err);
    if (status == IW_OK) status = search(&e, coded, &report->distances, err);
    iw_distances_scale(&report->distances, scale);
    report->cell_coded_area = report->distances.area[1];
    report->seconds[IW_STAGE_CODE] = omp_get_wtime() - began;
    iw_key_set_free(&e.truth.keys);
    iw_contour_free(&e.regular);
    IW_FREE(e.vertices, e.labels, e.parts, e.leeways);
    return status;
}

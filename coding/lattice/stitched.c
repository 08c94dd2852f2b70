#include "coding/lattice/stitched.h"

#include "coding/lattice/decode.h"
#include "coding/lattice/joints.h"
#include "coding/lattice/transitions.h"
#include "coding/nudges.h"
#include "contour/dual_fans.h"
#include "core/alloc.h"

enum { COARSEST_NUDGE = 12 }; /* as for iw_nudge_coder */

static bool has_vertex(const iw_stitch_truth *truth, const iw_dual *dual, iw_dual_link link) {
    return truth && iw_key_set_find(&truth->keys, iw_link_key(dual, link, -1)) != IW_NONE;
}

/* Leaves the bare names, of which the second on an edge is the first's unless the two stay apart. */
static void take_edges(iw_coder *coder, const iw_stitch_truth *truth, iw_transitions *known, iw_edge *edges,
                       uint32_t count) {
    iw_bit_model apart = {8192, 2};
    for (iw_edge *edge = edges; edge < edges + count; edge++) {
        const bool low_inside = *edge & IW_LOW_END_INSIDE;
        *edge &= ~(iw_edge)IW_LOW_END_INSIDE;
        iw_transitions_note(known, *edge, low_inside);
        if (*edge & 1 && !iw_code_adaptive(coder, &apart,
                                           has_vertex(truth, &known->dual,
                                                      iw_link_of_edge(&known->dual, *edge) | IW_LINK_SECOND)))
            --*edge;
    }
}

/* A cell may also hold components that were left out. */
static iw_status code_kept(iw_coder *coder, const iw_stitch_truth *truth, iw_contour *contour,
                           iw_error *err) {
    const iw_dual dual = iw_dual_of(&contour->brick);
    const uint32_t count = contour->mesh.vertex_count;
    uint32_t *labels = NULL;
    uint8_t *keep = NULL; /* by vertex, and then by part */
    const bool room = IW_NEW(labels, count) && IW_NEW(keep, 2 * (size_t)count);
    if (room) (void)iw_mesh_components(&contour->mesh, labels);
    iw_bit_model kept = {61440, 2};
    for (uint32_t v = 0, parts = 0; room && v < count; v++) {
        if (labels[v] == parts)
            keep[count + parts++] =
                iw_code_adaptive(coder, &kept, has_vertex(truth, &dual, contour->edges[v]));
        keep[v] = keep[count + labels[v]];
    }
    const iw_status status = room ? iw_contour_keep(contour, keep, err) : iw_fail_memory(err);
    IW_FREE(labels, keep);
    return status;
}

static iw_status code_shape(iw_coder *coder, const iw_brick *brick, iw_span regular,
                            const iw_stitch_truth *truth, iw_contour *decoded, iw_error *err) {
    const iw_brick inner = iw_regular_brick(brick);
    iw_transitions known = {iw_dual_of(brick), truth ? truth->contour : NULL, .states = NULL};
    iw_mesh mesh = {0};
    iw_edge *edges = NULL;
    iw_status status = IW_NEW_ZERO(known.states, iw_dual_samples(&known.dual)) ? IW_OK : iw_fail_memory(err);
    if (status == IW_OK && regular.size > 0)
        status = iw_lattice_decode_whole(&inner, regular, &mesh, &edges, err);
    if (status == IW_OK && edges) take_edges(coder, truth, &known, edges, mesh.vertex_count);
    if (status == IW_OK &&
        !(iw_code_transitions(&known, coder) &&
          iw_stitch_levels(brick,
                           &(iw_level_stitching){&mesh, edges, known.states, known.cells, known.cell_count},
                           decoded)))
        status = iw_fail_memory(err);
    iw_mesh_free(&mesh);
    IW_FREE(edges, known.states, known.cells);
    return status == IW_OK ? code_kept(coder, truth, decoded, err) : status;
}

static bool code_fans(iw_coder *coder, const iw_stitch_truth *truth, iw_contour *decoded) {
    const iw_sector *given = truth ? truth->contour->dual->sectors : NULL;
    if (!iw_code_bit(coder, 1024, given != NULL)) return true;
    iw_bit_model higher[IW_MOST_FANS - 1] = {{4096, 2}, {4096, 2}, {4096, 2}};
    iw_sectors sectors;
    bool room = iw_sectors_of(decoded, &sectors);
    for (size_t s = 0; s < sectors.count; s++) {
        uint32_t *number = &sectors.at[s].number;
        while (*number < IW_MOST_FANS - 1 &&
               iw_code_adaptive(coder, &higher[*number], given && given[s].number > *number))
            ++*number;
    }
    room = room && iw_part_fans(decoded, &sectors);
    iw_free(sectors.at);
    return room;
}

iw_status iw_code_stitched(iw_coder *coder, const iw_brick *brick, iw_span regular,
                           const iw_stitch_truth *truth, iw_contour *decoded, iw_error *err) {
    *decoded = (iw_contour){0};
    const iw_status status = code_shape(coder, brick, regular, truth, decoded, err);
    if (status != IW_OK) return status;
    if (truth && (decoded->mesh.vertex_count != truth->contour->mesh.vertex_count ||
                  decoded->mesh.triangle_count != truth->contour->mesh.triangle_count))
        return iw_fail(err, IW_ERR_INTERNAL,
                       "the levels of a refined brick were not joined as in its contour");
    return iw_code_joints(coder, truth, decoded) && code_fans(coder, truth, decoded) ? IW_OK
                                                                                     : iw_fail_memory(err);
}

static iw_vec share_of(const iw_dual *dual, iw_dual_link link, iw_vec point) {
    return iw_vec_of((float)iw_link_crossing(dual, link, point) / IW_FIXED_ONE, 0, 0);
}

/* Each vertex stands in as a point on the first edge along x. */
bool iw_code_link_nudges(iw_coder *coder, const iw_vec *origins, iw_contour *contour) {
    const iw_dual dual = iw_dual_of(&contour->brick);
    const uint32_t count = contour->mesh.vertex_count;
    iw_vec *points = contour->mesh.points, *moves = NULL;
    iw_edge *edges = NULL;
    const bool room = IW_NEW_ZERO(moves, (origins ? 2 : 1) * (size_t)count) && IW_NEW_ZERO(edges, count);
    for (uint32_t v = 0; room && origins && v < count; v++)
        if (iw_length2(points[v] - origins[v]) > 0)
            moves[v] = share_of(&dual, contour->edges[v], points[v]) -
                       share_of(&dual, contour->edges[v], origins[v]);
    const bool any = room && iw_code_nudges(&(iw_nudge_coder){.top = COARSEST_NUDGE}, coder,
                                            origins ? moves + count : NULL, edges, count, moves);
    for (uint32_t v = 0; any && !origins && v < count; v++) {
        if (moves[v][0] == 0) continue;
        const iw_dual_link link = contour->edges[v];
        const double crossing = iw_link_crossing(&dual, link, points[v]) + (double)moves[v][0] * IW_FIXED_ONE;
        points[v] = iw_link_point(&dual, link, iw_link_snap(&dual, link, crossing));
    }
    IW_FREE(moves, edges);
    return room;
}

iw_status iw_stitched_decode(const iw_decode_request *request, iw_patch *patch, iw_error *err) {
    *patch = (iw_patch){0};
    if (request->chunks.layers[0].size == 0) return IW_OK;
    iw_coder coder = iw_coder_reader(request->chunks.layers[0]);
    iw_contour decoded;
    iw_status status = iw_code_stitched(&coder, request->brick, request->chunks.seams, NULL, &decoded, err);
    if (status == IW_OK && !iw_code_link_nudges(&coder, NULL, &decoded)) status = iw_fail_memory(err);
    if (status == IW_OK && iw_coder_overran(&coder))
        status = iw_fail(err, IW_ERR_CORRUPT, "damaged: the joints of a refined brick are cut short");
    if (status == IW_OK) status = iw_contour_to_patch(&decoded, patch, err);
    iw_contour_free(&decoded);
    return status;
}

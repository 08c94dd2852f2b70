#include "coding/lattice/encoder/islands.h"

#include "coding/lattice/decode.h"
#include "coding/lattice/encoder/encode.h"
#include "coding/lattice/quantiser.h"
#include "core/alloc.h"

/* Whether the component with a vertex encloses the inside or the outside. Its volume about its own middle
 * tells, also if it is cut open by a wall. */
static bool find_bubbles(const iw_mesh *mesh, uint8_t *bubbles) {
    uint32_t *labels = NULL;
    struct {
        double sum[4], volume;
    } *parts = NULL;
    const bool done =
        IW_NEW(labels, mesh->vertex_count) && IW_NEW_ZERO(parts, iw_mesh_components(mesh, labels));
    for (uint32_t v = 0; done && v < mesh->vertex_count; v++)
        for (int k = 0; k < 4; k++) parts[labels[v]].sum[k] += k < 3 ? mesh->points[v][k] : 1;
    for (uint32_t t = 0; done && t < mesh->triangle_count; t++) {
        const uint32_t v = mesh->corners[3 * (size_t)t];
        const iw_vec normal = iw_mesh_normal(mesh, t);
        const double *sum = parts[labels[v]].sum;
        for (int k = 0; k < 3; k++)
            parts[labels[v]].volume += normal[k] * (mesh->points[v][k] - sum[k] / sum[3]);
    }
    for (uint32_t v = 0; done && v < mesh->vertex_count; v++) bubbles[v] = parts[labels[v]].volume < 0;
    IW_FREE(labels, parts);
    return done;
}

static iw_status encode_group(const iw_contour *islands, const uint8_t *members, const iw_goal *goal,
                              iw_coder *coder, iw_brick_report *report, iw_error *err) {
    iw_contour group;
    iw_brick_report own = {0};
    iw_status status = iw_contour_select(islands, members, &group, err);
    if (status == IW_OK && iw_code_bit(coder, 32768, group.mesh.triangle_count > 0))
        status = iw_lattice_encode_whole(&group, goal, coder, &own, err);
    iw_distances_add(&report->distances, &own.distances);
    report->cell_coded_area += own.cell_coded_area;
    report->decoded_vertices += own.decoded_vertices;
    report->decoded_triangles += own.decoded_triangles;
    report->seconds[IW_STAGE_CODE] += own.seconds[IW_STAGE_CODE];
    iw_contour_free(&group);
    return status;
}

iw_status iw_islands_encode(const iw_contour *contour, const uint8_t *chosen, const iw_goal *goal,
                            iw_coder *coder, iw_brick_report *report, iw_error *err) {
    *report = (iw_brick_report){0};
    iw_contour islands;
    uint8_t *members = NULL;
    iw_status status = iw_contour_select(contour, chosen, &islands, err);
    if (status == IW_OK &&
        !(IW_NEW(members, islands.mesh.vertex_count) && find_bubbles(&islands.mesh, members)))
        status = iw_fail_memory(err);
    for (int group = 0; group < IW_ISLAND_GROUPS && status == IW_OK; group++) {
        for (uint32_t v = 0; v < islands.mesh.vertex_count; v++) members[v] = !members[v];
        status = encode_group(&islands, members, goal, coder, report, err);
    }
    iw_free(members);
    iw_contour_free(&islands);
    return status;
}

double iw_island_bits(size_t vertices, const iw_goal *goal) {
    /* An empirical curve: small components are rough, and each doubling of accuracy costs more than the last.
     */
    const double count = (double)vertices, qp = iw_qp_within(fmin(5.5 * goal->rms, 2 * goal->max_error));
    const double octaves = fmax((240 - qp) / IW_QP_PER_OCTAVE, 0);
    const double signs = 0.3 * count + 2.5 * sqrt(count), share = 0.3 + 0.7 / sqrt(1 + count / 200);
    return 10 + signs + count * octaves * fmin(share + 0.06 * octaves, 1);
}

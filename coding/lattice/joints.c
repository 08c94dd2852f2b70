#include "coding/lattice/joints.h"

#include "contour/dual_stitch.h"
#include "core/alloc.h"
#include "core/xyz.h"

/* Where a prediction comes from. */
enum { FROM_REGULAR, FROM_PLANE, FROM_NOTHING, SOURCES };
enum { OCTAVES = 18, SLANTED_STEPS = 4096 };

typedef struct {
    iw_coder *coder;
    const iw_stitch_truth *truth;
    iw_contour *contour;
    iw_dual dual;
    uint32_t density;
    uint32_t *labels;
    iw_part_rounding *parts;
    bool *placed;
    uint32_t *starts, *triangles; /* those round each joint */
    bool alike, met_finer;        /* the latter of the last vertex that could */
    iw_bit_model finer[2], longer[SOURCES][2][OCTAVES], back[2];
} rounder;

static bool code_parts(rounder *r) {
    const iw_mesh *mesh = &r->contour->mesh;
    if (!IW_NEW(r->labels, mesh->vertex_count)) return false;
    const uint32_t count = iw_mesh_components(mesh, r->labels);
    if (!IW_NEW_ZERO(r->parts, count)) return false;
    iw_bit_model doubled = {16384, 2}, whole = {4096, 2};
    for (uint32_t p = 0; p < count; p++) {
        const iw_part_rounding given = r->truth ? r->truth->parts[p] : r->parts[p];
        iw_part_rounding *part = &r->parts[p];
        while (part->doublings < IW_MOST_DOUBLINGS &&
               iw_code_adaptive(r->coder, &doubled, given.doublings > part->doublings))
            part->doublings++;
        part->whole = iw_code_adaptive(r->coder, &whole, given.whole);
    }
    return true;
}

static bool list_triangles(rounder *r) {
    const iw_contour *contour = r->contour;
    const iw_mesh *mesh = &contour->mesh;
    if (!IW_NEW_ZERO(r->starts, (size_t)mesh->vertex_count + 2)) return false;
    for (uint32_t c = 0; c < 3 * mesh->triangle_count; c++)
        r->starts[mesh->corners[c] + 2] += (contour->edges[mesh->corners[c]] & IW_LINK_JOINT) != 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) r->starts[v + 2] += r->starts[v + 1];
    if (!IW_NEW(r->triangles, r->starts[mesh->vertex_count + 1])) return false;
    for (uint32_t c = 0; c < 3 * mesh->triangle_count; c++)
        if (contour->edges[mesh->corners[c]] & IW_LINK_JOINT)
            r->triangles[r->starts[mesh->corners[c] + 1]++] = c / 3;
    return true;
}

static iw_xyz point_of(const rounder *r, uint32_t v) {
    return iw_xyz_from_vec(r->contour->mesh.points[v]);
}

/* Adds the normals of the triangles round a joint whose vertices are all placed. */
static iw_xyz add_normals(const rounder *r, uint32_t joint, iw_xyz sum) {
    for (uint32_t k = r->starts[joint]; k < r->starts[joint + 1]; k++) {
        const uint32_t *v = r->contour->mesh.corners + 3 * (size_t)r->triangles[k];
        if (!r->placed[v[0]] || !r->placed[v[1]] || !r->placed[v[2]]) continue;
        const iw_xyz first = point_of(r, v[0]);
        sum = iw_xyz_add(
            sum, 1,
            iw_xyz_cross(iw_xyz_add(point_of(r, v[1]), -1, first), iw_xyz_add(point_of(r, v[2]), -1, first)));
    }
    return sum;
}

/* Where the link meets the plane of the vertex's placed neighbours, as a share of it. False if they show
 * none. */
static bool predict(const rounder *r, uint32_t vertex, iw_xyz from, iw_xyz way, double *share) {
    iw_xyz normal = {0}, offsets = {0};
    double count = 0;
    for (uint32_t k = r->starts[vertex]; k < r->starts[vertex + 1]; k++)
        for (size_t c = 0; c < 3; c++) {
            const uint32_t v = r->contour->mesh.corners[3 * (size_t)r->triangles[k] + c];
            if (!r->placed[v]) continue;
            normal = add_normals(r, v, normal);
            offsets = iw_xyz_add(offsets, 1, iw_xyz_add(point_of(r, v), -1, from));
            count++;
        }
    const double rise = count * iw_xyz_dot(normal, way);
    if (rise == 0) return false;
    *share = fmin(fmax(iw_xyz_dot(normal, offsets) / rise, 0), 1);
    return true;
}

/* Whether a finer brick holds the vertex too, or one behind a periodic wall may. All round an axis say so,
 * since they are one point with that in the wall. */
static bool meets_finer(const rounder *r, uint32_t v) {
    const iw_contour *truth = r->truth->contour;
    return iw_link_touches(&r->dual, truth->dual->states, truth->edges[v], IW_CELL_FINER) ||
           iw_dual_periodic_walls(&r->dual, truth->mesh.points[v]) ||
           iw_dual_is_on_axis(&r->dual, truth->mesh.points[v]);
}

static bool is_outermost(const iw_dual *dual, const iw_dual_node ends[2]) {
    bool outermost = false;
    for (int axis = 0; axis < 3; axis++)
        outermost |= ends[1].at[axis] == 1 || ends[0].at[axis] == dual->size[axis] - 2;
    return outermost;
}

/* The steps of the vertex's lattice; 0 for a regular vertex that no other brick holds, and that may stay. */
static int64_t code_steps(rounder *r, uint32_t v, bool regular, iw_xyz way) {
    const iw_dual_link link = r->contour->edges[v];
    const iw_part_rounding part = r->parts[r->labels[v]];
    iw_dual_node ends[2];
    iw_link_ends(link, ends);
    const bool straight = iw_link_is_straight(&r->dual, link);
    int64_t steps = r->density;
    if (!straight) {
        steps = (int64_t)ceil((double)steps * iw_xyz_length(way));
    } else if (ends[0].coarser) {
        steps *= 2;
    } else if (link & IW_LINK_JOINT) {
        r->met_finer = iw_code_adaptive(r->coder, &r->finer[r->met_finer], r->truth && meets_finer(r, v));
        if (regular && !part.whole && !r->met_finer && !is_outermost(&r->dual, ends)) return 0;
        if (r->met_finer && !r->alike) steps *= 2;
    }
    steps <<= part.doublings;
    const int64_t most = straight ? IW_FIXED_ONE : SLANTED_STEPS;
    return 8 * steps > most ? most : iw_max(steps, 1);
}

/* `down` says that the prediction was rounded up, so that a residual more likely goes down. */
static int64_t code_residual(iw_coder *coder, iw_bit_model longer[OCTAVES], iw_bit_model *back, bool down,
                             int64_t residual) {
    const int64_t given = iw_abs(residual);
    int bits = 0;
    while (bits < OCTAVES - 1 && iw_code_adaptive(coder, &longer[bits], given >> bits != 0)) bits++;
    if (bits == 0) return 0;
    const int64_t size = (int64_t)(1u << (bits - 1) | iw_code_low_bits(coder, bits - 1, (uint64_t)given));
    return iw_code_adaptive(coder, &back[bits > 1], (residual < 0) == down) == down ? -size : size;
}

static void code_vertex(rounder *r, uint32_t v, bool regular) {
    const iw_dual_link link = r->contour->edges[v];
    iw_vec *point = &r->contour->mesh.points[v];
    const iw_xyz from = iw_xyz_from_vec(iw_link_point(&r->dual, link, 0));
    const iw_xyz way = iw_xyz_add(iw_xyz_from_vec(iw_link_point(&r->dual, link, IW_FIXED_ONE)), -1, from);
    const int64_t steps = code_steps(r, v, regular, way);
    if (steps == 0) return;
    double share = (double)iw_link_crossing(&r->dual, link, *point) / IW_FIXED_ONE;
    const int source = regular ? FROM_REGULAR : predict(r, v, from, way, &share) ? FROM_PLANE : FROM_NOTHING;
    int64_t step = (int64_t)(share * (double)steps + 0.5);
    const int64_t truth =
        r->truth ? iw_round_shift(iw_link_crossing(&r->dual, link, r->truth->contour->mesh.points[v]) * steps,
                                  IW_FIXED_BITS)
                 : step;
    step += code_residual(r->coder, r->longer[source][steps >= 2 * (int64_t)r->density], r->back,
                          (double)step > share * (double)steps, truth - step);
    *point = iw_link_point(&r->dual, link,
                           iw_link_snap(&r->dual, link, (double)(step * IW_FIXED_ONE) / (double)steps));
    r->placed[v] = true;
}

/* First those of the regular cells, which have a rough place already. Then from there outwards: those with an
 * end of the brick's level, and last those between coarser leaves. */
static void code_vertices(rounder *r) {
    const iw_contour *contour = r->contour;
    uint32_t regular = 0;
    for (uint32_t c = 0; c < 3 * contour->mesh.triangle_count && contour->cells[c / 3] == IW_IN_REGULAR_CELL;
         c++)
        if (contour->mesh.corners[c] >= regular) regular = contour->mesh.corners[c] + 1;
    for (uint32_t v = 0; v < regular; v++) {
        r->placed[v] = true;
        if (contour->edges[v] & IW_LINK_JOINT || r->parts[r->labels[v]].whole) code_vertex(r, v, true);
    }
    for (int coarser = 0; coarser < 2; coarser++)
        for (uint32_t v = regular; v < contour->mesh.vertex_count; v++) {
            iw_dual_node ends[2];
            iw_link_ends(contour->edges[v], ends);
            if (ends[0].coarser == coarser) code_vertex(r, v, false);
        }
}

bool iw_code_joints(iw_coder *coder, const iw_stitch_truth *truth, iw_contour *contour) {
    rounder r = {coder,
                 truth,
                 contour,
                 iw_dual_of(&contour->brick),
                 .finer = {{8192, 2}, {57344, 2}},
                 .back = {{40960, 8}, {32768, 8}}};
    r.density = 1 + iw_code_gamma(coder, truth ? truth->density - 1 : 0) % IW_FIXED_ONE;
    r.alike = iw_code_bit(coder, 8192, truth && truth->alike);
    for (int k = 0; k < SOURCES * 2 * OCTAVES; k++)
        r.longer[k / (2 * OCTAVES)][k / OCTAVES % 2][k % OCTAVES] = (iw_bit_model){32768, 1};
    const bool room =
        code_parts(&r) && list_triangles(&r) && IW_NEW_ZERO(r.placed, contour->mesh.vertex_count);
    if (room) code_vertices(&r);
    IW_FREE(r.labels, r.parts, r.placed, r.starts, r.triangles);
    return room;
}

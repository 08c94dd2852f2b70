#include "fit/regions.h"

#include "core/alloc.h"

/* A cap that only just enters a brick cannot keep a share of its volume. What the share leaves of the
 * tolerance pays for the slack of twenty regions in each cell's volume. */
static const double usable_share = 0.9 * IW_VOLUME_TOLERANCE, slack = 0.005 * IW_VOLUME_TOLERANCE;

/* Below this share of its volume a speck counts as flat. */
static const double least_of_speck = 0.125;

/* By Gauss's theorem, with x for the field. The upper face on x adds its area by Green's, with y, and the
 * upper edge of that on y adds its length. Inner edges in that face cancel. */
static double face_term(const iw_vec *at, iw_vec size) {
    double sum = 0;
    for (int k = 0, last = 2; k < 3; last = k++) {
        const iw_vec a = at[last], b = at[k];
        if (a[0] != size[0] || b[0] != size[0]) continue;
        sum -= ((double)a[1] + b[1]) / 2 * ((double)b[2] - a[2]);
        sum += size[1] * ((b[1] == size[1] ? (double)b[2] : 0) - (a[1] == size[1] ? a[2] : 0));
    }
    return size[0] * sum;
}

void iw_add_enclosed(const iw_mesh *mesh, const iw_brick *brick, const uint32_t *labels, double *sums) {
    const iw_vec size = iw_vec_of((float)brick->cells[0], (float)brick->cells[1], (float)brick->cells[2]);
    for (const uint32_t *v = mesh->corners; v < mesh->corners + 3 * (size_t)mesh->triangle_count; v += 3) {
        const iw_vec at[3] = {mesh->points[v[0]], mesh->points[v[1]], mesh->points[v[2]]};
        const iw_vec b = at[1] - at[0], c = at[2] - at[0];
        double term = ((double)at[0][0] + at[1][0] + at[2][0]) * ((double)b[1] * c[2] - (double)b[2] * c[1]) *
                      (1.0 / 6);
        if (at[0][0] == size[0] || at[1][0] == size[0]) term += face_term(at, size);
        sums[labels ? labels[v[0]] : 0] += term;
    }
}

/* A part with a rim of missing data has boundary edges outside the faces. Those in a face stand at two
 * vertices that share it, and inner edges cancel. */
static void find_rims(const iw_regions *r, const iw_contour *contour, const uint8_t *faces, uint64_t *rims) {
    const iw_mesh *mesh = &contour->mesh;
    for (const uint32_t *v = mesh->corners; v < mesh->corners + 3 * (size_t)mesh->triangle_count; v += 3) {
        uint64_t sum = 0;
        for (int k = 0, last = 2; k < 3; last = k++)
            if (!(faces[v[last]] & faces[v[k]])) sum += ((uint64_t)v[last] - v[k]) * v[last] * v[k];
        rims[r->labels[v[0]]] += sum;
    }
}

static bool find_kinds(iw_regions *r, const iw_contour *contour, unsigned periodic) {
    const unsigned shared = iw_brick_shared_faces(&contour->brick, periodic);
    uint8_t *faces = NULL, *touched = NULL;
    uint64_t *rims = NULL;
    double *sums = NULL;
    const bool ok = IW_NEW(faces, contour->mesh.vertex_count) && IW_NEW_ZERO(touched, r->count) &&
                    IW_NEW_ZERO(rims, r->count) && IW_NEW_ZERO(sums, r->count);
    for (uint32_t v = 0; ok && v < contour->mesh.vertex_count; v++)
        touched[r->labels[v]] |= faces[v] = (uint8_t)iw_edge_faces(&contour->brick, contour->edges[v]);
    for (uint32_t p = 0; ok && p < r->count; p++) r->any |= !(touched[p] & ~shared);
    if (r->any) find_rims(r, contour, faces, rims);
    if (r->any) iw_add_enclosed(&contour->mesh, &contour->brick, r->labels, sums);
    for (uint32_t p = 0; ok && p < r->count; p++)
        r->regions[p] = (iw_region){touched[p] & ~shared || rims[p]       ? IW_PART_OPEN
                                    : !touched[p] && fabs(sums[p]) < 0.99 ? IW_PART_SPECK
                                                                          : IW_PART_BOUNDING,
                                    touched[p] & shared, .sign = 1, .parent = IW_NONE, .enclosed = sums[p]};
    IW_FREE(faces, touched, rims, sums);
    return ok;
}

/* Goes from a region through a part, into the next. */
static uint32_t cross(iw_regions *r, uint32_t region, uint32_t vertex) {
    const uint32_t part = r->labels[vertex];
    if (r->regions[part].kind != IW_PART_BOUNDING) return region;
    if (r->regions[part].parent == IW_NONE) r->regions[part].parent = region;
    return part == region ? r->regions[part].parent : part;
}

/* Reaches every sample from the origin: along z, then y, then x. In the order of names, the edge that leads
 * on to the next row or layer comes within the one before. Returns the region of the last sample. */
static uint32_t find_parents(iw_regions *r, const iw_contour *contour) {
    const int32_t *cells = contour->brick.cells;
    uint32_t next_layer = r->count, here = r->count, v = 0;
    for (uint32_t z = 0; z <= (uint32_t)cells[2]; z++)
        for (uint32_t y = 0, next_row = next_layer; y <= (uint32_t)cells[1]; y++)
            for (here = next_row;
                 v < contour->mesh.vertex_count && contour->edges[v] < iw_edge_at(0, y + 1, z, 0, 0); v++) {
                const iw_edge edge = contour->edges[v];
                if (iw_edge_axis(edge) == 0) here = cross(r, here, v);
                if (edge == iw_edge_at(0, y, z, 1, 0)) next_row = cross(r, next_row, v);
                if (edge == iw_edge_at(0, 0, z, 2, 0)) next_layer = cross(r, next_layer, v);
            }
    return here;
}

static void measure_regions(iw_regions *r, const iw_contour *contour) {
    const int32_t *cells = contour->brick.cells;
    iw_region *regions = r->regions;
    const double box = regions[r->count].volume = (double)cells[0] * cells[1] * cells[2];
    for (uint32_t p = find_parents(r, contour); p != r->count; p = regions[p].parent) regions[p].sign = -1;
    /* So far the sign tells whether the last corner lies behind the part. */
    for (iw_region *part = regions; part < regions + r->count; part++) {
        if (part->parent == IW_NONE) continue;
        const double behind = part->sign < 0 ? box - fabs(part->enclosed) : fabs(part->enclosed);
        part->sign = (int8_t)(part->enclosed < 0 ? -part->sign : part->sign);
        part->volume += behind;
        regions[part->parent].volume -= behind;
    }
}

bool iw_regions_create(iw_regions *regions, const iw_contour *contour, unsigned periodic) {
    *regions = (iw_regions){0};
    if (!IW_NEW(regions->labels, contour->mesh.vertex_count)) return false;
    regions->count = iw_mesh_components(&contour->mesh, regions->labels);
    if (!IW_NEW_ZERO(regions->regions, (size_t)regions->count + 1) || !find_kinds(regions, contour, periodic))
        return false;
    if (regions->any) measure_regions(regions, contour);
    return true;
}

void iw_regions_free(iw_regions *regions) {
    IW_FREE(regions->labels, regions->regions);
    *regions = (iw_regions){0};
}

typedef struct {
    double change;
    double errors[2]; /* the sums of the changes by its parts that shrink it, and that swell it */
} balance;

/* The share of a part's change that must go for the sake of a region. It aims a little within the limit. */
static double share_to_undo(const iw_region *region, const balance *b, double change) {
    const double limit = usable_share * region->volume + slack;
    if (fabs(b->change) <= limit || change * b->change <= 0) return 0;
    return (fabs(b->change) - 0.9 * limit) / b->errors[change > 0];
}

bool iw_judge_volumes(const iw_regions *regions, const double *enclosed, double *wanted) {
    const iw_region *all = regions->regions;
    balance *balances = NULL;
    if (!IW_NEW_ZERO(balances, (size_t)regions->count + 1)) return false;
    for (uint32_t p = 0; p < regions->count; p++)
        for (int side = 0; all[p].parent != IW_NONE && side < 2; side++) {
            balance *b = &balances[side ? all[p].parent : p];
            const double change = (enclosed[p] - all[p].enclosed) * (side ? -all[p].sign : all[p].sign);
            b->change += change;
            b->errors[change > 0] += fabs(change);
        }
    for (uint32_t p = 0; p < regions->count; p++) {
        const double error = enclosed[p] - all[p].enclosed, change = error * all[p].sign;
        const uint32_t parent = all[p].parent;
        wanted[p] = 0;
        if (parent != IW_NONE)
            wanted[p] = -error * fmax(share_to_undo(&all[p], &balances[p], change),
                                      share_to_undo(&all[parent], &balances[parent], -change));
        if (all[p].kind == IW_PART_SPECK && enclosed[p] / all[p].enclosed < least_of_speck)
            wanted[p] = 2 * least_of_speck * all[p].enclosed - enclosed[p];
    }
    iw_free(balances);
    return true;
}

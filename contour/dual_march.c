#include "contour/dual_march.h"

#include "core/alloc.h"
#include "core/xyz.h"

double iw_node_value(const iw_dual *dual, const iw_block *block, const iw_dual_node *node) {
    const iw_block *level = node->coarser ? &block->surround->parents : block;
    int64_t offset = 0;
    for (int axis = 2; axis >= 0; axis--) {
        const int64_t at = iw_node_index(dual, node, axis) - level->origin[axis];
        if (at < 0 || at >= level->size[axis]) return NAN;
        offset = offset * level->size[axis] + at;
    }
    return ((const double *)level->values)[offset];
}

/* From the linear function that fits the cell's corners best, but within their range. */
static double middle_value(const iw_dual *dual, const iw_block *block, const int32_t at[3]) {
    const iw_dual_cell cell = iw_dual_cell_at(dual, block->surround->kinds, at);
    const iw_dual_node middle = iw_cell_node(&cell, IW_MIDDLE);
    iw_xyz offsets[8], centre = {0}, rows[3] = {0};
    for (int c = 0; c < 8; c++) {
        const iw_dual_node node = iw_cell_node(&cell, c);
        offsets[c] = iw_xyz_of(iw_fix_sub(iw_node_place(dual, &node), iw_node_place(dual, &middle)), 1);
        centre = iw_xyz_add(centre, 0.125, offsets[c]);
    }
    for (int c = 0; c < 8; c++) {
        offsets[c] = iw_xyz_add(offsets[c], -1, centre);
        for (int k = 0; k < 3; k++) rows[k] = iw_xyz_add(rows[k], offsets[c].at[k], offsets[c]);
    }
    const double determinant = iw_xyz_dot(rows[0], iw_xyz_cross(rows[1], rows[2]));
    iw_xyz pull = {0};
    for (int k = 0; k < 3; k++)
        pull =
            iw_xyz_add(pull, centre.at[k] / determinant, iw_xyz_cross(rows[(k + 1) % 3], rows[(k + 2) % 3]));
    double value = 0, least = INFINITY, most = -INFINITY;
    for (int c = 0; c < 8; c++) {
        const iw_dual_node node = iw_cell_node(&cell, c);
        const double corner = iw_node_value(dual, block, &node);
        value += (0.125 - iw_xyz_dot(pull, offsets[c])) * corner;
        least = fmin(least, corner);
        most = fmax(most, corner);
    }
    return value < least ? least : value > most ? most : value;
}

void iw_link_values(const iw_dual *dual, const iw_block *block, iw_dual_link link, double values[2]) {
    iw_dual_node ends[2];
    iw_link_ends(link, ends);
    values[0] = ends[0].middle ? middle_value(dual, block, ends[0].at) : iw_node_value(dual, block, &ends[0]);
    values[1] = iw_node_value(dual, block, &ends[1]);
}

iw_vec iw_link_contour_point(const iw_dual *dual, const iw_block *block, iw_dual_link link, double isovalue) {
    double values[2];
    iw_link_values(dual, block, link, values);
    /* Halved, so that no difference overflows. */
    const double share = (isovalue / 2 - values[0] / 2) / (values[1] / 2 - values[0] / 2);
    return iw_link_point(dual, link, iw_link_snap(dual, link, share * IW_FIXED_ONE));
}

typedef struct {
    iw_dual dual;
    const iw_block *block;
    double threshold;
    uint8_t *states;
    iw_edge *cells; /* the transition cells that are crossed */
    size_t cell_count, cell_capacity;
    bool gaps;
} marcher;

enum { CLASSIFIED = 32 }; /* a further flag of a coarser cell's state */

static bool is_inside(const marcher *m, double value) {
    return (value >= m->threshold) != m->block->inside_below;
}

static uint8_t sign_of(const marcher *m, double value) {
    return !isfinite(value) ? IW_STATE_MISSING : is_inside(m, value) ? IW_STATE_INSIDE : 0;
}

static void classify(marcher *m) {
    const uint8_t *kind = m->block->surround->kinds;
    const double *own = m->block->values;
    uint8_t *state = m->states;
    for (int32_t z = 0; z < m->dual.size[2]; z++)
        for (int32_t y = 0; y < m->dual.size[1]; y++)
            for (int32_t x = 0; x < m->dual.size[0]; x++, kind++, own++, state++) {
                *state = *kind == IW_CELL_LEAF ? IW_CELL_LEAF | sign_of(m, *own) : *kind;
                m->gaps |= *state & IW_STATE_MISSING;
            }
}

/* Coarser leaves get their signs only where they meet the brick's own. */
static iw_dual_cell classify_cell(marcher *m, const int32_t at[3]) {
    const iw_dual_cell cell = {{at[0], at[1], at[2]}, .coarser = 255};
    for (int c = 0; c < 8; c++) {
        const iw_dual_node node = iw_cell_node(&cell, c);
        uint8_t *state = m->states + iw_dual_offset(&m->dual, node.at);
        if ((*state & IW_STATE_KIND) != IW_CELL_COARSER || *state & CLASSIFIED) continue;
        *state |= CLASSIFIED | sign_of(m, iw_node_value(&m->dual, m->block, &node));
        m->gaps |= *state & IW_STATE_MISSING;
    }
    unsigned all = 0;
    const unsigned any = iw_any_corner(&m->dual, m->states + iw_dual_offset(&m->dual, at), &all);
    return (any ^ all) & IW_STATE_INSIDE ? iw_dual_cell_at(&m->dual, m->states, at) : cell;
}

static bool list_row(marcher *m, int32_t y, int32_t z) {
    const size_t first = iw_dual_offset(&m->dual, (const int32_t[3]){0, y, z});
    const uint8_t *kinds = m->block->surround->kinds + first;
    uint8_t mixed[IW_BRICK_CELLS] = {0};
    /* Leaves and coarser cells have no bit in common, and never touch a finer one together. */
    for (int32_t x = 1; x <= m->dual.size[0] - 3; x++) {
        unsigned all = 0;
        mixed[x] = iw_any_corner(&m->dual, kinds + x, &all) == (IW_CELL_LEAF | IW_CELL_COARSER) && all == 0;
    }
    for (int32_t x = 1; x <= m->dual.size[0] - 3; x++) {
        if (!mixed[x]) continue;
        const iw_dual_cell cell = classify_cell(m, (const int32_t[3]){x, y, z});
        if (!iw_cell_is_crossed(&cell)) continue;
        if (!IW_RESERVE(m->cells, m->cell_capacity, m->cell_count + 1)) return false;
        m->cells[m->cell_count++] = iw_dual_cell_name(cell.at);
        if (iw_cell_has_middle(&cell) && is_inside(m, middle_value(&m->dual, m->block, cell.at)))
            m->states[first + (size_t)x] |= IW_STATE_MIDDLE_INSIDE;
    }
    return true;
}

static iw_edge *joined_edges(const marcher *m, const iw_contour *regular) {
    iw_edge *edges = NULL;
    if (!IW_NEW(edges, regular->mesh.vertex_count)) return NULL;
    for (uint32_t v = 0; v < regular->mesh.vertex_count; v++) {
        edges[v] = regular->edges[v];
        if (edges[v] & 1 && !(iw_regular_link(&m->dual, m->states, edges[v]) & IW_LINK_SECOND)) edges[v]--;
    }
    return edges;
}

static bool stitch(marcher *m, const iw_brick *brick, const iw_contour *regular, iw_contour *contour) {
    bool room = true;
    for (int32_t z = 1; m->block->surround->parents.values && z <= m->dual.size[2] - 3; z++)
        for (int32_t y = 1; y <= m->dual.size[1] - 3 && room; y++) room = list_row(m, y, z);
    iw_edge *edges = room ? joined_edges(m, regular) : NULL;
    room = edges &&
           iw_stitch_levels(brick,
                            &(iw_level_stitching){&regular->mesh, edges, m->states, m->cells, m->cell_count},
                            contour);
    IW_FREE(edges, m->cells);
    return room;
}

iw_status iw_contour_refined(const iw_samples *samples, double isovalue, iw_contour *contour, iw_error *err) {
    *contour = (iw_contour){.brick = samples->brick};
    marcher m = {iw_dual_of(&samples->brick), &samples->block,
                 .threshold = iw_block_threshold(&samples->block, isovalue)};
    iw_dual_contour *more = NULL;
    if (!IW_NEW_ZERO(more, 1)) return iw_fail_memory(err);
    const iw_brick inner = iw_regular_brick(&samples->brick);
    iw_block leaves = samples->block;
    leaves.origin[0] = leaves.origin[1] = leaves.origin[2] = -1;
    iw_status status = IW_NEW(more->states, iw_dual_samples(&m.dual))
                           ? iw_contour_brick(&inner, &leaves, isovalue, &more->regular, err)
                           : iw_fail_memory(err);
    m.states = more->states;
    if (status == IW_OK) classify(&m);
    if (status == IW_OK && !stitch(&m, &samples->brick, &more->regular, contour))
        status = iw_fail_memory(err);
    contour->dual = more;
    contour->gaps = m.gaps;
    for (uint32_t v = 0; status == IW_OK && v < contour->mesh.vertex_count; v++)
        if (contour->edges[v] & IW_LINK_JOINT)
            contour->mesh.points[v] = iw_link_contour_point(&m.dual, m.block, contour->edges[v], isovalue);
    return status;
}

#include "contour/dual_stitch.h"

#include "core/alloc.h"
#include "core/hash_table.h"

iw_brick iw_regular_brick(const iw_brick *brick) {
    const int32_t *cells = brick->cells;
    return iw_grid_brick(
        &(iw_grid){{cells[0] - 2, cells[1] - 2, cells[2] - 2}, .brick_cells = IW_BRICK_CELLS}, 0);
}

iw_dual_link iw_link_of_edge(const iw_dual *dual, iw_edge edge) {
    iw_dual_node from = {0};
    for (int axis = 0; axis < 3; axis++) from.at[axis] = (int32_t)iw_edge_sample(edge, axis) + 1;
    iw_dual_node to = from;
    to.at[iw_edge_axis(edge) % 3]++;
    return iw_link_between(dual, from, to);
}

bool iw_link_touches(const iw_dual *dual, const uint8_t *states, iw_dual_link link, unsigned kind) {
    iw_dual_node ends[2];
    iw_link_ends(link, ends);
    for (int32_t z = ends[1].at[2] - 1; z <= ends[0].at[2] + 1; z++)
        for (int32_t y = ends[1].at[1] - 1; y <= ends[0].at[1] + 1; y++)
            for (int32_t x = ends[1].at[0] - 1; x <= ends[0].at[0] + 1; x++)
                if ((states[iw_dual_offset(dual, (const int32_t[3]){x, y, z})] & IW_STATE_KIND) == kind)
                    return true;
    return false;
}

iw_dual_link iw_regular_link(const iw_dual *dual, const uint8_t *states, iw_edge edge) {
    const iw_dual_link link = iw_link_of_edge(dual, edge);
    const bool apart = edge & 1 && !iw_link_touches(dual, states, link, IW_CELL_COARSER) &&
                       !iw_link_touches(dual, states, link, IW_CELL_FINER);
    return apart ? link | IW_LINK_SECOND : link;
}

typedef struct {
    iw_dual dual;
    iw_contour *contour;
    iw_key_set keys;  /* of the joints */
    uint32_t *joints; /* their vertices */
    size_t joint_capacity, point_capacity, edge_capacity, corner_capacity, cell_capacity;
} stitcher;

/* Gives the vertex on the link, which is new unless it is a joint that is known. IW_NONE when out of memory.
 */
static uint32_t vertex_on(stitcher *self, iw_dual_link link, int32_t crossing) {
    iw_contour *contour = self->contour;
    const uint32_t next = contour->mesh.vertex_count;
    if (link & IW_LINK_JOINT) {
        const size_t known = self->keys.count;
        if (!iw_key_set_reserve(&self->keys, known + 1) ||
            !IW_RESERVE(self->joints, self->joint_capacity, known + 1))
            return IW_NONE;
        const uint32_t joint = iw_key_set_add(&self->keys, iw_link_key(&self->dual, link, -1));
        if (joint < known) return self->joints[joint];
        self->joints[joint] = next;
    }
    if (!IW_RESERVE(contour->mesh.points, self->point_capacity, (size_t)next + 1) ||
        !IW_RESERVE(contour->edges, self->edge_capacity, (size_t)next + 1))
        return IW_NONE;
    contour->edges[next] = link;
    contour->mesh.points[next] = iw_link_point(&self->dual, link, crossing);
    return contour->mesh.vertex_count++;
}

static bool add_triangle(stitcher *self, const uint32_t corners[3], iw_edge cell) {
    iw_contour *contour = self->contour;
    const size_t t = contour->mesh.triangle_count;
    if (corners[0] == IW_NONE || corners[1] == IW_NONE || corners[2] == IW_NONE ||
        !IW_RESERVE(contour->mesh.corners, self->corner_capacity, 3 * t + 3) ||
        !IW_RESERVE(contour->cells, self->cell_capacity, t + 1))
        return false;
    for (size_t k = 0; k < 3; k++) contour->mesh.corners[3 * t + k] = corners[k];
    contour->cells[contour->mesh.triangle_count++] = cell;
    return true;
}

static bool add_regular(stitcher *self, const iw_mesh *mesh, const iw_edge *edges) {
    uint32_t *numbers = NULL;
    bool room = IW_NEW_ZERO(numbers, mesh->vertex_count);
    /* Round a closed fan each neighbour comes twice, so only vertices on a boundary are left with anything.
     */
    for (uint32_t c = 0; room && c < 3 * mesh->triangle_count; c++)
        numbers[mesh->corners[c]] ^= mesh->corners[iw_next_corner(c)] ^ mesh->corners[iw_previous_corner(c)];
    for (uint32_t v = 0; room && v < mesh->vertex_count; v++) {
        const int axis = iw_edge_axis(edges[v]);
        const float along = mesh->points[v][axis] - (float)iw_edge_sample(edges[v], axis);
        const iw_dual_link link = iw_link_of_edge(&self->dual, edges[v]) | (numbers[v] ? IW_LINK_JOINT : 0u) |
                                  (edges[v] & 1 ? IW_LINK_SECOND : 0u);
        numbers[v] = vertex_on(self, link, (int32_t)(along * IW_FIXED_ONE));
    }
    for (const uint32_t *v = mesh->corners; room && self->contour->mesh.triangle_count < mesh->triangle_count;
         v += 3)
        room = add_triangle(self, (const uint32_t[3]){numbers[v[0]], numbers[v[1]], numbers[v[2]]},
                            IW_IN_REGULAR_CELL);
    iw_free(numbers);
    return room;
}

static bool add_cell(stitcher *self, const uint8_t *states, iw_edge name) {
    const iw_dual_cell cell = iw_dual_cell_named(&self->dual, states, name);
    iw_dual_link links[IW_MOST_CELL_CORNERS];
    const int count = iw_cell_triangles(&self->dual, &cell, links);
    bool room = true;
    for (int c = 0; c < count && room; c += 3) {
        uint32_t corners[3];
        for (int k = 0; k < 3; k++)
            corners[k] = vertex_on(self, links[c + k] | IW_LINK_JOINT, IW_FIXED_ONE / 2);
        room = add_triangle(self, corners, name);
    }
    return room;
}

bool iw_stitch_levels(const iw_brick *brick, const iw_level_stitching *from, iw_contour *contour) {
    *contour = (iw_contour){.brick = *brick};
    stitcher self = {iw_dual_of(brick), .contour = contour};
    bool room = add_regular(&self, from->regular, from->edges);
    for (size_t c = 0; c < from->cell_count && room; c++)
        room = add_cell(&self, from->states, from->cells[c]);
    iw_key_set_free(&self.keys);
    iw_free(self.joints);
    return room && IW_NEW_ZERO(contour->cases, contour->mesh.triangle_count);
}

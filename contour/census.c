#include "contour/census.h"

#include "core/alloc.h"

#include <string.h>

enum { EDGE_BITS = 27 };

/* Adds the periods from the node to its root to `turns`, and halves the path. */
static size_t root_of(iw_census *census, size_t node, int32_t turns[3]) {
    while (census->nodes[node].parent != node) {
        iw_census_node *child = &census->nodes[node];
        const iw_census_node *parent = &census->nodes[child->parent];
        for (int axis = 0; axis < 3; axis++) {
            child->turns[axis] += parent->turns[axis];
            turns[axis] += child->turns[axis];
        }
        node = child->parent = parent->parent;
    }
    return node;
}

/* Gives a part its node, unless it has one. */
static bool add_node(iw_census *census, const iw_brick_parts *parts, uint32_t part, size_t *nodes) {
    if (nodes[part] != SIZE_MAX) return true;
    const size_t node = census->count;
    if (!IW_RESERVE(census->nodes, census->capacity, node + 1)) return false;
    if (census->itemised) {
        if (!IW_RESERVE(census->parts, census->part_capacity, node + 1)) return false;
        census->parts[node] = parts->parts[part];
    }
    if (parts->moments) {
        if (!IW_RESERVE(census->moments, census->moment_capacity, node + 1)) return false;
        census->moments[node] = parts->moments[part];
    }
    if (parts->moments && parts->spreads) {
        const size_t row = census->attribute_count;
        if (!IW_RESERVE(census->spreads, census->spread_capacity, (node + 2) * row)) return false;
        memcpy(census->spreads + (node + 1) * row, parts->spreads + part * row, row * sizeof(iw_spread));
    }
    census->nodes[node] = (iw_census_node){.parent = node};
    nodes[part] = census->count++;
    return true;
}

/* `node` touches `other` once it has moved a period along the axes in `across`. A loop of parts that ends in
 * another period than it began in goes round the domain. */
static void join(iw_census *census, size_t node, size_t other, unsigned across) {
    int32_t own[3] = {0}, others[3] = {0};
    const size_t a = root_of(census, node, own), b = root_of(census, other, others);
    iw_census_node *later = &census->nodes[a > b ? a : b];
    unsigned wraps = 0;
    for (int axis = 0; axis < 3; axis++) {
        const int32_t turns = others[axis] + (int32_t)(across >> axis & 1) - own[axis];
        if (a != b) later->turns[axis] = a > b ? turns : -turns;
        if (a == b && turns != 0) wraps |= 1u << axis;
    }
    later->parent = a > b ? b : a;
    census->components -= a != b;
    if (!census->itemised) return;
    census->parts[node].wraps |= (uint8_t)wraps;
    census->parts[node].crossed |= (uint8_t)across;
}

static void glue(iw_census *census, uint32_t link, uint32_t other) {
    const size_t node = census->gluing.links[link].owner;
    const int change = iw_glue(&census->gluing, link, other);
    census->euler += change;
    if (census->itemised) census->parts[node].euler += change;
}

/* For a segment in a periodic wall that nothing continues. Without missing samples, that takes a file whose
 * own copy of its first layer differs from it. */
static void leave_open(iw_census *census, size_t node) {
    if (!census->itemised) return;
    census->parts[node].at_gap |= census->gaps;
    census->parts[node].at_wall = true;
}

static void pass_over(iw_census *census, iw_wall_queue *wall, uint64_t key) {
    for (; wall->first < wall->count && wall->segments[wall->first].key < key; wall->first++)
        leave_open(census, wall->segments[wall->first].node);
}

/* Bricks reach an upper wall in the order in which their opposites reached the lower one. */
static bool meet_wall(iw_census *census, const iw_brick *brick, const iw_wall_segment *segment, size_t node,
                      uint32_t link) {
    const int axis = (int)segment->face / 2;
    iw_wall_queue *wall = &census->walls[axis];
    int64_t to_opposite = iw_grid_bricks_along(&brick->grid, axis) - 1;
    for (int faster = 0; faster < axis; faster++) to_opposite *= iw_grid_bricks_along(&brick->grid, faster);
    const bool upper = segment->face % 2;
    const uint64_t key = (uint64_t)(brick->index - (upper ? to_opposite : 0)) << EDGE_BITS | segment->name;
    if (!upper) {
        if (wall->first == wall->count) wall->first = wall->count = 0;
        if (!IW_RESERVE(wall->segments, wall->capacity, wall->count + 1)) return false;
        wall->segments[wall->count++] = (struct iw_waiting_segment){key, node, link};
        return true;
    }
    pass_over(census, wall, key);
    if (wall->first < wall->count && wall->segments[wall->first].key == key) {
        glue(census, wall->segments[wall->first].link, link);
        join(census, wall->segments[wall->first++].node, node, 1u << axis);
    } else {
        leave_open(census, node);
    }
    return true;
}

/* On a refined mesh either side may come first. A segment's arc has one key in both walls. */
static bool meet_refined_wall(iw_census *census, const iw_brick_parts *parts, const iw_wall_segment *segment,
                              size_t node, uint32_t link) {
    const uint64_t own = (uint64_t)node << 32 | link;
    uint64_t other = own;
    if (!iw_frontier_meet(&census->gluing.seams, parts->arcs[segment->arc].key, &other)) return false;
    if (other == own) return true;
    const size_t opposite = (size_t)(other >> 32);
    glue(census, (uint32_t)other, link);
    join(census, segment->face % 2 ? opposite : node, segment->face % 2 ? node : opposite,
         1u << segment->face / 2);
    return true;
}

static bool join_parts(iw_census *census, const iw_brick *brick, const iw_brick_parts *parts, size_t *nodes,
                       uint32_t *links) {
    if (!iw_gluing_add(&census->gluing, brick, parts, nodes, links)) return false;
    for (const iw_joint *joint = parts->joints; joint < parts->joints + parts->joint_count; joint++) {
        if (!add_node(census, parts, joint->vertex, nodes)) return false;
        uint64_t other = nodes[joint->vertex];
        if (!iw_frontier_meet(&census->frontier, joint->key, &other)) return false;
        join(census, nodes[joint->vertex], (size_t)other, 0);
    }
    for (uint32_t a = 0; a < parts->arc_count; a++) {
        if (parts->arcs[a].kind != IW_ARC_SEAM) continue;
        uint64_t other = links[a];
        if (!iw_frontier_meet(&census->gluing.seams, parts->arcs[a].key, &other)) return false;
        if (other != links[a]) glue(census, links[a], (uint32_t)other);
    }
    for (uint32_t s = 0; s < parts->segment_count; s++) {
        const iw_wall_segment *segment = &parts->segments[s];
        if (!add_node(census, parts, segment->part, nodes) ||
            !(brick->grid.refinement
                  ? meet_refined_wall(census, parts, segment, nodes[segment->part], links[segment->arc])
                  : meet_wall(census, brick, segment, nodes[segment->part], links[segment->arc])))
            return false;
    }
    return true;
}

/* Adds the brick's bounds and spreads to those of the whole, and notes where its parts will end. */
static bool add_measures(iw_census *census, const iw_brick *brick, const iw_brick_parts *parts) {
    if (census->components == 0) census->bounds = IW_EMPTY_BOX;
    iw_world_box_add(&census->bounds, parts->bounds.low, parts->bounds.high);
    if (parts->spreads && !census->spreads) {
        if (!IW_NEW_ZERO(census->spreads, parts->attribute_count)) return false;
        census->attribute_count = census->spread_capacity = parts->attribute_count;
    }
    for (size_t k = 0; parts->spreads && k < parts->spread_rows * census->attribute_count; k++)
        iw_spread_add(&census->spreads[k % census->attribute_count], &parts->spreads[k]);
    if (!parts->moments) return true;
    if (!IW_RESERVE(census->bricks, census->brick_capacity, census->brick_count + 1)) return false;
    census->bricks[census->brick_count++] = (iw_brick_share){brick->index, census->count + parts->count};
    return true;
}

iw_status iw_census_add(iw_census *census, const iw_brick *brick, const iw_brick_parts *parts,
                        iw_error *err) {
    size_t *nodes = NULL;
    uint32_t *links = NULL;
    bool room = IW_NEW(nodes, parts->count) && IW_NEW(links, parts->arc_count) &&
                (parts->count == 0 || add_measures(census, brick, parts));
    census->gaps |= parts->gaps;
    census->volume += parts->corner_volume;
    census->vertices += parts->own_vertices;
    census->components += parts->count;
    for (uint32_t i = 0; i < parts->count && room; i++) {
        census->area += parts->parts[i].area;
        census->volume += parts->parts[i].flux;
        census->euler += parts->parts[i].euler;
        census->rims += parts->parts[i].rims;
        nodes[i] = SIZE_MAX;
        if (census->itemised) room = add_node(census, parts, i, nodes);
    }
    iw_frontier_enter(&census->frontier, brick);
    const size_t joints = census->frontier.slabs->keys.count;
    room = room && (parts->count == 0 || join_parts(census, brick, parts, nodes, links));
    if (brick->grid.refinement) census->vertices += census->frontier.slabs->keys.count - joints;
    IW_FREE(nodes, links);
    return room ? IW_OK : iw_fail_memory(err);
}

static void add_part(iw_part *whole, const iw_part *part, const int32_t turns[3]) {
    whole->area += part->area;
    whole->flux += part->flux;
    whole->sweep += part->sweep;
    whole->euler += part->euler;
    whole->rims += part->rims;
    for (int axis = 0; axis < 3; axis++) whole->exits[axis] += part->exits[axis];
    /* Unwrapped, a line along x holds a corner for each period from where it goes in to where it comes out.
     */
    whole->corners += part->exits[0] * turns[0];
    whole->at_wall |= part->at_wall;
    whole->at_gap |= part->at_gap;
    whole->wraps |= part->wraps;
    whole->crossed |= part->crossed;
}

/* A refined brick cannot tell a seam from the rim of missing data. What nothing has continued is such a rim.
 */
static void find_gaps(iw_census *census) {
    for (iw_link *link = census->gluing.links; link && link < census->gluing.links + census->gluing.count;
         link++) {
        if (link->kind != IW_ARC_SEAM && link->kind != IW_ARC_SEGMENT) continue;
        link->kind = IW_ARC_RIM;
        leave_open(census, link->owner);
    }
}

static void count_rims(iw_census *census) {
    iw_gluing *gluing = &census->gluing;
    for (uint32_t link = 0; link < gluing->count && census->rims >= 0; link++) {
        if (gluing->links[link].kind == IW_ARC_NONE) continue;
        if (census->itemised) census->parts[gluing->links[link].owner].rims++;
        census->rims = iw_gluing_take_rim(gluing, link) ? census->rims + 1 : -1;
    }
}

void iw_census_gather(iw_census *census, const iw_geometry *geometry) {
    if (geometry->refinement) find_gaps(census);
    count_rims(census);
    if (!census->itemised) return;
    const iw_periods periods = iw_periods_of(geometry);
    for (int axis = 0; axis < 3; axis++) pass_over(census, &census->walls[axis], UINT64_MAX);
    for (size_t i = 0; i < census->count; i++) {
        iw_census_node joined = {0};
        joined.parent = root_of(census, i, joined.turns);
        census->nodes[i] = joined;
        census->parts[i].wraps &= (uint8_t)~periods.circle;
        if (joined.parent != i) add_part(&census->parts[joined.parent], &census->parts[i], joined.turns);
    }
    for (size_t i = 0; i < census->count && census->moments; i++) {
        iw_census_node node = census->nodes[i];
        if (node.parent == i) continue;
        /* Along an axis that a component goes round, no unwrapping is better than another. */
        for (int axis = 0; axis < 3; axis++)
            if (census->parts[node.parent].wraps >> axis & 1) node.turns[axis] = 0;
        iw_moments_add(&census->moments[node.parent], census->moments[i], &periods, node.turns);
        for (size_t a = 0, row = census->attribute_count; a < row; a++)
            iw_spread_add(&census->spreads[(node.parent + 1) * row + a], &census->spreads[(i + 1) * row + a]);
    }
}

void iw_census_free(iw_census *census) {
    iw_frontier_free(&census->frontier);
    iw_gluing_free(&census->gluing);
    for (int axis = 0; axis < 3; axis++) iw_free(census->walls[axis].segments);
    IW_FREE(census->nodes, census->parts, census->moments, census->spreads, census->bricks);
    *census = (iw_census){0};
}

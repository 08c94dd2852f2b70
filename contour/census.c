#include "contour/census.h"

#include "core/alloc.h"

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
static bool meet_wall(iw_census *census, const iw_brick *brick, const iw_wall_segment *segment, size_t node) {
    const int axis = (int)segment->face / 2;
    iw_wall_queue *wall = &census->walls[axis];
    int64_t to_opposite = iw_grid_bricks_along(&brick->grid, axis) - 1;
    for (int faster = 0; faster < axis; faster++) to_opposite *= iw_grid_bricks_along(&brick->grid, faster);
    const bool upper = segment->face % 2;
    const uint64_t key = (uint64_t)(brick->index - (upper ? to_opposite : 0)) << EDGE_BITS | segment->name;
    if (!upper) {
        if (wall->first == wall->count) wall->first = wall->count = 0;
        if (!IW_RESERVE(wall->segments, wall->capacity, wall->count + 1)) return false;
        wall->segments[wall->count++] = (struct iw_waiting_segment){key, node};
        return true;
    }
    pass_over(census, wall, key);
    if (wall->first < wall->count && wall->segments[wall->first].key == key)
        join(census, wall->segments[wall->first++].node, node, 1u << axis);
    else
        leave_open(census, node);
    return true;
}

static bool join_parts(iw_census *census, const iw_brick *brick, const iw_brick_parts *parts, size_t *nodes) {
    for (const iw_joint *joint = parts->joints; joint < parts->joints + parts->joint_count; joint++) {
        if (!add_node(census, parts, joint->vertex, nodes)) return false;
        uint64_t other = nodes[joint->vertex];
        if (!iw_frontier_meet(&census->frontier, joint->key, &other)) return false;
        join(census, nodes[joint->vertex], (size_t)other, 0);
    }
    for (uint32_t s = 0; s < parts->segment_count; s++) {
        const iw_wall_segment *segment = &parts->segments[s];
        if (!add_node(census, parts, segment->part, nodes) ||
            !meet_wall(census, brick, segment, nodes[segment->part]))
            return false;
    }
    return true;
}

iw_status iw_census_add(iw_census *census, const iw_brick *brick, const iw_brick_parts *parts,
                        iw_error *err) {
    size_t *nodes = NULL;
    bool room = IW_NEW(nodes, parts->count);
    census->gaps |= parts->gaps;
    census->volume += parts->corner_volume;
    census->vertices += parts->own_vertices;
    census->components += parts->count;
    for (uint32_t i = 0; i < parts->count && room; i++) {
        census->area += parts->parts[i].area;
        census->volume += parts->parts[i].flux;
        nodes[i] = SIZE_MAX;
        if (census->itemised) room = add_node(census, parts, i, nodes);
    }
    iw_frontier_enter(&census->frontier, brick);
    room = room && (parts->count == 0 || join_parts(census, brick, parts, nodes));
    iw_free(nodes);
    return room ? IW_OK : iw_fail_memory(err);
}

static void add_part(iw_part *whole, const iw_part *part, const int32_t turns[3]) {
    whole->area += part->area;
    whole->flux += part->flux;
    for (int axis = 0; axis < 3; axis++) whole->exits[axis] += part->exits[axis];
    /* Unwrapped, a line along x holds a corner for each period from where it goes in to where it comes out.
     */
    whole->corners += part->exits[0] * turns[0];
    whole->at_wall |= part->at_wall;
    whole->at_gap |= part->at_gap;
    whole->wraps |= part->wraps;
    whole->crossed |= part->crossed;
}

void iw_census_gather(iw_census *census, const iw_geometry *geometry) {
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
    }
}

static double volume_of(const iw_part *whole, double domain_volume) {
    if (!iw_part_has_volume(whole)) return NAN;
    if (iw_part_is_closed(whole)) return whole->flux + whole->corners * domain_volume;
    return whole->flux < 0 ? whole->flux + domain_volume : whole->flux;
}

iw_component *iw_census_table(const iw_census *census, const iw_geometry *geometry) {
    iw_component *table = NULL;
    if (!IW_NEW(table, census->components)) return NULL;
    const double domain_volume = iw_domain_volume(geometry);
    const iw_periods periods = iw_periods_of(geometry);
    for (size_t i = 0, rows = 0; i < census->count; i++) {
        if (census->nodes[i].parent != i) continue;
        const iw_part *whole = &census->parts[i];
        iw_component *row = &table[rows++];
        *row =
            (iw_component){whole->area, volume_of(whole, domain_volume), .closed = iw_part_is_closed(whole)};
        iw_moments_centroid(&census->moments[i], row->closed, &periods,
                            whole->crossed & ~(unsigned)whole->wraps, row->centroid);
    }
    return table;
}

void iw_census_free(iw_census *census) {
    iw_frontier_free(&census->frontier);
    for (int axis = 0; axis < 3; axis++) iw_free(census->walls[axis].segments);
    IW_FREE(census->nodes, census->parts, census->moments);
    *census = (iw_census){0};
}

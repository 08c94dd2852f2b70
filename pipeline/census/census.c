#include "pipeline/census/census.h"

#include "core/alloc.h"

static size_t root_of(iw_census *census, size_t node) {
    while (census->parents[node] != node)
        node = census->parents[node] = census->parents[census->parents[node]];
    return node;
}

static bool add_node(iw_census *census, const iw_part *part, size_t *node) {
    if (!IW_RESERVE(census->parents, census->capacity, census->count + 1)) return false;
    if (census->itemised) {
        if (!IW_RESERVE(census->parts, census->part_capacity, census->count + 1)) return false;
        census->parts[census->count] = *part;
    }
    *node = census->parents[census->count] = census->count;
    census->count++;
    return true;
}

static bool join(iw_census *census, uint64_t key, size_t node) {
    uint64_t other = node;
    if (!iw_frontier_meet(&census->frontier, key, &other)) return false;
    const size_t a = root_of(census, node), b = root_of(census, (size_t)other);
    census->parents[a > b ? a : b] = a > b ? b : a;
    census->components -= a != b;
    return true;
}

iw_status iw_census_add(iw_census *census, const iw_brick *brick, const iw_brick_parts *parts,
                        iw_error *err) {
    size_t *nodes = NULL;
    bool room = IW_NEW(nodes, parts->count);
    census->volume += parts->corner_volume;
    census->vertices += parts->own_vertices;
    census->components += parts->count;
    for (uint32_t i = 0; i < parts->count && room; i++) {
        census->area += parts->parts[i].area;
        census->volume += parts->parts[i].flux;
        nodes[i] = SIZE_MAX;
        if (census->itemised) room = add_node(census, &parts->parts[i], &nodes[i]);
    }
    iw_frontier_enter(&census->frontier, brick);
    for (uint32_t j = 0; j < parts->joint_count && parts->count > 0 && room; j++) {
        const uint32_t part = parts->joints[j].vertex;
        room = (nodes[part] != SIZE_MAX || add_node(census, &parts->parts[part], &nodes[part])) &&
               join(census, parts->joints[j].key, nodes[part]);
    }
    iw_free(nodes);
    return room ? IW_OK : iw_fail_memory(err);
}

void iw_census_gather(iw_census *census) {
    for (size_t i = 0; i < census->count; i++) {
        const size_t root = census->parents[i] = root_of(census, i);
        if (root == i) continue;
        iw_part *whole = &census->parts[root];
        const iw_part *part = &census->parts[i];
        whole->area += part->area;
        whole->flux += part->flux;
        whole->cone_volume += part->cone_volume;
        for (int c = 0; c < 3; c++) {
            whole->area_moment[c] += part->area_moment[c];
            whole->cone_moment[c] += part->cone_moment[c];
        }
        whole->at_wall |= part->at_wall;
        whole->at_gap |= part->at_gap;
    }
}

static iw_component describe(const iw_part *whole, double domain_volume, const double first[3]) {
    iw_component component = {
        .area = whole->area, .volume = whole->flux, .closed = !whole->at_wall && !whole->at_gap};
    if (whole->at_wall && whole->flux < 0) component.volume += domain_volume;
    if (whole->at_gap) component.volume = NAN;
    const bool solid = component.closed && whole->cone_volume != 0;
    for (int c = 0; c < 3; c++)
        component.centroid[c] = first[c] + (solid ? whole->cone_moment[c] / whole->cone_volume
                                                  : whole->area_moment[c] / whole->area);
    return component;
}

iw_component *iw_census_table(const iw_census *census, const iw_geometry *geometry) {
    iw_component *table = NULL;
    if (!IW_NEW(table, census->components)) return NULL;
    const double domain_volume = iw_domain_volume(geometry);
    double first[3];
    iw_geometry_place(geometry, (const double[3]){0}, first);
    for (size_t i = 0, row = 0; i < census->count; i++)
        if (census->parents[i] == i) table[row++] = describe(&census->parts[i], domain_volume, first);
    return table;
}

void iw_census_free(iw_census *census) {
    iw_frontier_free(&census->frontier);
    iw_free(census->parents);
    iw_free(census->parts);
    *census = (iw_census){0};
}

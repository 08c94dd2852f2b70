#include "fit/locator.h"

#include "core/alloc.h"
#include "core/sort.h"

enum {
    LEAF_SIZE = 8,
    AXIS_BITS = 7,
    CODE_BITS = 3 * AXIS_BITS,
    DIGIT_BITS = 11,
    MOST_DEPTH = CODE_BITS + 34
};

static uint32_t spread_bits(uint32_t x) {
    x = (x | x << 8) & 0x0300f00f;
    x = (x | x << 4) & 0x030c30c3;
    return (x | x << 2) & 0x09249249;
}

/* Each triangle's Morton code, above its number. */
static void make_keys(const iw_mesh *mesh, uint64_t *keys) {
    iw_vec low = mesh->points[mesh->corners[0]], high = low;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        low = iw_vec_min(low, mesh->points[mesh->corners[3 * (size_t)t]]);
        high = iw_vec_max(high, mesh->points[mesh->corners[3 * (size_t)t]]);
    }
    const iw_vec size = high - low;
    const float most = (1 << AXIS_BITS) - 1,
                scale = most / (iw_maxf(iw_maxf(size[0], size[1]), size[2]) + 1e-6f);
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const iw_vec centre = (iw_spot_point(mesh, (iw_spot){t, 1.0f / 3, 1.0f / 3}) - low) * scale;
        uint64_t code = 0;
        for (int axis = 0; axis < 3; axis++)
            code |= spread_bits((uint32_t)iw_clampf(centre[axis], 0, most)) << axis;
        keys[t] = code << 32 | t;
    }
}

static void sort_by_digit(const uint64_t *from, uint64_t *to, uint32_t count, int shift) {
    uint32_t ends[(1 << DIGIT_BITS) + 1] = {0};
    IW_RADIX_PASS(k, count, from[k], from[k] >> shift & ((1 << DIGIT_BITS) - 1), 1 << DIGIT_BITS, ends, to);
}

/* Where the codes' highest differing bit changes, or the middle if they are equal. */
static uint32_t split_of(const uint64_t *keys, uint32_t first, uint32_t end) {
    const uint64_t differing = (keys[first] ^ keys[end - 1]) >> 32;
    if (!differing) return (first + end) / 2;
    const int bit = 32 + 63 - __builtin_clzll(differing);
    uint32_t last = end - 1;
    while (first + 1 < last) {
        const uint32_t middle = (first + last) / 2;
        *(keys[middle] >> bit & 1 ? &last : &first) = middle;
    }
    return last;
}

static bool build_tree(iw_locator *locator, const uint64_t *keys) {
    struct range {
        uint32_t first, end, parent;
    } waiting[MOST_DEPTH] = {{0, locator->mesh.triangle_count, IW_NONE}};
    size_t capacity = 0;
    if (!IW_RESERVE(locator->nodes, capacity, locator->mesh.triangle_count / 2 + 1)) return false;
    for (int depth = 1; depth > 0;) {
        const struct range range = waiting[--depth];
        if (!IW_RESERVE(locator->nodes, capacity, (size_t)locator->node_count + 1)) return false;
        const uint32_t node = locator->node_count++, count = range.end - range.first;
        if (range.parent != IW_NONE) locator->nodes[range.parent].first = node;
        locator->nodes[node] =
            (iw_locator_node){.first = range.first, .count = count <= LEAF_SIZE ? count : 0};
        if (count <= LEAF_SIZE) continue;
        const uint32_t split = split_of(keys, range.first, range.end);
        waiting[depth++] = (struct range){split, range.end, node};
        waiting[depth++] = (struct range){range.first, split, IW_NONE};
    }
    return true;
}

bool iw_locator_create(iw_locator *locator, const iw_mesh *mesh) {
    const uint32_t count = mesh->triangle_count;
    *locator = (iw_locator){.mesh = *mesh, .twins = iw_mesh_twins(mesh), .vectors = iw_cpu_vectors()};
    uint64_t *keys = NULL;
    bool ok = locator->twins && IW_NEW(locator->order, count) && IW_NEW(keys, 2 * (size_t)count);
    if (ok) {
        make_keys(mesh, keys);
        sort_by_digit(keys, keys + count, count, 32);
        sort_by_digit(keys + count, keys, count, 32 + DIGIT_BITS);
        for (uint32_t k = 0; k < count; k++) locator->order[k] = (uint32_t)keys[k];
        ok = build_tree(locator, keys);
    }
    iw_free(keys);
    if (ok) iw_locator_refit(locator);
    if (!ok) iw_locator_free(locator);
    return ok;
}

void iw_locator_free(iw_locator *locator) {
    IW_FREE(locator->twins, locator->order, locator->nodes);
    *locator = (iw_locator){0};
}

void iw_locator_refit(iw_locator *locator) {
    const iw_mesh mesh = locator->mesh;
    for (uint32_t n = locator->node_count; n-- > 0;) {
        iw_locator_node *node = &locator->nodes[n];
        if (node->count == 0) {
            node->low = iw_vec_min(node[1].low, locator->nodes[node->first].low);
            node->high = iw_vec_max(node[1].high, locator->nodes[node->first].high);
            continue;
        }
        iw_vec low = mesh.points[mesh.corners[3 * (size_t)locator->order[node->first]]], high = low;
        for (uint32_t k = node->first; k < node->first + node->count; k++) {
            const uint32_t *corners = mesh.corners + 3 * (size_t)locator->order[k];
            const iw_vec a = mesh.points[corners[0]], b = mesh.points[corners[1]],
                         c = mesh.points[corners[2]];
            low = iw_vec_min(iw_vec_min(low, a), iw_vec_min(b, c));
            high = iw_vec_max(iw_vec_max(high, a), iw_vec_max(b, c));
        }
        node->low = low;
        node->high = high;
    }
}

iw_foot iw_locator_walk(const iw_locator *locator, iw_vec point, uint32_t start) {
    int exit = 0;
    iw_foot best = iw_closest(&locator->mesh, start, point, &exit);
    for (uint32_t at = start, entry = IW_NONE, idle = 0, moves = 0;
         exit >= 0 && idle < IW_WALK_MOST_IDLE && moves < IW_WALK_MOST_MOVES; moves++) {
        const uint32_t corner = 3 * at + (uint32_t)exit;
        if (corner == entry || (entry = locator->twins[corner]) == IW_NONE) break;
        const iw_foot foot = iw_closest(&locator->mesh, at = entry / 3, point, &exit);
        idle = foot.distance2 < best.distance2 ? 0 : idle + 1;
        if (idle == 0) best = foot;
    }
    return best;
}

static inline float box_distance2(const iw_locator_node *node, iw_vec point) {
    return iw_length2(iw_vec_max(iw_vec_max(node->low - point, point - node->high), (iw_vec){0}));
}

static void search_leaf(const iw_locator *locator, const iw_locator_node *leaf, iw_vec point,
                        const iw_vec *facing, iw_foot *best) {
    const iw_mesh *mesh = &locator->mesh;
    for (uint32_t k = leaf->first; k < leaf->first + leaf->count; k++) {
        const uint32_t *corners = mesh->corners + 3 * (size_t)locator->order[k];
        const iw_vec a = mesh->points[corners[0]], b = mesh->points[corners[1]], c = mesh->points[corners[2]];
        const iw_locator_node box = {.low = iw_vec_min(a, iw_vec_min(b, c)),
                                     .high = iw_vec_max(a, iw_vec_max(b, c))};
        if (box_distance2(&box, point) >= best->distance2) continue;
        int exit = 0;
        const iw_foot foot = iw_closest(mesh, locator->order[k], point, &exit);
        if (foot.distance2 < best->distance2 && !(facing && iw_faces_away(mesh, foot.spot.triangle, *facing)))
            *best = foot;
    }
}

void iw_locator_search(const iw_locator *locator, iw_vec point, const iw_vec *facing, iw_foot *foot) {
    struct {
        uint32_t node;
        float distance2;
    } waiting[MOST_DEPTH];
    waiting[0].node = 0;
    waiting[0].distance2 = 0;
    for (int depth = 1; depth > 0;) {
        uint32_t at = waiting[--depth].node;
        float distance2 = waiting[depth].distance2;
        while (distance2 < foot->distance2 && locator->nodes[at].count == 0) {
            const uint32_t children[2] = {at + 1, locator->nodes[at].first};
            const float distances[2] = {box_distance2(&locator->nodes[children[0]], point),
                                        box_distance2(&locator->nodes[children[1]], point)};
            const int nearer = distances[1] < distances[0];
            waiting[depth].node = children[!nearer];
            waiting[depth].distance2 = distances[!nearer];
            depth += distances[!nearer] < foot->distance2;
            at = children[nearer];
            distance2 = distances[nearer];
        }
        if (distance2 < foot->distance2) search_leaf(locator, &locator->nodes[at], point, facing, foot);
    }
}

void iw_locator_mark(const iw_locator *locator, const iw_vec corners[3], float reach, bool *marks) {
    const iw_vec low = iw_vec_min(corners[0], iw_vec_min(corners[1], corners[2])),
                 high = iw_vec_max(corners[0], iw_vec_max(corners[1], corners[2]));
    uint32_t waiting[MOST_DEPTH] = {0};
    for (int depth = 1; depth > 0;) {
        const uint32_t at = waiting[--depth];
        const iw_locator_node *node = &locator->nodes[at];
        if (iw_length2(iw_vec_max(iw_vec_max(node->low - high, low - node->high), (iw_vec){0})) >
            reach * reach)
            continue;
        for (uint32_t k = 0; k < node->count; k++) marks[locator->order[node->first + k]] = true;
        if (node->count) continue;
        waiting[depth++] = node->first;
        waiting[depth++] = at + 1;
    }
}

#include "fit/locator.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "core/sort.h"

#include <string.h>

enum {
    LEAF_SIZE = 8,
    AXIS_BITS = 7,
    CODE_BITS = 3 * AXIS_BITS,
    DIGIT_BITS = 11,
    SLIVERS_IN_LEAF = 2, /* oriented boxes are far quicker to try than slivers */
    CROWD = 8,           /* leaves */
    MOST_SORTINGS = 2,
    MOST_WAITING = 3 * ((1 + MOST_SORTINGS) * CODE_BITS + 34),
    GRAIN = 1024
};

static uint32_t spread_bits(uint32_t x) {
    x = (x | x << 8) & 0x0300f00f;
    x = (x | x << 4) & 0x030c30c3;
    return (x | x << 2) & 0x09249249;
}

static inline iw_vec centre_of(const iw_mesh *mesh, uint32_t triangle) {
    return iw_spot_point(mesh, (iw_spot){triangle, 1.0f / 3, 1.0f / 3});
}

/* Puts above each triangle's number the Morton code of its centre within that box. */
static void make_keys(const iw_mesh *mesh, iw_vec low, iw_vec high, uint64_t *keys, uint32_t count) {
    const iw_vec size = high - low;
    const float most = (1 << AXIS_BITS) - 1,
                scale = most / (iw_maxf(iw_maxf(size[0], size[1]), size[2]) + 1e-6f);
    for (uint32_t k = 0; k < count; k++) {
        const uint32_t t = (uint32_t)keys[k];
        const iw_vec centre = (centre_of(mesh, t) - low) * scale;
        uint64_t code = 0;
        for (int axis = 0; axis < 3; axis++)
            code |= spread_bits((uint32_t)iw_clampf(centre[axis], 0, most)) << axis;
        keys[k] = code << 32 | t;
    }
}

static void sort_by_digit(const uint64_t *from, uint64_t *to, uint32_t count, int shift) {
    uint32_t ends[(1 << DIGIT_BITS) + 1] = {0};
    IW_RADIX_PASS(k, count, from[k], from[k] >> shift & ((1 << DIGIT_BITS) - 1), 1 << DIGIT_BITS, ends, to);
}

typedef struct {
    uint32_t first, end;
    int sortings; /* how often it has been sorted within its own box */
} range;

/* The keys, and after them as much scratch. */
typedef struct {
    const iw_mesh *mesh;
    uint64_t *keys;
    uint32_t leaf_size;
} sorter;

static void sort_within(const sorter *s, range part, iw_vec low, iw_vec high) {
    uint64_t *keys = s->keys + part.first, *scratch = s->keys + s->mesh->triangle_count;
    make_keys(s->mesh, low, high, keys, part.end - part.first);
    sort_by_digit(keys, scratch, part.end - part.first, 32);
    sort_by_digit(scratch, keys, part.end - part.first, 32 + DIGIT_BITS);
}

/* The triangles of a long or uneven mesh crowd into few cells. Those of a cell get codes of their own. */
static void sort_if_crowded(const sorter *s, range *part) {
    if (part->end - part->first < CROWD * s->leaf_size ||
        (s->keys[part->first] ^ s->keys[part->end - 1]) >> 32 || part->sortings == MOST_SORTINGS)
        return;
    iw_vec low = centre_of(s->mesh, (uint32_t)s->keys[part->first]), high = low;
    for (uint32_t k = part->first; k < part->end; k++) {
        const iw_vec centre = centre_of(s->mesh, (uint32_t)s->keys[k]);
        low = iw_vec_min(low, centre);
        high = iw_vec_max(high, centre);
    }
    sort_within(s, *part, low, high);
    part->sortings++;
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

/* Halves the largest range until there are four, or only leaves. Returns their number. */
static int quarter(const sorter *s, range parts[4]) {
    int count = 1;
    for (; count < 4; count++) {
        range *largest = parts;
        for (range *part = parts + 1; part < parts + count; part++)
            largest = part->end - part->first > largest->end - largest->first ? part : largest;
        if (largest->end - largest->first <= s->leaf_size) break;
        sort_if_crowded(s, largest);
        parts[count] = *largest;
        parts[count].first = largest->end = split_of(s->keys, largest->first, largest->end);
    }
    return count;
}

static bool build_tree(iw_locator *locator, const sorter *s) {
    struct task {
        range range;
        uint32_t parent, lane;
    } waiting[MOST_WAITING];
    waiting[0] = (struct task){{0, locator->mesh.triangle_count, 0}, IW_NONE, 0};
    size_t capacity = 0;
    if (!IW_RESERVE(locator->nodes, capacity, locator->mesh.triangle_count / 12 + 1)) return false;
    for (int depth = 1; depth > 0;) {
        const struct task task = waiting[--depth];
        if (!IW_RESERVE(locator->nodes, capacity, (size_t)locator->node_count + 1)) return false;
        const uint32_t index = locator->node_count++;
        if (task.parent != IW_NONE) locator->nodes[task.parent].children[task.lane].first = index;
        iw_locator_node *node = &locator->nodes[index];
        memset(node->children, 0, sizeof node->children);
        range parts[4] = {task.range};
        for (int lane = quarter(s, parts) - 1; lane >= 0; lane--) {
            const uint32_t size = parts[lane].end - parts[lane].first;
            if (size <= s->leaf_size)
                node->children[lane] = (struct iw_locator_child){parts[lane].first, size};
            else
                waiting[depth++] = (struct task){parts[lane], index, (uint32_t)lane};
        }
    }
    return true;
}

static bool grow_tree(iw_locator *locator) {
    const iw_mesh *mesh = &locator->mesh;
    const uint32_t count = mesh->triangle_count;
    const bool slivered = iw_is_slivered(mesh);
    sorter s = {mesh, NULL, slivered ? SLIVERS_IN_LEAF : LEAF_SIZE};
    bool ok = IW_NEW(locator->order, count) && IW_NEW(s.keys, 2 * (size_t)count);
    if (ok) {
        iw_vec low = mesh->points[mesh->corners[0]], high = low;
        for (uint32_t t = 0; t < count; t++) {
            low = iw_vec_min(low, mesh->points[mesh->corners[3 * (size_t)t]]);
            high = iw_vec_max(high, mesh->points[mesh->corners[3 * (size_t)t]]);
            s.keys[t] = t;
        }
        sort_within(&s, (range){0, count, 0}, low, high);
        ok = build_tree(locator, &s);
        for (uint32_t k = 0; k < count; k++) locator->order[k] = (uint32_t)s.keys[k];
    }
    iw_free(s.keys);
    return ok && (!slivered || IW_NEW_ZERO(locator->oriented, locator->node_count));
}

bool iw_locator_start(iw_locator *locator, const iw_mesh *mesh) {
    *locator = (iw_locator){.mesh = *mesh, .twins = iw_mesh_twins(mesh), .vectors = iw_cpu_vectors()};
    return locator->twins != NULL;
}

bool iw_locator_finish(iw_locator *locator) {
    if (!grow_tree(locator)) return false;
    iw_locator_refit(locator);
    return true;
}

/* The tree is job 0, and the twins are job 1. */
static iw_status do_jobs(void *context, size_t begin, size_t end, iw_error *err) {
    (void)err;
    iw_locator *locator = context;
    if (begin == 0 && !iw_locator_finish(locator)) return IW_ERR_MEMORY;
    return end < 2 || (locator->twins = iw_mesh_twins(&locator->mesh)) ? IW_OK : IW_ERR_MEMORY;
}

bool iw_locator_create(iw_locator *locator, const iw_mesh *mesh) {
    *locator = (iw_locator){.mesh = *mesh, .vectors = iw_cpu_vectors()};
    const bool ok = iw_parallel_try(2, mesh->triangle_count < GRAIN ? 2 : 1, do_jobs, locator, NULL) == IW_OK;
    if (!ok) iw_locator_free(locator);
    return ok;
}

void iw_locator_free(iw_locator *locator) {
    IW_FREE(locator->twins, locator->order, locator->nodes, locator->oriented);
    *locator = (iw_locator){0};
}

static inline void set_box(iw_locator_node *node, int lane, iw_vec low, iw_vec high) {
    for (int axis = 0; axis < 3; axis++) {
        node->low[axis][lane] = low[axis];
        node->high[axis][lane] = high[axis];
    }
}

static void refit_leaves(void *context, uint32_t begin, uint32_t end) {
    const iw_locator *locator = context;
    const iw_mesh mesh = locator->mesh;
    for (iw_locator_node *node = locator->nodes + begin; node < locator->nodes + end; node++)
        for (int lane = 0; lane < 4; lane++) {
            const uint32_t *triangles =
                locator->order + (node->children[lane].count ? node->children[lane].first : 0);
            iw_vec low = iw_vec_of(INFINITY, INFINITY, INFINITY), high = -low;
            for (uint32_t k = 0; k < node->children[lane].count; k++) {
                const uint32_t *corners = mesh.corners + 3 * (size_t)triangles[k];
                const iw_vec a = mesh.points[corners[0]], b = mesh.points[corners[1]],
                             c = mesh.points[corners[2]];
                low = iw_vec_min(iw_vec_min(low, a), iw_vec_min(b, c));
                high = iw_vec_max(iw_vec_max(high, a), iw_vec_max(b, c));
            }
            set_box(node, lane, low, high);
        }
}

static inline float least_of(iw_vec a) {
    return iw_minf(iw_minf(a[0], a[1]), iw_minf(a[2], a[3]));
}

/* Fits the oriented boxes of a node and all below it, and returns the triangles that it holds. */
/* NOLINTNEXTLINE(misc-no-recursion): as deep as the tree */
static range orient_boxes(iw_locator *locator, uint32_t n) {
    range all = {UINT32_MAX, 0, 0};
    for (int lane = 0; lane < 4; lane++) {
        const struct iw_locator_child child = locator->nodes[n].children[lane];
        if (!child.count && !child.first) continue;
        const range part = child.count ? (range){child.first, child.first + child.count, 0}
                                       : orient_boxes(locator, child.first);
        iw_orient_box(&locator->oriented[n], lane, &locator->mesh, locator->order + part.first,
                      part.end - part.first);
        all.first = part.first < all.first ? part.first : all.first;
        all.end = part.end > all.end ? part.end : all.end;
    }
    return all;
}

void iw_locator_refit(iw_locator *locator) {
    if (locator->oriented) (void)orient_boxes(locator, 0);
    iw_parallel_for(locator->node_count, GRAIN, refit_leaves, locator);
    for (uint32_t n = locator->node_count; n-- > 0;)
        for (int lane = 0; lane < 4; lane++) {
            iw_locator_node *node = &locator->nodes[n];
            if (node->children[lane].count || !node->children[lane].first) continue;
            const iw_locator_node *child = &locator->nodes[node->children[lane].first];
            set_box(
                node, lane,
                iw_vec_of(least_of(child->low[0]), least_of(child->low[1]), least_of(child->low[2])),
                -iw_vec_of(least_of(-child->high[0]), least_of(-child->high[1]), least_of(-child->high[2])));
        }
}

iw_foot iw_locator_walk(const iw_locator *locator, iw_vec point, uint32_t start) {
    int exit = 0;
    iw_foot best = iw_closest(&locator->mesh, start, point, &exit);
    for (uint32_t at = start, entry = IW_NONE, idle = 0, moves = 0;
         exit >= 0 && idle < IW_WALK_MOST_IDLE && moves < IW_WALK_MOST_MOVES; moves++) {
        if (moves == IW_WALK_MOST_SLIVERS && locator->oriented) {
            iw_locator_search(locator, point, NULL, &best);
            break;
        }
        const uint32_t corner = 3 * at + (uint32_t)exit;
        if (corner == entry || (entry = locator->twins[corner]) == IW_NONE) break;
        const iw_foot foot = iw_closest(&locator->mesh, at = entry / 3, point, &exit);
        idle = foot.distance2 < best.distance2 ? 0 : idle + 1;
        if (idle == 0) best = foot;
    }
    return best;
}

/* The squared distances from a box to those of a node's children. */
static inline iw_vec distances_to(const iw_locator_node *node, iw_vec low, iw_vec high) {
    iw_vec sum = {0};
    for (int axis = 0; axis < 3; axis++) {
        const iw_vec gap =
            iw_vec_max(iw_vec_max(node->low[axis] - high[axis], low[axis] - node->high[axis]), (iw_vec){0});
        sum += gap * gap;
    }
    return sum;
}

/* All boxes are tried first, so that the loads overlap. */
IW_INLINE void search_leaf(const iw_locator *locator, struct iw_locator_child leaf, iw_vec point,
                           const iw_vec *facing, iw_foot *best) {
    const iw_mesh *mesh = &locator->mesh;
    uint32_t near[LEAF_SIZE], count = 0;
    float gaps[LEAF_SIZE];
    for (uint32_t k = leaf.first; k < leaf.first + leaf.count; k++) {
        const uint32_t triangle = near[count] = locator->order[k],
                       *corners = mesh->corners + 3 * (size_t)triangle;
        const iw_vec a = mesh->points[corners[0]], b = mesh->points[corners[1]], c = mesh->points[corners[2]];
        const iw_vec low = iw_vec_min(a, iw_vec_min(b, c)), high = iw_vec_max(a, iw_vec_max(b, c));
        gaps[count] = iw_length2(iw_vec_max(iw_vec_max(low - point, point - high), (iw_vec){0}));
        count += gaps[count] < best->distance2;
    }
    for (uint32_t k = 0; k < count; k++) {
        if (gaps[k] >= best->distance2) continue;
        int exit = 0;
        const iw_foot foot = iw_closest(mesh, near[k], point, &exit);
        if (foot.distance2 < best->distance2 && !(facing && iw_faces_away(mesh, near[k], *facing)))
            *best = foot;
    }
}

IW_INLINE uint32_t search(const iw_locator *locator, const iw_oriented_boxes *oriented, iw_vec point,
                          const iw_vec *facing, iw_foot *foot) {
    uint32_t leaves = 0;
    struct iw_locator_child waiting[MOST_WAITING];
    float distances[MOST_WAITING];
    waiting[0] = (struct iw_locator_child){0, 0};
    distances[0] = 0;
    for (size_t depth = 1; depth > 0;) {
        struct iw_locator_child at = waiting[--depth];
        float distance2 = distances[depth];
        while (distance2 < foot->distance2 && at.count == 0) {
            const iw_locator_node *node = &locator->nodes[at.first];
            iw_vec all = distances_to(node, point, point);
            if (oriented) all = iw_vec_max(all, iw_oriented_distances(&oriented[at.first], point));
            distance2 = least_of(all);
            const int nearest = __builtin_ctz((unsigned)((all[0] == distance2) | (all[1] == distance2) << 1 |
                                                         (all[2] == distance2) << 2 | 8));
            for (int lane = 0; lane < 4; lane++) {
                waiting[depth] = node->children[lane];
                distances[depth] = all[lane];
                depth += (all[lane] < foot->distance2) & (lane != nearest);
            }
            at = node->children[nearest];
        }
        if (!(distance2 < foot->distance2)) continue;
        search_leaf(locator, at, point, facing, foot);
        leaves++;
    }
    return leaves;
}

uint32_t iw_locator_search(const iw_locator *locator, iw_vec point, const iw_vec *facing, iw_foot *foot) {
    return locator->oriented ? search(locator, locator->oriented, point, facing, foot)
                             : search(locator, NULL, point, facing, foot);
}

void iw_locator_mark(const iw_locator *locator, const iw_vec corners[3], float reach, bool *marks) {
    const iw_vec low = iw_vec_min(corners[0], iw_vec_min(corners[1], corners[2])),
                 high = iw_vec_max(corners[0], iw_vec_max(corners[1], corners[2]));
    uint32_t waiting[MOST_WAITING];
    waiting[0] = 0;
    for (size_t depth = 1; depth > 0;) {
        const iw_locator_node *node = &locator->nodes[waiting[--depth]];
        const iw_vec distances = distances_to(node, low, high);
        for (int lane = 0; lane < 4; lane++) {
            const struct iw_locator_child child = node->children[lane];
            if (distances[lane] > reach * reach) continue;
            for (uint32_t k = 0; k < child.count; k++) marks[locator->order[child.first + k]] = true;
            if (child.count == 0 && child.first) waiting[depth++] = child.first;
        }
    }
}

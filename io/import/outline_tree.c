#include "io/import/outline_tree.h"

#include "core/alloc.h"

enum { LEAF_CORNERS = 8 };

typedef struct iw_outline_box {
    double low[3], high[3];
    uint8_t left; /* bit k is set while a leaf has its corner k, or another box something in its half k */
} box;

/* A box, and the places that it covers. */
typedef struct {
    size_t box;
    uint32_t first, count;
} run;

static run half_of(run whole, unsigned which) {
    const uint32_t lower = whole.count / 2;
    return which ? (run){2 * whole.box + 1, whole.first + lower, whole.count - lower}
                 : (run){2 * whole.box, whole.first, lower};
}

static const double *point_at(const iw_outline_tree *tree, uint32_t place) {
    return tree->points[tree->corners[place]];
}

/* NOLINTNEXTLINE(misc-no-recursion): each call halves the run */
static void build(iw_outline_tree *tree, run r) {
    box *own = &tree->boxes[r.box];
    const bool leaf = r.count <= LEAF_CORNERS;
    *own = (box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}, 0};
    for (unsigned k = 0; k < (leaf ? r.count : 2); k++) {
        if (!leaf) build(tree, half_of(r, k));
        const double *low = leaf ? point_at(tree, r.first + k) : tree->boxes[2 * r.box + k].low,
                     *high = leaf ? low : tree->boxes[2 * r.box + k].high;
        for (int axis = 0; axis < 3; axis++) {
            if (low[axis] < own->low[axis]) own->low[axis] = low[axis];
            if (high[axis] > own->high[axis]) own->high[axis] = high[axis];
        }
        own->left |= (uint8_t)(1 << k);
    }
}

bool iw_outline_tree_build(iw_outline_tree *tree, double (*points)[3], const uint32_t *corners,
                           uint32_t count) {
    if (!IW_RESERVE(tree->boxes, tree->capacity, 4 * ((size_t)count / LEAF_CORNERS + 1))) return false;
    tree->points = points;
    tree->corners = corners;
    tree->count = count;
    build(tree, (run){1, 0, count});
    return true;
}

void iw_outline_tree_free(iw_outline_tree *tree) {
    iw_free(tree->boxes);
    *tree = (iw_outline_tree){0};
}

/* Returns whether the run is then empty. */
/* NOLINTNEXTLINE(misc-no-recursion): each call halves the run */
static bool remove_from(iw_outline_tree *tree, run r, uint32_t place) {
    const bool leaf = r.count <= LEAF_CORNERS;
    const unsigned k = leaf ? place - r.first : place >= half_of(r, 1).first;
    if (leaf || remove_from(tree, half_of(r, k), place)) tree->boxes[r.box].left &= (uint8_t) ~(1 << k);
    return tree->boxes[r.box].left == 0;
}

void iw_outline_tree_remove(iw_outline_tree *tree, uint32_t place) {
    (void)remove_from(tree, (run){1, 0, tree->count}, place);
}

/* Whether all of a box lies beyond a side by more than rounding can explain. */
static bool is_beyond(const box *b, const iw_ear *ear, const double from[3], const double to[3]) {
    const iw_xyz side = iw_xyz_between(from, to), inward = iw_xyz_cross(ear->normal, side);
    double most = 0, reach = 0, length = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double low = b->low[axis] - from[axis], high = b->high[axis] - from[axis];
        most += inward.at[axis] * (inward.at[axis] > 0 ? high : low);
        reach += fabs(low) + fabs(high);
        length += fabs(side.at[axis]);
    }
    return most < -ear->flat - 0x1p-44 * reach * length;
}

/* NOLINTNEXTLINE(misc-no-recursion): each call halves the run */
static bool is_blocked_by(const iw_outline_tree *tree, iw_ear *ear, run r) {
    const box *own = &tree->boxes[r.box];
    const double *from = point_at(tree, ear->places[0]), *at = point_at(tree, ear->places[1]),
                 *to = point_at(tree, ear->places[2]);
    if (!own->left || is_beyond(own, ear, to, from) || is_beyond(own, ear, from, at) ||
        is_beyond(own, ear, at, to))
        return false;
    if (r.count > LEAF_CORNERS)
        return is_blocked_by(tree, ear, half_of(r, 0)) || is_blocked_by(tree, ear, half_of(r, 1));
    for (uint32_t k = 0, place = r.first; k < r.count; k++, place++) {
        if (!(own->left >> k & 1) || place == ear->places[0] || place == ear->places[1] ||
            place == ear->places[2])
            continue;
        const double *other = point_at(tree, place);
        ear->tried++;
        if (iw_turn_about(ear->normal, to, from, other) >= -ear->flat &&
            iw_turn_about(ear->normal, from, at, other) >= 0 &&
            iw_turn_about(ear->normal, at, to, other) >= 0)
            return true;
    }
    return false;
}

bool iw_ear_is_blocked(const iw_outline_tree *tree, iw_ear *ear) {
    return is_blocked_by(tree, ear, (run){1, 0, tree->count});
}

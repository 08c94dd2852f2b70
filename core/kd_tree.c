#include "core/kd_tree.h"

enum { LEAF = 8 };

static void enclose(const iw_kd_point *points, uint32_t count, iw_vec *low, iw_vec *high) {
    *low = *high = count ? points->at : (iw_vec){0};
    for (uint32_t i = 1; i < count; i++) {
        *low = iw_vec_min(*low, points[i].at);
        *high = iw_vec_max(*high, points[i].at);
    }
}

/* Hoare's selection: puts the median along the axis in the middle. */
static void select_middle(iw_kd_point *points, uint32_t count, int axis) {
    const int64_t middle = count / 2;
    for (int64_t first = 0, last = (int64_t)count - 1; first < last;) {
        const float pivot = points[middle].at[axis];
        int64_t i = first, j = last;
        while (i <= j) {
            while (points[i].at[axis] < pivot) i++;
            while (points[j].at[axis] > pivot) j--;
            if (i > j) break;
            const iw_kd_point held = points[i];
            points[i++] = points[j];
            points[j--] = held;
        }
        if (j < middle) first = i;
        if (i > middle) last = j;
    }
}

/* A subtree is a run of points, whose middle one parts the others. */
static void build(iw_kd_point *points, uint32_t count) { // NOLINT(misc-no-recursion): at most 32 deep
    if (count <= LEAF) return;
    iw_vec low, high;
    enclose(points, count, &low, &high);
    const iw_vec size = high - low;
    int axis = 0;
    for (int k = 1; k < 4; k++)
        if (size[k] > size[axis]) axis = k;
    select_middle(points, count, axis);
    points[count / 2].axis = (uint8_t)axis;
    build(points, count / 2);
    build(points + count / 2 + 1, count - count / 2 - 1);
}

iw_kd_tree iw_kd_tree_of(iw_kd_point *points, uint32_t count) {
    iw_kd_tree tree = {points, count, .low = {0}};
    enclose(points, count, &tree.low, &tree.high);
    build(points, count);
    return tree;
}

typedef struct {
    iw_vec at, weights;
    iw_neighbours *nearest;
} query;

static float weighed(const query *self, iw_vec difference) {
    const iw_vec scaled = difference * self->weights, squares = scaled * scaled;
    return squares[0] + squares[1] + squares[2] + squares[3];
}

static void offer(const query *self, const iw_kd_point *point) {
    iw_neighbours *nearest = self->nearest;
    const float distance = weighed(self, point->at - self->at);
    if (!(distance < nearest->reach)) return;
    int place = 0;
    while (place < nearest->count && nearest->found[place].item != point->item) place++;
    if (place < nearest->count && nearest->found[place].distance <= distance) return;
    if (place == nearest->wanted) place--;
    if (place == nearest->count) nearest->count++;
    for (; place > 0 && nearest->found[place - 1].distance > distance; place--)
        nearest->found[place] = nearest->found[place - 1];
    nearest->found[place] = (struct iw_neighbour){distance, point->item};
    if (nearest->count == nearest->wanted) nearest->reach = nearest->found[nearest->count - 1].distance;
}

/* `gap` leads from the query to the subtree's cell. */
static void visit(const query *self, const iw_kd_point *points, // NOLINT(misc-no-recursion): as `build`
                  uint32_t count, iw_vec gap) {
    if (!(weighed(self, gap) < self->nearest->reach)) return;
    if (count <= LEAF) {
        for (uint32_t i = 0; i < count; i++) offer(self, &points[i]);
        return;
    }
    const iw_kd_point *middle = &points[count / 2], *halves[2] = {points, middle + 1};
    const uint32_t counts[2] = {count / 2, count - count / 2 - 1};
    const float beyond = self->at[middle->axis] - middle->at[middle->axis];
    const bool upper = beyond > 0;
    visit(self, halves[upper], counts[upper], gap);
    offer(self, middle);
    gap[middle->axis] = beyond;
    visit(self, halves[!upper], counts[!upper], gap);
}

void iw_kd_search(const iw_kd_tree *tree, iw_vec at, iw_vec weights, iw_neighbours *nearest) {
    visit(&(query){at, weights, nearest}, tree->points, tree->count,
          at - iw_vec_min(iw_vec_max(at, tree->low), tree->high));
}

#include "fit/intersect.h"

#include "core/fixed.h"

typedef struct {
    iw_fix at[3], normal;
} exact_triangle;

static inline iw_fix whole(iw_vec point) {
    point *= IW_FIXED_ONE;
    return (iw_fix){{(int32_t)point[0], (int32_t)point[1], (int32_t)point[2]}};
}

static inline iw_fix normal_of(iw_fix a, iw_fix b, iw_fix c) {
    return iw_fix_wide_cross(iw_fix_sub(b, a), iw_fix_sub(c, a));
}

static inline exact_triangle exact_from(const iw_triangle *triangle, int first) {
    const iw_fix a = whole(triangle->at[first]), b = whole(triangle->at[first == 2 ? 0 : first + 1]),
                 c = whole(triangle->at[first == 0 ? 2 : first - 1]);
    return (exact_triangle){{a, b, c}, normal_of(a, b, c)};
}

static inline int sign_of(int64_t x) {
    return (x > 0) - (x < 0);
}

/* The product can have 84 bits, so the normal is taken in two halves. */
static inline int sign_of_dot(iw_fix normal, iw_fix way) {
    enum { BITS = 28, MASK = (1 << BITS) - 1 };
    int64_t high = 0, low = 0;
    for (int axis = 0; axis < 3; axis++) {
        high += (normal.at[axis] >> BITS) * way.at[axis];
        low += (normal.at[axis] & MASK) * way.at[axis];
    }
    return sign_of(2 * (high + (low >> BITS)) + ((low & MASK) != 0));
}

static inline int side_of(const exact_triangle *plane, iw_fix point) {
    return sign_of_dot(plane->normal, iw_fix_sub(point, plane->at[0]));
}

/* For three points in a triangle's plane: 1 if they turn as it does, and -1 if the other way. */
static int turn_within(const exact_triangle *t, iw_fix a, iw_fix b, iw_fix c) {
    const int axis = t->normal.at[0] ? 0 : t->normal.at[1] ? 1 : 2;
    return sign_of(normal_of(a, b, c).at[axis]) * sign_of(t->normal.at[axis]);
}

/* In one plane, they are apart only if a side or the segment itself separates them. */
static bool meets_in_plane(const exact_triangle *t, iw_fix p, iw_fix q) {
    int turns = 0;
    for (int k = 0; k < 3; k++) {
        const iw_fix from = t->at[k], to = t->at[(k + 1) % 3];
        if (turn_within(t, from, to, p) < 0 && turn_within(t, from, to, q) < 0) return false;
        turns += turn_within(t, p, q, from);
    }
    return turns != 3 && turns != -3;
}

static inline bool meets_segment(const exact_triangle *t, iw_fix p, iw_fix q, int side_p, int side_q) {
    if (side_p == side_q) return side_p == 0 && meets_in_plane(t, p, q);
    for (int k = 0; k < 3; k++) {
        const int turn = sign_of_dot(normal_of(p, t->at[k], t->at[(k + 1) % 3]), iw_fix_sub(q, p));
        if (turn * (side_p - side_q) > 0) return false;
    }
    return true;
}

/* The first `shared` points of both are one vertex, which is 0 or 1. Then they meet if an edge of either that
 * does not end there meets the other. */
static bool edges_meet(const exact_triangle pair[2], int shared) {
    int sides[2][3];
    for (int j = 0; j < 2; j++) {
        int sum = 0;
        for (int k = shared; k < 3; k++) sum += sides[j][k] = side_of(&pair[!j], pair[j].at[k]);
        if (sum == 3 - shared || sum == shared - 3) return false;
    }
    for (int j = 0; j < 2; j++)
        for (int k = shared; k < 3 - shared; k++)
            if (meets_segment(&pair[!j], pair[j].at[k], pair[j].at[(k + 1) % 3], sides[j][k],
                              sides[j][(k + 1) % 3]))
                return true;
    return false;
}

bool iw_is_degenerate(const iw_triangle *triangle) {
    return iw_fix_is_zero(exact_from(triangle, 0).normal);
}

bool iw_triangles_intersect(const iw_triangle *one, const iw_triangle *other) {
    int shared = 0, sums[2] = {0, 0};
    for (int k = 0; k < 3; k++) {
        const int corner = iw_corner_at(other, one->vertices[k]);
        shared += corner >= 0;
        sums[0] += corner >= 0 ? k : 0;
        sums[1] += corner >= 0 ? corner : 0;
    }
    if (shared < 2)
        return edges_meet((exact_triangle[]){exact_from(one, sums[0]), exact_from(other, sums[1])}, shared);
    if (shared == 3) return true;
    const exact_triangle t = exact_from(one, 3 - sums[0]);
    const iw_fix apex = whole(other->at[3 - sums[1]]);
    return side_of(&t, apex) == 0 && turn_within(&t, t.at[1], t.at[2], apex) > 0;
}

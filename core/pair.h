/* Places and vectors in the plane. */
#ifndef IW_CORE_PAIR_H
#define IW_CORE_PAIR_H

typedef struct {
    double x, y;
} iw_pair;

static inline double iw_pair_dot(iw_pair a, iw_pair b) {
    return a.x * b.x + a.y * b.y;
}
static inline double iw_pair_cross(iw_pair a, iw_pair b) {
    return a.x * b.y - a.y * b.x;
}
static inline iw_pair iw_pair_sub(iw_pair a, iw_pair b) {
    return (iw_pair){a.x - b.x, a.y - b.y};
}

/* a + factor b */
static inline iw_pair iw_pair_add(iw_pair a, double factor, iw_pair b) {
    return (iw_pair){a.x + factor * b.x, a.y + factor * b.y};
}

#endif

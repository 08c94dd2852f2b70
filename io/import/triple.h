/* Vectors of three doubles, for meshes of any scale and place. */
#ifndef IW_IO_IMPORT_TRIPLE_H
#define IW_IO_IMPORT_TRIPLE_H

#include <math.h>
#include <stdbool.h>

typedef struct {
    double x, y, z;
} iw_triple;

static inline bool iw_triple_is_finite(const double point[3]) {
    return isfinite(point[0]) && isfinite(point[1]) && isfinite(point[2]);
}

static inline iw_triple iw_triple_between(const double from[3], const double to[3]) {
    return (iw_triple){to[0] - from[0], to[1] - from[1], to[2] - from[2]};
}

static inline iw_triple iw_triple_add(iw_triple a, iw_triple b) {
    return (iw_triple){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline double iw_triple_dot(iw_triple a, iw_triple b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline iw_triple iw_triple_cross(iw_triple a, iw_triple b) {
    return (iw_triple){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double iw_triple_length(iw_triple a) {
    return sqrt(iw_triple_dot(a, a));
}

/* Zero stays zero. */
static inline iw_triple iw_triple_unit(iw_triple a) {
    const double length = iw_triple_length(a);
    return length > 0 ? (iw_triple){a.x / length, a.y / length, a.z / length} : a;
}

#endif

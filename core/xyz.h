/* Vectors of three doubles, for meshes of any scale and place. */
#ifndef IW_CORE_XYZ_H
#define IW_CORE_XYZ_H

#include "core/fixed.h"

typedef struct {
    double at[3];
} iw_xyz;

static inline iw_xyz iw_xyz_at(const double a[3]) {
    return (iw_xyz){{a[0], a[1], a[2]}};
}

static inline double iw_xyz_dot(iw_xyz a, iw_xyz b) {
    return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

/* a + weight b */
static inline iw_xyz iw_xyz_add(iw_xyz a, double weight, iw_xyz b) {
    return (iw_xyz){{a.at[0] + weight * b.at[0], a.at[1] + weight * b.at[1], a.at[2] + weight * b.at[2]}};
}

static inline iw_xyz iw_xyz_between(const double from[3], const double to[3]) {
    return (iw_xyz){{to[0] - from[0], to[1] - from[1], to[2] - from[2]}};
}

static inline iw_xyz iw_xyz_cross(iw_xyz a, iw_xyz b) {
    return (iw_xyz){{a.at[1] * b.at[2] - a.at[2] * b.at[1], a.at[2] * b.at[0] - a.at[0] * b.at[2],
                     a.at[0] * b.at[1] - a.at[1] * b.at[0]}};
}

static inline double iw_xyz_length(iw_xyz a) {
    return sqrt(iw_xyz_dot(a, a));
}

/* Zero stays zero. */
static inline iw_xyz iw_xyz_unit(iw_xyz a) {
    const double length = iw_xyz_length(a);
    return length > 0 ? (iw_xyz){{a.at[0] / length, a.at[1] / length, a.at[2] / length}} : a;
}

static inline iw_xyz iw_xyz_of(iw_fix a, double unit) {
    return (iw_xyz){{(double)a.at[0] * unit, (double)a.at[1] * unit, (double)a.at[2] * unit}};
}

static inline iw_xyz iw_xyz_from_vec(iw_vec a) {
    return (iw_xyz){{a[0], a[1], a[2]}};
}

static inline iw_vec iw_xyz_to_vec(iw_xyz a) {
    return iw_vec_of((float)a.at[0], (float)a.at[1], (float)a.at[2]);
}

/* The RMS distance between two lists of points. */
static inline double iw_xyz_rms(size_t count, const iw_xyz *a, const iw_xyz *b) {
    double sum = 0;
    for (size_t p = 0; p < count; p++)
        sum += iw_xyz_dot(iw_xyz_add(a[p], -1, b[p]), iw_xyz_add(a[p], -1, b[p]));
    return sqrt(sum / (double)count);
}

#endif

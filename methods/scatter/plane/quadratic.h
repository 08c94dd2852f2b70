/* Quadratics in x and y: fitted by least squares, and the triangles that approximate them best. */
#ifndef IW_METHODS_SCATTER_PLANE_QUADRATIC_H
#define IW_METHODS_SCATTER_PLANE_QUADRATIC_H

#include "core/pair.h"

enum { IW_QUADRATIC_TERMS = 6 };

/* The coefficients of 1, x, y, x^2, xy and y^2. */
typedef struct {
    double of[IW_QUADRATIC_TERMS];
} iw_quadratic;

static inline double iw_quadratic_at(const iw_quadratic *q, iw_pair p) {
    return q->of[0] + p.x * (q->of[1] + q->of[3] * p.x + q->of[4] * p.y) + p.y * (q->of[2] + q->of[5] * p.y);
}

/* The sums for a fit. Start them zeroed, and measure places from about their middle. */
typedef struct {
    double powers[5][5];  /* of x^i y^j */
    double heights[3][3]; /* of z x^i y^j */
} iw_moments;

static inline void iw_moments_add(iw_moments *sums, iw_pair p, double z) {
    const double x[5] = {1, p.x, p.x * p.x, p.x * p.x * p.x, p.x * p.x * p.x * p.x},
                 y[5] = {1, p.y, p.y * p.y, p.y * p.y * p.y, p.y * p.y * p.y * p.y};
#pragma GCC unroll 5
    for (int i = 0; i < 5; i++)
#pragma GCC unroll 5
        for (int j = 0; i + j < 5; j++) {
            sums->powers[i][j] += x[i] * y[j];
            if (i + j < 3) sums->heights[i][j] += z * (x[i] * y[j]);
        }
}

/* Terms that the points do not determine are zero. Returns by how much the fit lowers the sum of z^2. */
double iw_quadratic_fit(const iw_moments *sums, iw_quadratic *fit);

/* Of a symmetric matrix: the larger eigenvalue first, and unit vectors that turn counter-clockwise. */
typedef struct {
    double values[2];
    iw_pair vectors[2];
} iw_eigen;

iw_eigen iw_eigen_of(double xx, double xy, double yy);

/* Of the quadratic's part of degree two. */
static inline iw_eigen iw_quadratic_axes(const iw_quadratic *q) {
    return iw_eigen_of(q->of[3], q->of[4] / 2, q->of[5]);
}

/* Two sides from one corner, and how far above the quadratic all corners lie. */
typedef struct {
    iw_pair sides[2];
    double lift;
} iw_optimal_triangle;

/* The largest triangle within `bound` of an elliptic or hyperbolic quadratic. No eigenvalue may be zero. */
iw_optimal_triangle iw_optimal_triangle_of(const iw_eigen *axes, double bound);

/* The widest strip within `bound` of a parabolic one with that eigenvalue, and the lift of its edges. */
double iw_optimal_strip(double eigenvalue, double bound, double *lift);

#endif

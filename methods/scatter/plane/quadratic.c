/* The triangles are those of Pottmann and others, as in chapter 2 of Bertram's dissertation. The saddle's and
 * the strip's are larger than there, since a lift lets their errors use both signs in full. */
#include "methods/scatter/plane/quadratic.h"

#include <math.h>
#include <stdbool.h>

/* A term is dropped if the earlier ones explain all but this share of it. */
static const double DEPENDENT = 1e-9;

double iw_quadratic_fit(const iw_moments *sums, iw_quadratic *fit) {
    enum { N = IW_QUADRATIC_TERMS };
    static const int X[N] = {0, 1, 0, 2, 1, 0}, Y[N] = {0, 0, 1, 0, 1, 2};
    double rows[N][N + 1], explained = 0;
    bool kept[N];
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) rows[i][j] = sums->powers[X[i] + X[j]][Y[i] + Y[j]];
        rows[i][N] = sums->heights[X[i]][Y[i]];
    }
    for (int i = 0; i < N; i++) {
        kept[i] = rows[i][i] > DEPENDENT * sums->powers[2 * X[i]][2 * Y[i]];
        if (!kept[i]) continue;
        explained += rows[i][N] * rows[i][N] / rows[i][i];
        for (int below = i + 1; below < N; below++)
            for (int j = below; j <= N; j++) rows[below][j] -= rows[i][below] / rows[i][i] * rows[i][j];
    }
    for (int i = N - 1; i >= 0; i--) {
        for (int j = i + 1; j < N; j++) rows[i][N] -= rows[i][j] * fit->of[j];
        fit->of[i] = kept[i] ? rows[i][N] / rows[i][i] : 0;
    }
    return explained;
}

iw_eigen iw_eigen_of(double xx, double xy, double yy) {
    const double size = fabs(xx) + fabs(xy) + fabs(yy), mean = (xx + yy) / 2;
    const double half = size > 0 ? (xx - yy) / 2 / size : 0, off = size > 0 ? xy / size : 0;
    const double radius = sqrt(half * half + off * off);
    iw_pair first = half >= 0 ? (iw_pair){half + radius, off} : (iw_pair){off, radius - half};
    const double length = sqrt(iw_pair_dot(first, first));
    first = length > 0 ? (iw_pair){first.x / length, first.y / length} : (iw_pair){1, 0};
    return (iw_eigen){{mean + radius * size, mean - radius * size}, {first, {-first.y, first.x}}};
}

iw_optimal_triangle iw_optimal_triangle_of(const iw_eigen *axes, double bound) {
    const bool saddle = axes->values[0] > 0 && axes->values[1] < 0;
    /* For X^2 - Y^2 or X^2 + Y^2 and a bound of 1, the sides are (along, -across) and (along, across). */
    const double along = (saddle ? 2 : sqrt(4.5)) * sqrt(bound / fabs(axes->values[0])),
                 across = (saddle ? 2 / sqrt(3) : sqrt(1.5)) * sqrt(bound / fabs(axes->values[1]));
    const iw_pair middle = iw_pair_add((iw_pair){0}, along, axes->vectors[0]);
    return (iw_optimal_triangle){
        {iw_pair_add(middle, -across, axes->vectors[1]), iw_pair_add(middle, across, axes->vectors[1])},
        saddle ? bound / 3 : -copysign(bound, axes->values[0])};
}

double iw_optimal_strip(double eigenvalue, double bound, double *lift) {
    *lift = -copysign(bound, eigenvalue);
    return sqrt(8 * bound / fabs(eigenvalue));
}

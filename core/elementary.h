/* Elementary functions from arithmetic alone, good to a few units in the last place. The C library's differ
 * between machines, and would make output bytes differ too. */
#ifndef IW_CORE_ELEMENTARY_H
#define IW_CORE_ELEMENTARY_H

#define IW_PI 3.14159265358979323846

/* For angles up to about a million radians; beyond that they lose digits. */
void iw_sine_cosine(double angle, double *sine, double *cosine);

/* The angle of the point (x, y), in [-pi, pi]. */
double iw_angle(double x, double y);

/* NaN below zero, and minus infinity at zero. */
double iw_log10(double x);

#endif

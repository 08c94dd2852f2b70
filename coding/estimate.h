/* Estimates the bytes that bicubic wavelets and cells would take for a surface, from its roughness.
 *
 * Each estimate is a weighted sum of the same terms. tests/training/fit_choice.c fits the weights. */
#ifndef IW_CODING_ESTIMATE_H
#define IW_CODING_ESTIMATE_H

#include "coding/coding.h"
#include "contour/roughness.h"

enum { IW_SIZE_TERMS = 5 * IW_BEND_SCALES + 10 };

typedef struct {
    double weights[IW_SIZE_TERMS];
    double efforts[IW_EFFORT_BEST + 1]; /* a factor for each */
} iw_size_model;

/* Sets the sag of a contour's roughness, by the wavelets' goal. */
void iw_measure_sag(const iw_contour *contour, const iw_goal *goal, iw_roughness *roughness);

/* None is negative. */
void iw_size_terms(const iw_roughness *roughness, const iw_goal *goal, double terms[IW_SIZE_TERMS]);

double iw_size_by(const iw_size_model *model, const double terms[IW_SIZE_TERMS], iw_effort effort);

/* Bicubic or cells. A near tie goes to cells, which are much quicker. `goals` has an entry for each coding.
 */
iw_coding iw_smaller_coding(const iw_roughness *roughness, const iw_goal *goals);

#endif

#include "coding/estimate.h"

#include "core/elementary.h"
#include "fit/stray.h"

/* Wavelets must promise at most this share of the cells' bytes. */
static const double worthwhile = 0.96;

/* A coding that keeps only its largest error has an RMS of about this share of that. */
static const double rms_of_largest = 1.0 / 6;

#include "coding/estimate_weights.inc"

/* The rate of a Gaussian source, but for a factor, at that ratio of its deviation to the error. */
static double rate_of(double ratio) {
    return iw_log10(1 + ratio * ratio);
}

static double error_of(const iw_goal *goal) {
    const double loose = goal->max_error * rms_of_largest;
    return 1 / sqrt(1 / (goal->rms * goal->rms) + 1 / (loose * loose));
}

void iw_measure_sag(const iw_contour *contour, const iw_goal *goal, iw_roughness *roughness) {
    if (!goal->geometry || roughness->triangles == 0) return;
    const iw_placer placer = iw_stray_placer(goal->geometry, &contour->brick);
    const double sag = iw_sag_of(&placer, &contour->mesh).rms;
    roughness->sag = roughness->triangles * sag * sag;
}

/* On an uneven grid wavelets need short triangles. That costs nothing until even those stray about as far as
 * the error. */
static double cost_of_sag(const iw_roughness *roughness, const iw_goal *goal) {
    const double share = roughness->sag / (roughness->triangles * error_of(goal) * error_of(goal) + 1e-300);
    return 1 + share * share;
}

void iw_size_terms(const iw_roughness *roughness, const iw_goal *goal, double terms[IW_SIZE_TERMS]) {
    const double error = error_of(goal);
    const double digits = iw_log10(1 + 0.5 / error);
    for (int s = 0; s < IW_BEND_SCALES; s++) {
        double squares = 0, early = 0, late = 0, sharp = 0;
        for (int b = 0; b < IW_BENDS; b++) {
            const double area = roughness->areas[s][b], bend = iw_bend(b);
            squares += area * bend * bend;
            early += area * rate_of(bend / (4 * error));
            late += area * rate_of(bend / (16 * error));
            sharp += area * rate_of(bend / (40 * error));
        }
        *terms++ = squares;
        *terms++ = early;
        *terms++ = late;
        *terms++ = sharp;
        *terms++ = roughness->folded[s];
    }
    *terms++ = roughness->triangles;
    *terms++ = roughness->triangles * digits;
    *terms++ = roughness->oblique;
    *terms++ = roughness->parts;
    *terms++ = roughness->bricks;
    *terms++ = roughness->rim;
    *terms++ = roughness->rim * digits;
    *terms++ = roughness->islands;
    *terms++ = roughness->island_triangles * digits;
    *terms = 1;
}

double iw_size_by(const iw_size_model *model, const double terms[IW_SIZE_TERMS], iw_effort effort) {
    double sum = 0;
    for (int k = 0; k < IW_SIZE_TERMS; k++) sum += model->weights[k] * terms[k];
    return sum * model->efforts[effort];
}

static double size_of(const iw_size_model *model, const iw_roughness *roughness, const iw_goal *goal) {
    double terms[IW_SIZE_TERMS];
    iw_size_terms(roughness, goal, terms);
    return iw_size_by(model, terms, goal->effort);
}

iw_coding iw_smaller_coding(const iw_roughness *roughness, const iw_goal *goals) {
    const bool smaller = size_of(&WAVELETS, roughness, &goals[IW_CODING_BICUBIC]) *
                             cost_of_sag(roughness, &goals[IW_CODING_BICUBIC]) <
                         worthwhile * size_of(&CELLS, roughness, &goals[IW_CODING_CELLS]);
    return smaller && roughness->triangles > 0 ? IW_CODING_BICUBIC : IW_CODING_CELLS;
}

/* The stream of one attribute in one round: its kernel, and a residual for each target. */
#ifndef IW_CODING_ATTRIBUTE_ROUND_H
#define IW_CODING_ATTRIBUTE_ROUND_H

#include "coding/attribute/kriging.h"
#include "coding/attribute/residual.h"
#include "coding/attribute/scale.h"

/* A kernel as the stream names it. */
typedef struct {
    int length, roughness;
} iw_kernel_code;

enum { IW_KERNEL_LENGTHS = 16, IW_KERNEL_ROUGHNESSES = 8 };

/* The residuals of each kind have a model of their own. */
enum { IW_PLAIN_RESIDUAL, IW_HINTED_RESIDUAL, IW_JOINT_RESIDUAL, IW_RESIDUAL_KINDS };

/* All that adapts. */
typedef struct {
    iw_miss_model residuals[IW_RESIDUAL_KINDS];
    iw_small_model small;
    iw_bit_model escaped[3], missing, zero;
    iw_datum last; /* the last point that became known */
} iw_lane_models;

void iw_lane_models_start(iw_lane_models *models);

/* Lanes are written at once, so each keeps off the others' cache lines. */
typedef struct {
    iw_coder coder;
    iw_bytes bytes; /* a writer's */
    iw_lane_models models;
    char gap[64];
} iw_lane;

/* One attribute on one set of points: the sites of the layers, or the vertices. */
typedef struct {
    const iw_vec *points, *normals;
    const bool *joints; /* null for sites */
    const iw_scale *scale;
    iw_datum *data;
    const double *truth; /* a writer's: a value for each point */
    double *values;      /* a reader's, for vertices */
    bool any_escaped;
    iw_vectors vectors;
} iw_coded_points;

/* A round's residuals count steps of so many bins. */
typedef struct {
    const iw_coded_points *on;
    const iw_round_plan *plan;
    double step;
    iw_kernel_code kernel;
    bool last; /* of the vertices: slopes would cost more time than they are worth */
} iw_round_job;

/* Without its `settle`. */
iw_kriging iw_kriging_of(const iw_round_job *job, iw_datum fallback);

/* Where a target is expected, given its hint too, and the share of the forecast's variance that is left. */
double iw_prediction_of(const iw_forecast *forecast, const iw_datum *hint, float *share);

/* What is known of a target once it is rounded to `value`. */
iw_datum iw_datum_of(const iw_forecast *forecast, double value, double step, bool moved);

/* Whether the nearest to `point` of the group's first `count` points is escaped. Targets' data are in
 * `found`. */
bool iw_nearest_is_escaped(const iw_coded_points *on, const iw_group *group, int count, const iw_datum *found,
                           uint32_t point);

/* Codes the targets, and sets their data. Every lane starts from the models of the first. */
void iw_code_round(const iw_round_job *job, iw_lane *lanes);

#endif

/* Making the parts' base meshes, and choosing their numbers of levels. */
#ifndef IW_PIPELINE_WAVELET_BASES_H
#define IW_PIPELINE_WAVELET_BASES_H

#include "pipeline/wavelet/job.h"

/* Sets part->source to a base for levels, by edge collapse and edge removal. */
iw_status iw_simplify_for_levels(const iw_job *job, iw_part *part);

/* Sets part->source to a triangle mesh whose vertices stray about `error` from the contour. At 0 it is the
 * contour itself, with its strips. */
iw_status iw_simplify_exactly(const iw_job *job, iw_part *part, float error);

/* Sets the level count of each wavelet part that has no piece yet, so that the brick's decoded mesh keeps
 * within its share of triangles. A part that has no room for a level becomes exact. */
void iw_choose_levels(iw_job *job);

/* Fits the base's points so that its plain subdivision follows the contour, and builds part->piece and
 * part->solver from what the decoder will make of them. */
iw_status iw_shape_base(const iw_job *job, iw_part *part);

#endif

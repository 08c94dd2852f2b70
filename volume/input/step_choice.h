/* How a step is numbered and chosen: by one rule, for the steps of a file and for those of many files. */
#ifndef IW_VOLUME_INPUT_STEP_CHOICE_H
#define IW_VOLUME_INPUT_STEP_CHOICE_H

#include "core/status.h"
#include "volume/input/options.h"

/* The number that the simulation recorded; else, in a file of one step, that in its name; else its
 * position in its file. */
int64_t iw_step_number(const char *path, const iw_step *step, size_t steps_in_file);

/* The step, with the time in the file's name if it records none and is the file's only one. */
iw_step iw_step_with_time(const char *path, iw_step step, size_t steps_in_file);

/* Whether `options` cannot tell two steps apart. */
bool iw_steps_tie(const iw_step *a, const iw_step *b, const iw_field_options *options);

/* Finds the step that `options` pick, among at least one. Each has its `index`, and the `number` of
 * iw_step_number. Of those that tie it is the last, as after a restart; of two times that are equally near,
 * the first. Messages do not name the file. */
iw_status iw_steps_pick(const iw_step *steps, size_t count, const iw_field_options *options, size_t *chosen,
                        iw_error *err);

#endif

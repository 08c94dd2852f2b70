#include "volume/input/step_choice.h"

#include "volume/input/file_name.h"

#include <float.h>
#include <math.h>

int64_t iw_step_number(const char *path, const iw_step *step, size_t steps_in_file) {
    if (step->has_number) return step->number;
    const iw_named_step named = steps_in_file > 1 ? (iw_named_step){0} : iw_named_step_of(path);
    return named.has_number ? named.number : step->index;
}

iw_step iw_step_with_time(const char *path, iw_step step, size_t steps_in_file) {
    if (step.has_time || steps_in_file > 1) return step;
    const iw_named_step named = iw_named_time_of(path);
    step.has_time = step.time_is_named = named.has_time && !(named.time_is_doubtful && step.has_number);
    step.time = step.has_time ? named.time : 0;
    return step;
}

bool iw_steps_tie(const iw_step *a, const iw_step *b, const iw_field_options *options) {
    if (options->pick == IW_PICK_TIME) return a == b || (a->has_time && b->has_time && a->time == b->time);
    return options->pick == IW_PICK_STEP ? a->number == b->number : a->index == b->index;
}

/* Infinite if the step cannot be the one. A broken step may be at any time that no other has. */
static double distance(const iw_step *step, size_t count, const iw_field_options *options) {
    if (options->pick == IW_PICK_TIME)
        return step->has_time    ? fabs(step->time / 2 - options->time / 2)
               : step->is_broken ? DBL_MIN
                                 : INFINITY;
    if (options->pick == IW_PICK_ONLY) return count == 1 ? 0 : INFINITY;
    return (options->pick == IW_PICK_STEP ? step->number : step->index) == options->number ? 0 : INFINITY;
}

static iw_status refuse_pick(const iw_step *steps, size_t count, const iw_field_options *options,
                             iw_error *err) {
    const iw_step *last = steps + count - 1;
    iw_error times = {""}, held;
    if (steps->has_time && last->has_time)
        iw_error_set(&times, ", at times %.10g to %.10g", steps->time, last->time);
    if (count == 1)
        iw_error_set(&held, "one step, numbered %lld", (long long)steps->number);
    else
        iw_error_set(&held, "%zu steps, numbered %lld to %lld%s", count, (long long)steps->number,
                     (long long)last->number, times.message);
    if (options->pick == IW_PICK_ONLY)
        return iw_fail(err, IW_ERR_USAGE, "it has %s; choose one with --step, --index or --time",
                       held.message);
    if (options->pick == IW_PICK_TIME)
        return iw_fail(err, IW_ERR_INPUT, "it records no times, and has %s; choose with --step or --index",
                       held.message);
    return iw_fail(err, IW_ERR_INPUT, "it has no %s %lld, but %s",
                   options->pick == IW_PICK_STEP ? "step" : "index", (long long)options->number,
                   held.message);
}

iw_status iw_steps_pick(const iw_step *steps, size_t count, const iw_field_options *options, size_t *chosen,
                        iw_error *err) {
    size_t best = 0;
    for (size_t i = 1; i < count; i++)
        if (distance(steps + i, count, options) < distance(steps + best, count, options) ||
            iw_steps_tie(steps + i, steps + best, options))
            best = i;
    *chosen = best;
    return isfinite(distance(steps + best, count, options)) ? IW_OK : refuse_pick(steps, count, options, err);
}

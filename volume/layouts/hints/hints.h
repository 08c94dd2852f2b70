/* What files without a standard commonly say about a dataset's step and place. */
#ifndef IW_VOLUME_LAYOUTS_HINTS_HINTS_H
#define IW_VOLUME_LAYOUTS_HINTS_HINTS_H

#include "volume/input/input.h"

enum { IW_LONGEST_FACT = 16 };

/* An attribute, or a dataset of a few numbers. */
typedef struct {
    iw_word word; /* its name, of letters and digits only */
    const char *name, *path;
    bool is_attribute;
} iw_fact;

/* The nearest first: on the dataset, then in each group above it and in that one's groups for metadata. */
typedef struct {
    iw_input *in;
    const char *path; /* of the dataset */
    size_t count;
    iw_fact *at;
} iw_facts;

iw_facts iw_facts_round(iw_input *in, const char *path);

/* A bit for each number of values that will do. */
enum { IW_SINGLE = 1 << 1, IW_TRIPLE = 1 << 3, IW_SEVERAL = (2 << IW_LONGEST_FACT) - IW_TRIPLE };

typedef struct {
    const char *name; /* null if there is none */
    size_t count;
    double at[IW_LONGEST_FACT]; /* a single number fills the first three */
} iw_finding;

/* The nearest with one of `words`, in any case, and such a number of values. */
iw_finding iw_facts_find(const iw_facts *facts, const char *words, unsigned counts);

/* The same for single numbers whose words have x, y and z in place of a question mark. `count` says how many
 * of the three are there. */
iw_finding iw_facts_find_each(const iw_facts *facts, const char *words);

/* The usual names of the lists of coordinates along x, y and z. */
extern const char *const IW_AXIS_LISTS[3];

/* A notice, for a dataset's path and the dimensions of x and z. */
#define IW_GUESSED_AXES                                                                                     \
    "nothing names the dimensions of %s, so x is taken to be dimension %d and z dimension %d; --axes says " \
    "otherwise"

/* And of the lists of times and of step numbers. */
#define IW_TIME_LISTS "time times Time t"
#define IW_STEP_LISTS "step steps iteration cycle"

/* Places a dataset that isowave wrote; false for any other. */
bool iw_written_place(iw_input *in, const char *path, const int64_t samples[3], iw_placement *place);

/* The step of a dataset, from attributes or scalars such as `time` on it or above it, or from a group named
 * like step_10. `*name` is its path, with a * for the part that counts the steps, if there is one. */
iw_step iw_hinted_step(iw_input *in, const char *path, const char **name);

/* Beside t_0.5, the group t_1 is a time and no step number. */
void iw_hinted_whole_times(iw_input *in, iw_input_entries *entries);

/* A 1-D dataset beside or above `path` that has one of `names` and `count` values; or empty. */
iw_numbers iw_hinted_list(iw_input *in, const char *path, const char *names, int64_t count);

/* Places a dataset by 1-D datasets x, y and z, or by attributes such as `spacing` and `origin`. Refuses one
 * round which other such things are left unused, unless the options place it. */
iw_status iw_hinted_place(const iw_facts *facts, const iw_view *view, iw_placement *place);

/* The part of that which attributes give. `*spaced` tells whether they gave a spacing. */
iw_status iw_place_by_facts(const iw_facts *facts, const iw_view *view, iw_placement *place, bool *spaced);

/* The nearest dataset of that rank with one of the names: beside or above `path`, or in a group for
 * coordinates there. Or null. */
const char *iw_hinted_array(iw_input *in, const char *path, const char *names, int rank, iw_view *view);

/* Places a dataset by arrays of x, y and z at its samples or at its cells' corners, if there are such and not
 * all are lists, and turns the view to suit. */
iw_status iw_hinted_points(iw_input *in, const char *path, iw_view *view, iw_placement *place, bool *found);

/* Puts the x, y and z of `*letters`, which may be null, in the order that the file shows. Refuses an array of
 * which one dimension seems to be no place. */
iw_status iw_hinted_axes(const iw_facts *facts, const iw_view *view, const char **letters);

/* The letters of an attribute such as `axes`, or null. */
const char *iw_hinted_order(iw_input *in, const char *path);

/* `letters` with x, y and z in the first order, its own before all, in which `counts` exceed the shape by at
 * most `spare`; or null. */
const char *iw_axes_that_fit(iw_input *in, const iw_view *view, const char *letters, const int64_t counts[3],
                             int64_t spare);

/* The same for the counts in attributes such as nx or dims. */
const char *iw_axes_by_counts(const iw_facts *facts, const iw_view *view, const char *letters);

#endif

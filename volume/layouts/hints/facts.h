/* The small numbers round a dataset that look like geometry, whichever way their names are spelt. */
#ifndef IW_VOLUME_LAYOUTS_HINTS_FACTS_H
#define IW_VOLUME_LAYOUTS_HINTS_FACTS_H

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

#endif

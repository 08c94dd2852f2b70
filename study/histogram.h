/* Histograms: of an attribute over the decoded surface, by area, or of a column of the table of components.
 * All surfaces of an inquiry share the bins. */
#ifndef IW_STUDY_HISTOGRAM_H
#define IW_STUDY_HISTOGRAM_H

#include "study/rows.h"

enum { IW_DEFAULT_BINS = 32, IW_MOST_HISTOGRAM_BINS = 1000000 };

/* Start it with the first three. */
typedef struct {
    const char *name; /* borrowed; planning makes it the full one */
    size_t bins;
    bool log; /* the bins are even in the logarithm */
    bool of_attribute;
    double *edges; /* bins + 1; the last bin holds its upper one */
    struct iw_histogram_bin {
        double area, volume;
        int64_t count, cavities;
    } * sums;       /* of the surface under way */
    iw_table parts; /* its components */
} iw_histogram;

/* `range` may be null, for all values. A name that is neither an attribute nor a column is wrong usage. The
 * caller frees the histogram, also after a failure. */
iw_status iw_histogram_plan(const iw_inquiry *inquiry, const double *range, iw_histogram *histogram,
                            iw_error *err);
void iw_histogram_free(iw_histogram *histogram);

/* Appends a row for each bin, as iw_surface_rows does. A triangle's area is shared among the bins as an
 * attribute runs over it, linearly. */
iw_status iw_histogram_rows(const iw_inquiry *inquiry, iw_histogram *histogram, const iw_card *card,
                            iw_table *table, iw_error *err);

#endif

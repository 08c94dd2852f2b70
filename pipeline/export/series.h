/* Puts a catalogue's surfaces on a time line. */
#ifndef IW_PIPELINE_EXPORT_SERIES_H
#define IW_PIPELINE_EXPORT_SERIES_H

#include "io/mesh/export.h"
#include "pipeline/catalogue.h"
#include "pipeline/resources.h"

typedef enum { IW_BY_TIMES, IW_BY_STEP_NUMBERS, IW_BY_POSITIONS } iw_timeline;

typedef struct {
    iw_export_part *parts; /* one for each card; the caller frees them */
    size_t step_count;
    iw_timeline clock; /* the first of these that rises from each step to the next gives the parts' times */
} iw_series;

/* Surfaces of different fields, isovalues or blocks of a domain share a step if their times, or without times
 * their step numbers, are equal. With `by_file` they must also be in one file. False when out of memory. */
bool iw_series_make(const iw_catalogue *catalogue, bool by_file, iw_series *series);

/* Whether two surfaces are of one field at one isovalue. */
bool iw_same_series(const iw_header *a, const iw_header *b);

/* Resources whose monitor reports the progress of one surface as a share of all. They borrow `progress`. */
typedef struct {
    const iw_resources *resources;
    size_t done, count;
} iw_series_progress;
iw_resources iw_series_resources(iw_series_progress *progress);

#endif

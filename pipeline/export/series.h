/* Puts a catalogue's surfaces on a time line. */
#ifndef IW_PIPELINE_EXPORT_SERIES_H
#define IW_PIPELINE_EXPORT_SERIES_H

#include "io/mesh/export.h"
#include "pipeline/catalogue.h"
#include "pipeline/resources.h"

typedef struct {
    iw_export_part *parts; /* one for each card; the caller frees them */
    size_t step_count;
    iw_time_axis clock; /* which gives the parts' times */
} iw_series;

/* Groups the cards into steps, as iw_cards_group does. False when out of memory. */
bool iw_series_make(const iw_catalogue *catalogue, bool by_file, iw_series *series);

/* Resources whose monitor reports the progress of one surface as a share of all. They borrow `progress`. */
typedef struct {
    const iw_resources *resources;
    size_t done, count;
} iw_series_progress;
iw_resources iw_series_resources(iw_series_progress *progress);

#endif

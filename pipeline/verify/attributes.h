/* Measures how far a surface's attributes lie from their fields. */
#ifndef IW_PIPELINE_VERIFY_ATTRIBUTES_H
#define IW_PIPELINE_VERIFY_ATTRIBUTES_H

#include "io/container/archive.h"
#include "pipeline/resources.h"
#include "volume/sampling/source.h"

/* Sets the largest difference at a vertex for each of the source's attributes, which must be the surface's.
 * It is infinite where only one of the two is missing. Fails if one was made from other samples. */
iw_status iw_check_attributes(const iw_reader *file, const iw_listing *listing, const iw_source *source,
                              const iw_resources *resources, double largest[IW_MOST_ATTRIBUTES],
                              iw_error *err);

/* Fails if such a difference is over its bound. */
iw_status iw_judge_attribute(const char *name, double largest, double bound, iw_error *err);

#endif

/* What a file holds, for people to choose from. */
#ifndef IW_VOLUME_SURVEY_H
#define IW_VOLUME_SURVEY_H

#include "volume/field.h"

typedef struct {
    const char *dataset; /* a value for the option `dataset` */
    size_t step_count;
    iw_step *steps;
} iw_surveyed_field;

typedef struct {
    const char *layout, *evidence; /* the evidence completes "recognised by" */
    const char *notice;            /* as in iw_field_info */
    size_t count;                  /* at least 1 */
    iw_surveyed_field *fields;
    iw_field *owner; /* of all the above */
} iw_file_survey;

/* Lists every field, a vector by its components, or only `options->dataset` if that is set. It opens none of
 * them, so some may yet be refused. Free the survey even after a failure. */
iw_status iw_file_survey_make(const char *path, const iw_field_options *options, iw_file_survey *survey,
                              iw_error *err);
void iw_file_survey_free(iw_file_survey *survey);

#endif

/* The report of a run: a line of JSON for each output, appended, so that jobs may share one. */
#ifndef IW_PIPELINE_CLI_REPORT_H
#define IW_PIPELINE_CLI_REPORT_H

#include "io/file/file.h"
#include "pipeline/batch/task.h"

/* Leaves `report` closed if the settings ask for none. */
iw_status iw_report_open(const iw_job *job, iw_file *report, iw_error *err);
iw_status iw_report_add(const iw_file *report, const iw_plan *plan, const iw_outcome *outcome, iw_error *err);

#endif

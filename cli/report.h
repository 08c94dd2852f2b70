/* The report of a run: a line of JSON for each output, appended, so that jobs may share one. */
#ifndef IW_CLI_REPORT_H
#define IW_CLI_REPORT_H

#include "io/file/file.h"
#include "pipeline/batch/task.h"

/* The caller closes the report, which starts zeroed, also after a failure. */
iw_status iw_report_open(const char *path, iw_file *report, iw_error *err);

/* Does nothing to a report that is closed. */
iw_status iw_report_add(const iw_file *report, const iw_plan *plan, const iw_outcome *outcome, iw_error *err);

#endif

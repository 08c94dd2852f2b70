/* Tells the user what becomes of a job's outputs, and how the job ends. */
#ifndef IW_CLI_HEARING_H
#define IW_CLI_HEARING_H

#include "cli/command.h"
#include "pipeline/batch/task.h"

/* The outputs that have something in common. */
typedef struct {
    long long count;
    iw_error first;
} iw_tally;

typedef struct {
    iw_call *call;
    iw_job job;
    iw_file report;
    long long counts[IW_FATES], verified;
    uint64_t bytes;
    size_t left_out; /* steps, by flags */
    iw_tally empty, holed;
    bool only_usage; /* every failure so far came of the settings */
    iw_error last_error;
} iw_hearing;

iw_status iw_hear(iw_hearing *heard, const iw_outcome *outcome, iw_error *err);

/* Prints the summary, and gives the job's status. */
iw_status iw_conclude(const iw_hearing *heard, iw_error *err);

#endif

#include "cli/report.h"

#include "cli/json.h"
#include "core/alloc.h"
#include "io/file/output.h"
#include "io/file/path.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* Lines appended to any other file would ruin it. */
static bool may_append(int descriptor) {
    char start[] = "{\"";
    (void)!pread(descriptor, start, 2, 0);
    return strcmp(start, "{\"") == 0;
}

iw_status iw_report_open(const char *path, iw_file *report, iw_error *err) {
    const iw_status status = iw_output_make_folders(path, err);
    if (status != IW_OK) return status;
    const int descriptor = open(path, O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (descriptor < 0) return iw_fail_writing(path, err);
    *report = (iw_file){iw_print("%s", path), descriptor, 0};
    if (!report->name) {
        (void)close(descriptor);
        return iw_fail_memory(err);
    }
    return may_append(descriptor) ? IW_OK
                                  : iw_fail(err, IW_ERR_USAGE, "%s: it exists, and is not a report", path);
}

static void add_clock(cJSON *line) {
    char text[32] = "";
    struct tm parts;
    if (gmtime_r(&(time_t){time(NULL)}, &parts))
        (void)strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", &parts);
    iw_json_add_text(line, "finished", text);
}

static cJSON *describe(const iw_plan *plan, const iw_outcome *outcome) {
    static const char *const FATES[IW_FATES] = {"made", "kept", "wanted", "waiting", "failed"};
    const iw_task *task = iw_plan_task(plan, outcome->task);
    cJSON *line = cJSON_CreateObject();
    iw_json_add_text(line, "status", FATES[outcome->fate]);
    iw_json_add_text(line, "source", iw_plan_text(plan, task->path));
    if (*iw_plan_text(plan, task->dataset))
        iw_json_add_text(line, "dataset", iw_plan_text(plan, task->dataset));
    if (task->problem == IW_OK) {
        iw_json_add_text(line, "output", iw_plan_output(plan, task, outcome->isovalue));
        cJSON_AddNumberToObject(line, "step", (double)task->number);
        if (task->step.has_time) cJSON_AddNumberToObject(line, "time", task->step.time);
        if (task->step.has_time) iw_json_add_date(line, &task->step.clock, task->step.time);
    }
    cJSON_AddNumberToObject(line, "isovalue", iw_plan_isovalue(plan, task, outcome->isovalue).value);
    if (outcome->fate == IW_MADE || outcome->fate == IW_KEPT) {
        cJSON_AddNumberToObject(line, "bytes", (double)outcome->summary.bytes);
        iw_json_add_totals(line, &outcome->summary.totals);
        cJSON_AddNumberToObject(line, "missing_samples", (double)outcome->summary.missing);
        cJSON_AddBoolToObject(line, "verified", outcome->verified);
    } else {
        iw_json_add_text(line, "error", outcome->error.message);
    }
    if (*outcome->warning.message) iw_json_add_text(line, "warning", outcome->warning.message);
    if (*outcome->aside.message) iw_json_add_text(line, "kept_aside", outcome->aside.message);
    iw_json_add_measure(line, "seconds", outcome->seconds);
    add_clock(line);
    return line;
}

/* Appending is not atomic on network file systems; a lock is, where there are locks. */
static iw_status append_line(const iw_file *report, const char *line, iw_error *err) {
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    (void)fcntl(report->descriptor, F_SETLKW, &lock);
    errno = ENOSPC;
    const bool whole = write(report->descriptor, line, strlen(line)) == (ssize_t)strlen(line);
    const iw_status status = whole ? IW_OK : iw_fail_writing(report->name, err);
    lock.l_type = F_UNLCK;
    (void)fcntl(report->descriptor, F_SETLK, &lock);
    return status;
}

iw_status iw_report_add(const iw_file *report, const iw_plan *plan, const iw_outcome *outcome,
                        iw_error *err) {
    if (!report->name) return IW_OK;
    cJSON *object = describe(plan, outcome);
    char *text = cJSON_PrintUnformatted(object), *line = text ? iw_print("%s\n", text) : NULL;
    iw_status status = line ? iw_json_check(err) : iw_fail_memory(err);
    if (status == IW_OK) status = append_line(report, line, err);
    iw_free(line);
    cJSON_free(text);
    cJSON_Delete(object);
    return status;
}

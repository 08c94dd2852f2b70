/* What a long task may use, and whom it tells how it is going. */
#ifndef IW_PIPELINE_RESOURCES_H
#define IW_PIPELINE_RESOURCES_H

#include "core/monitor.h"
#include "io/machine/machine.h"

typedef struct {
    int threads;
    size_t memory; /* the most that the whole process may keep resident; 0 for no limit */
    iw_monitor monitor;
} iw_resources;

/* For a part of the work, whose own count of items would mislead. It can still be stopped. */
static inline iw_resources iw_without_progress(const iw_resources *resources) {
    iw_resources quiet = *resources;
    quiet.monitor.progress = NULL;
    quiet.monitor.stage = NULL;
    return quiet;
}

/* Begins a stage before or after the main one. A monitor that cannot tell stages apart hears nothing of it.
 */
static inline iw_resources iw_in_stage(const iw_resources *resources, const char *name) {
    iw_begin_stage(&resources->monitor, name);
    return resources->monitor.stage ? *resources : iw_without_progress(resources);
}

#endif

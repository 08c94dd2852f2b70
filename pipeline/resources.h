/* What a long task may use, and whom it tells how it is going. */
#ifndef IW_PIPELINE_RESOURCES_H
#define IW_PIPELINE_RESOURCES_H

#include "io/machine/machine.h"

#include <stdbool.h>

/* Any callback may be null. Each is called from any thread, but `progress` from one at a time. */
typedef struct {
    void *context;
    void (*progress)(void *context, int64_t done, int64_t total);
    bool (*should_stop)(void *context);
    void (*notice)(void *context, const char *lines); /* a field's, before work that may be long */
} iw_monitor;

typedef struct {
    int threads;
    size_t memory; /* the most that the whole process may keep resident; 0 for no limit */
    iw_monitor monitor;
} iw_resources;

static inline bool iw_should_stop(const iw_monitor *monitor) {
    return monitor->should_stop && monitor->should_stop(monitor->context);
}

static inline void iw_announce(const iw_monitor *monitor, const char *lines) {
    if (monitor->notice) monitor->notice(monitor->context, lines);
}

/* For a part of the work, whose own count of items would mislead. It can still be stopped. */
static inline iw_resources iw_without_progress(const iw_resources *resources) {
    iw_resources quiet = *resources;
    quiet.monitor.progress = NULL;
    return quiet;
}

#endif

/* Whom long work tells how it is going. The program draws that; the libraries pass the counts on. */
#ifndef IW_CORE_MONITOR_H
#define IW_CORE_MONITOR_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* Any callback may be null. Each is called from any thread, but `progress` from one at a time. */
typedef struct {
    void *context;
    void (*progress)(void *context, int64_t done, int64_t total);
    bool (*should_stop)(void *context);
    void (*notice)(void *context, const char *lines); /* a field's, before work that may be long */
    void (*stage)(void *context, const char *name);   /* a literal such as "coding"; the count starts anew */
} iw_monitor;

/* All of these take a null monitor too. */

static inline bool iw_should_stop(const iw_monitor *monitor) {
    return monitor && monitor->should_stop && monitor->should_stop(monitor->context);
}

static inline void iw_announce(const iw_monitor *monitor, const char *lines) {
    if (monitor && monitor->notice) monitor->notice(monitor->context, lines);
}

static inline void iw_begin_stage(const iw_monitor *monitor, const char *name) {
    if (monitor && monitor->stage) monitor->stage(monitor->context, name);
}

static inline void iw_tell_progress(const iw_monitor *monitor, int64_t done, int64_t total) {
    if (monitor && monitor->progress) monitor->progress(monitor->context, done, total);
}

/* Counts the items of a loop that several threads share. It starts as {monitor, total}. */
typedef struct {
    const iw_monitor *monitor;
    int64_t total;
    _Atomic int64_t done;
    atomic_bool telling;
} iw_meter;

/* No thread waits for another: what it adds meanwhile is told the next time. */
static inline void iw_meter_add(iw_meter *meter, int64_t count) {
    meter->done += count;
    if (atomic_exchange(&meter->telling, true)) return;
    iw_tell_progress(meter->monitor, meter->done, meter->total);
    meter->telling = false;
}

#endif

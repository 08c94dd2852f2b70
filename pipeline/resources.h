/* What a long task may use, and whom it tells how it is going. */
#ifndef IW_PIPELINE_RESOURCES_H
#define IW_PIPELINE_RESOURCES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Any callback may be null. Each is called from any thread, but `progress` from one at a time. */
typedef struct {
    void *context;
    void (*progress)(void *context, int64_t done, int64_t total);
    bool (*should_stop)(void *context);
} iw_monitor;

typedef struct {
    int threads;
    size_t memory; /* the most that the whole process may keep resident; 0 for no limit */
    iw_monitor monitor;
} iw_resources;

static inline bool iw_should_stop(const iw_monitor *monitor) {
    return monitor->should_stop && monitor->should_stop(monitor->context);
}

/* From OMP_NUM_THREADS, else what Slurm allocated, and no more than the processors that we may run on or
 * that our control group has time for. */
int iw_default_threads(void);

/* The memory of the machine, the allocation or the control group, whichever is least, over a node's tasks. */
size_t iw_machine_memory(void);

/* How many tasks mpirun or srun started together with this process; at least 1. */
int iw_launched_tasks(void);

/* Those of them on this node. */
int64_t iw_tasks_on_node(void);

/* Seconds since some fixed moment. */
double iw_seconds(void);

#endif

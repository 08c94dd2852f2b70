/* What the machine, and the scheduler that started this process, give it. */
#ifndef IW_IO_MACHINE_MACHINE_H
#define IW_IO_MACHINE_MACHINE_H

#include <stddef.h>
#include <stdint.h>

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

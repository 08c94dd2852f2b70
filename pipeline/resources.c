#include "pipeline/resources.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MOST_THREADS = 4096 };

/* The number that a variable starts with, or 0. */
static long long from_environment(const char *name) {
    const char *text = getenv(name);
    const long long value = text ? strtoll(text, NULL, 10) : 0;
    return value > 0 && value < INT32_MAX ? value : 0;
}

/* Each launcher has a variable of its own. */
static long long count_from(const char *const names[3]) {
    for (int i = 0; i < 3; i++) {
        const long long count = from_environment(names[i]);
        if (count > 0) return count;
    }
    return 1;
}

static long long ranks_on_node(void) {
    return count_from(
        (const char *[]){"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "SLURM_STEP_TASKS_PER_NODE"});
}

int iw_launched_tasks(void) {
    return (int)count_from((const char *[]){"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"});
}

int iw_default_threads(void) {
    long long threads = from_environment("OMP_NUM_THREADS");
    if (threads) return threads < MOST_THREADS ? (int)threads : MOST_THREADS;
    threads = from_environment("SLURM_CPUS_PER_TASK");
    if (!threads) {
        const long long allocated = from_environment("SLURM_CPUS_ON_NODE");
        threads = (allocated ? allocated : sysconf(_SC_NPROCESSORS_ONLN)) / ranks_on_node();
    }
    const int usable = omp_get_num_procs();
    return threads < 1 ? 1 : threads < usable ? (int)threads : usable;
}

static size_t at_most(size_t bytes, unsigned long long limit) {
    return limit > 0 && limit < bytes ? (size_t)limit : bytes;
}

static unsigned long long container_limit(void) {
    char text[32] = "";
    FILE *file = fopen("/sys/fs/cgroup/memory.max", "r");
    if (!file) return 0;
    const bool read = fgets(text, sizeof text, file) != NULL;
    (void)fclose(file);
    return read ? strtoull(text, NULL, 10) : 0;
}

size_t iw_machine_memory(void) {
    const long long cpus = from_environment("SLURM_CPUS_ON_NODE");
    size_t bytes = at_most(SIZE_MAX, (unsigned long long)(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)));
    bytes = at_most(bytes, container_limit());
    bytes = at_most(bytes, (unsigned long long)from_environment("SLURM_MEM_PER_NODE") << 20);
    bytes = at_most(bytes, (unsigned long long)(from_environment("SLURM_MEM_PER_CPU") * cpus) << 20);
    return bytes / (size_t)ranks_on_node();
}

double iw_seconds(void) {
    return omp_get_wtime();
}

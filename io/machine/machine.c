/* The decoding library compiles this without OpenMP. */
#include "io/machine/machine.h"

#include "io/machine/cgroup.h"

#include <math.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#ifdef _OPENMP
#include <omp.h>
#endif

enum { MOST_THREADS = 4096 };

/* The number that a variable starts with, or 0. */
static long long from_environment(const char *name) {
    const char *text = getenv(name);
    const long long value = text ? strtoll(text, NULL, 10) : 0;
    return value > 0 && value < INT32_MAX ? value : 0;
}

/* Each launcher has a variable of its own. */
static long long either(const char *open_mpi, const char *mpich) {
    const long long count = from_environment(open_mpi);
    return count ? count : from_environment(mpich);
}

/* From a list such as "2(x3),1", which has three nodes of two tasks and one of one. Without this node's
 * number, the fullest counts. */
static long long slurm_tasks_on_node(void) {
    const char *list = getenv("SLURM_STEP_TASKS_PER_NODE");
    long long most = 1, node = getenv("SLURM_NODEID") ? from_environment("SLURM_NODEID") : INT64_MAX;
    for (char *end = NULL; list; list = *end == ',' ? end + 1 : NULL) {
        const long long tasks = strtoll(list, &end, 10);
        const long long nodes = strncmp(end, "(x", 2) == 0 ? strtoll(end + 2, &end, 10) : 1;
        end += *end == ')';
        if (tasks < 1 || nodes < 1) break;
        if (node < nodes) return tasks;
        node -= nodes;
        if (tasks > most) most = tasks;
    }
    return most;
}

int64_t iw_tasks_on_node(void) {
    const long long count = either("OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS");
    return count ? count : slurm_tasks_on_node();
}

/* A shell from `srun --pty` is the only task that takes commands. */
int iw_launched_tasks(void) {
    long long count = either("OMPI_COMM_WORLD_SIZE", "PMI_SIZE");
    if (!count && !getenv("SLURM_PTY_PORT")) count = from_environment("SLURM_STEP_NUM_TASKS");
    return count ? (int)count : 1;
}

/* OpenMP may have bound this thread to one processor, but knows those of the process. */
static int usable_processors(void) {
#ifdef _OPENMP
    return omp_get_num_procs();
#else
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
    return (int)sysconf(_SC_NPROCESSORS_ONLN);
#endif
}

int iw_default_threads(void) {
    long long threads = from_environment("OMP_NUM_THREADS");
    if (threads) return threads < MOST_THREADS ? (int)threads : MOST_THREADS;
    threads = from_environment("SLURM_CPUS_PER_TASK");
    if (!threads) {
        const long long allocated = from_environment("SLURM_CPUS_ON_NODE");
        threads = (allocated ? allocated : sysconf(_SC_NPROCESSORS_ONLN)) / iw_tasks_on_node();
    }
    const int usable =
        (int)fmin(usable_processors(), ceil(iw_cgroup_processors("") / (double)iw_tasks_on_node()));
    return threads < 1 ? 1 : threads < usable ? (int)threads : usable;
}

static size_t at_most(size_t bytes, unsigned long long limit) {
    return limit > 0 && limit < bytes ? (size_t)limit : bytes;
}

size_t iw_machine_memory(void) {
    const long long cpus = from_environment("SLURM_CPUS_ON_NODE");
    size_t bytes = at_most(SIZE_MAX, (unsigned long long)(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)));
    bytes = at_most(bytes, (unsigned long long)fmin(iw_cgroup_bytes(""), 0x1p62));
    bytes = at_most(bytes, (unsigned long long)from_environment("SLURM_MEM_PER_NODE") << 20);
    bytes = at_most(bytes, (unsigned long long)(from_environment("SLURM_MEM_PER_CPU") * cpus) << 20);
    return bytes / (size_t)iw_tasks_on_node();
}

double iw_seconds(void) {
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

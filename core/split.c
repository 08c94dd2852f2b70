#include "core/split.h"

#include "core/taskloop.h"

void iw_split(uint32_t count, uint32_t grain, iw_range_work *work, void *context) {
    if (count <= grain) {
        work(context, 0, count);
        return;
    }
    const uint32_t ranges = (count - 1) / grain + 1;
    /* A runtime that sees too many tasks at once runs them all on this thread. */
    const uint32_t tasks = ranges < 48 ? ranges : 48;
    (void)tasks;
#ifdef _OPENMP
#pragma omp taskloop num_tasks(tasks) firstprivate(work) /* clang 14 crashes unless it is named */
#endif
    for (uint32_t range = 0; range < ranges; range++)
        work(context, range * grain, range + 1 < ranges ? (range + 1) * grain : count);
}

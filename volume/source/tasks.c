#include "volume/source/tasks.h"

#include "core/taskloop.h"

#include <stdatomic.h>

iw_status iw_spread(size_t count, size_t grain, iw_part_work work, void *context, iw_error *err) {
    if (grain == 0) grain = 1;
    if (count <= grain) return count ? work(context, 0, count, err) : IW_OK;
    atomic_int result = IW_OK;
    atomic_int *const shared_result = &result;
#pragma omp taskloop grainsize(1) firstprivate(work) /* clang 14 crashes unless it is named */
    for (size_t first = 0; first < count; first += grain) {
        if (atomic_load(shared_result) != IW_OK) continue;
        iw_error own;
        const iw_status status = work(context, first, count - first < grain ? count : first + grain, &own);
        int expected = IW_OK;
        if (status != IW_OK && atomic_compare_exchange_strong(shared_result, &expected, (int)status) && err)
            *err = own;
    }
    return (iw_status)atomic_load(&result);
}

#include "volume/source/tasks.h"

#include <stdatomic.h>

static void run_range(size_t first, size_t end, iw_part_work work, void *context, atomic_int *result,
                      iw_error *err) {
    if (atomic_load(result) != IW_OK) return;
    iw_error own;
    const iw_status status = work(context, first, end, &own);
    int expected = IW_OK;
    if (status != IW_OK && atomic_compare_exchange_strong(result, &expected, (int)status) && err) *err = own;
}

iw_status iw_spread(size_t count, size_t grain, iw_part_work work, void *context, iw_error *err) {
    if (grain == 0) grain = 1;
    if (count <= grain) return count ? work(context, 0, count, err) : IW_OK;
    atomic_int result = IW_OK;
#pragma omp taskgroup
    for (size_t first = 0; first < count; first += grain) {
#pragma omp task shared(result)
        run_range(first, count - first < grain ? count : first + grain, work, context, &result, err);
    }
    return (iw_status)atomic_load(&result);
}

/* The decoding library and the WebAssembly decoder compile this without OpenMP. */
#include "core/parallel.h"

#ifdef _OPENMP
#include <omp.h>
#include <stdatomic.h>
#endif

typedef struct {
    size_t count, grain, ranges;
    iw_range_attempt *work;
    void *context;
    iw_error *err;
} loop;

static iw_status run_range(const loop *self, size_t range, iw_error *err) {
    const size_t begin = range * self->grain;
    return self->work(self->context, begin, range + 1 < self->ranges ? begin + self->grain : self->count,
                      err);
}

#ifdef _OPENMP
typedef struct {
    const loop *loop;
    atomic_size_t next;
    size_t lowest_failure;
    iw_status status;
} team_loop;

static void run_from(team_loop *shared, size_t range) {
    const loop *self = shared->loop;
    for (; range < self->ranges; range = shared->next++) {
        iw_error own;
        own.message[0] = '\0';
        const iw_status status = run_range(self, range, &own);
        if (status == IW_OK) continue;
        shared->next = self->ranges;
#pragma omp critical(iw_parallel)
        if (range < shared->lowest_failure) {
            shared->lowest_failure = range;
            shared->status = status;
            if (self->err) *self->err = own;
        }
    }
}

/* One task for each other thread, not each range: a runtime that sees many tasks runs them all on the caller.
 * The caller takes the first range, which may be the largest, since while it waits it cannot help with the
 * loops inside others'. */
static iw_status run_on_team(const loop *self, size_t threads) {
    team_loop all = {self, 1, SIZE_MAX, IW_OK};
#pragma omp taskgroup
    {
        for (size_t thread = 1; thread < threads && thread < self->ranges; thread++)
#pragma omp task shared(all)
            run_from(&all, all.next++);
        run_from(&all, 0);
    }
    return all.status;
}
#endif

iw_status iw_parallel_try(size_t count, size_t grain, iw_range_attempt *work, void *context, iw_error *err) {
    if (grain == 0) grain = 1;
    const loop self = {count, grain, count ? (count - 1) / grain + 1 : 0, work, context, err};
#ifdef _OPENMP
    if (self.ranges > 1 && omp_get_num_threads() > 1)
        return run_on_team(&self, (size_t)omp_get_num_threads());
#endif
    iw_status status = IW_OK;
    for (size_t range = 0; range < self.ranges && status == IW_OK; range++)
        status = run_range(&self, range, err);
    return status;
}

typedef struct {
    iw_range_work *work;
    void *context;
} infallible;

static iw_status succeed(void *context, size_t begin, size_t end, iw_error *err) {
    (void)err;
    const infallible *self = context;
    self->work(self->context, (uint32_t)begin, (uint32_t)end);
    return IW_OK;
}

void iw_parallel_for(uint32_t count, uint32_t grain, iw_range_work *work, void *context) {
    (void)iw_parallel_try(count, grain, succeed, &(infallible){work, context}, NULL);
}

void iw_parallel_sweep(uint32_t count, uint32_t grain, iw_range_work *work, void *context) {
    enum { FEWEST_RANGES = 4 };
    iw_parallel_for(count, count / FEWEST_RANGES < grain ? count : grain, work, context);
}

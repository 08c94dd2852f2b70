/* Fails each allocation of some work in turn. */
#ifndef IW_TESTS_FAULTS_TRIALS_H
#define IW_TESTS_FAULTS_TRIALS_H

#include "core/status.h"
#include "tests/faults/faults.h"
#include "tests/support/suite.h"

#include <stdlib.h>

/* `result` is any figure that shows the work to be right. */
typedef iw_status fallible_work(void *context, double *result);

/* The work must give its result or IW_ERR_MEMORY each time, free all that it took, and allocate more than
 * `fewest` times. Returns that result. */
static inline double fail_each_allocation(fallible_work *work, void *context, long fewest) {
    fault_plan *plan = calloc(1, sizeof *plan);
    double right = 0, result = 0;
    ck_assert_int_eq(work(context, &right), IW_OK);
    for (long call = 0, calls = 1; call < calls; call++) {
        plan->failing = call;
        plan->calls = plan->held = 0;
        armed = plan;
        const iw_status status = work(context, &result);
        armed = NULL;
        if (plan->calls > call) calls = call + 2;
        ck_assert_msg(status == IW_ERR_MEMORY || (status == IW_OK && result == right), "call %ld: status %d",
                      call, status);
        ck_assert_msg(plan->held == 0, "call %ld: %ld allocations are not freed", call, (long)plan->held);
    }
    ck_assert_int_gt(plan->failing, fewest);
    free(plan);
    return right;
}

#endif

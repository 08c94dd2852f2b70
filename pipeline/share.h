/* A pass whose bricks all ranks share. */
#ifndef IW_PIPELINE_SHARE_H
#define IW_PIPELINE_SHARE_H

#include "pipeline/pass.h"
#include "pipeline/ranks.h"

/* All ranks call this together. It opens and closes the round, whose items are bricks of the pass's grid. The
 * pass has no phase but `work`, which posts to the round. */
iw_status iw_share_pass(const iw_pass *pass, iw_round *round, const iw_ranks *ranks,
                        const iw_resources *resources, iw_error *err);

/* A pass with other work, within the memory of the one that comes next, so that both refuse the same limits.
 */
iw_pass iw_pass_before(const iw_pass *next, iw_phase_function *work, void *context);

#endif

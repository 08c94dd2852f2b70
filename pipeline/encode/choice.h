/* `--basis auto`: chooses between bicubic wavelets and cells for each surface, by its contour's roughness. */
#ifndef IW_PIPELINE_ENCODE_CHOICE_H
#define IW_PIPELINE_ENCODE_CHOICE_H

#include "coding/coding.h"
#include "pipeline/encode/prepare.h"
#include "pipeline/pass.h"
#include "pipeline/ranks.h"

/* Sets a coding for each surface. `next` is the pass that will code them, and `goals` has an entry for each
 * coding. A choice depends on the field, the surface's sieve and the goals alone. The bricks that it prepares
 * go into the stock, as far as they fit. All ranks call this together, and share the work. */
iw_status iw_choose_codings(const iw_pass *next, const iw_preparation *how, const iw_goal *goals,
                            const iw_ranks *ranks, const iw_resources *resources, iw_stock *stock,
                            iw_coding *codings, iw_error *err);

#endif

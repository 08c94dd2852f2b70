/* The overviews of a refined mesh. Each is the contour of the mesh without its finest levels, in a pass of
 * its own. */
#ifndef IW_PIPELINE_ENCODE_COARSER_H
#define IW_PIPELINE_ENCODE_COARSER_H

#include "pipeline/encode/assembly.h"
#include "pipeline/encode/sift.h"

/* All ranks call this together, once the leader's assembly has all bricks of `made`, which is for its one
 * isovalue. It adds the tiers that are worth their bytes. `gaps` says that samples are missing. */
iw_status iw_add_coarser_meshes(const iw_pass *made, bool gaps, const iw_settings *settings,
                                iw_assembly *assembly, const iw_ranks *ranks, const iw_resources *resources,
                                iw_error *err);

#endif

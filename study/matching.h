/* Finds each body again in the next step, one to one.
 *
 * A pair is judged by a likelihood ratio: how well the later body's place and size are predicted, against
 * finding some body there by chance. The place is predicted from the body's own past, from its neighbours, or
 * as at rest, and a pair gains if it leads on to a body in the step after, as in the multi-frame tracking of
 * Ouellette, Xu and Bodenschatz (2006). The first round assumes no scale for the errors. Later rounds take
 * the scales from the pairs of the round before, so that there is nothing to tune. */
#ifndef IW_STUDY_MATCHING_H
#define IW_STUDY_MATCHING_H

#include "study/snapshot.h"

typedef struct {
    uint32_t to;        /* or IW_NONE */
    iw_xyz move;        /* to there, or else where it should have gone */
    iw_xyz expected;    /* the move that its past or its neighbours suggest; without those, `move` */
    double uncertainty; /* of that, as a length */
} iw_match_of_body;

typedef struct {
    iw_match_of_body *bodies; /* of the earlier step; the caller frees them */
    double size_spread;       /* how much sizes change, in their `size_noise` */
} iw_matching;

/* Of surveyed snapshots at rising times; `after` may be null. False when out of memory. */
bool iw_match_bodies(const iw_snapshot *from, const iw_snapshot *to, const iw_snapshot *after,
                     iw_matching *matching);

#endif

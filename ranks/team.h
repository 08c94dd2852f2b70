/* The pipeline's iw_ranks, over a link. */
#ifndef IW_RANKS_TEAM_H
#define IW_RANKS_TEAM_H

#include "ranks/collective.h"
#include "ranks/desk.h"

typedef struct {
    iw_ranks ranks;
    iw_link link;
    /* Set it where nothing follows a failure but a second try after IW_ERR_INTERNAL. Any other then ends all
     * messages, and is the result of every later call. So a rank that fails may skip to its last agreement.
     */
    bool gives_up;

    iw_status failure; /* that it gave up at */
    iw_error cause;
    iw_desk desk;
    iw_status opening; /* of the round */
    iw_error obstacle;
    iw_hand hand;
    size_t played;
    pthread_mutex_t lock; /* over the parcel */
    union iw_parcel *parcel;
} iw_team;

/* The team must not move. It can agree even after this fails, and the caller closes it also then. */
iw_status iw_team_open(iw_team *team, const iw_channel *channel, iw_error *err);
void iw_team_close(iw_team *team);

/* Agrees, and then does as iw_link_combine. */
iw_status iw_team_combine(iw_team *team, iw_status status, iw_combination how, void *values, size_t count,
                          iw_error *err);

/* Says, on every rank, that each holds a part of the field. Only the leader asks whose a brick is. */
void iw_team_place_bricks(iw_team *team, int (*holder_of)(void *context, const iw_brick *brick),
                          void *context);

#endif

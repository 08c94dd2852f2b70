/* The leader's side of a round: it deals the items, takes what is posted, and answers questions. */
#ifndef IW_RANKS_DESK_H
#define IW_RANKS_DESK_H

#include "ranks/dealer.h"
#include "ranks/link.h"

/* A query's first number, and the others after it. */
enum {
    IW_DESK_CLAIM,  /* the reply is an iw_hand */
    IW_DESK_POST,   /* whether more of the message is to come */
    IW_DESK_WEIGH,  /* the brick and its weight */
    IW_DESK_ASK,    /* the question, and the offset in its answer; the reply is an iw_answer */
    IW_DESK_ABANDON /* that rank has failed */
};

typedef struct {
    size_t count;
    int64_t items[IW_MOST_DEALT];
} iw_hand;

typedef struct {
    iw_status status;
    size_t whole, size; /* the answer's bytes, and those that are here; or a failure's message */
    uint8_t bytes[IW_LINK_BYTES - 32];
} iw_answer;

/* Start it zeroed but for the dealer and the lock. After a failure anywhere it deals nothing more. */
typedef struct {
    iw_dealer dealer;
    pthread_mutex_t lock;
    iw_bytes *begun; /* each rank's message, while it comes in parts */
    bool closed;
    iw_status status; /* of receiving */
    iw_error err;
} iw_desk;

iw_status iw_desk_open(iw_desk *desk, const iw_round *round, iw_error *err);
void iw_desk_free(iw_desk *desk);

/* An iw_service, which the leader's own threads call too. */
size_t iw_desk_answer(void *context, const iw_query *query, void *reply);

/* Takes a whole message, as an iw_writer. It fails once any has. */
iw_status iw_desk_post(void *context, iw_span message, iw_error *err);

#endif

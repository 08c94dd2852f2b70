#include "ranks/team.h"

#include "core/alloc.h"

#include <string.h>

enum { LEADER = 0 };

typedef union iw_parcel {
    struct {
        iw_query query;
        uint8_t bytes[IW_LINK_BYTES];
    } post;
    iw_answer answer;
} parcel;

static iw_status recall(const iw_team *team, iw_error *err) {
    return iw_fail(err, team->failure, "%s", team->cause.message);
}

static iw_status remember(iw_team *team, iw_status status, const iw_error *err) {
    if (!team->gives_up || status == IW_OK || status == IW_ERR_INTERNAL) return status;
    team->cause = *err;
    return team->failure = status;
}

static iw_status agree(void *context, iw_status status, iw_error *err) {
    iw_team *team = context;
    return team->failure ? recall(team, err) : remember(team, iw_link_agree(&team->link, status, err), err);
}

static iw_status broadcast(void *context, iw_bytes *bytes, iw_error *err) {
    iw_team *team = context;
    return team->failure ? recall(team, err)
                         : remember(team, iw_link_broadcast(&team->link, bytes, err), err);
}

iw_status iw_team_combine(iw_team *team, iw_status status, iw_combination how, void *values, size_t count,
                          iw_error *err) {
    status = agree(team, status, err);
    if (status == IW_OK) iw_link_combine(&team->link, how, values, count);
    return status;
}

static void consult(iw_team *team, iw_query *query, void *reply, size_t room) {
    query->kind = IW_QUERY_DESK;
    if (team->ranks.rank == LEADER)
        (void)iw_desk_answer(&team->desk, query, reply);
    else
        iw_link_await(&team->link, iw_link_query(&team->link, LEADER, query, reply, room, true));
}

static bool claim(void *context, int64_t *index) {
    iw_team *team = context;
    if (team->opening != IW_OK) return false;
    if (team->played == team->hand.count) {
        consult(team, &(iw_query){.numbers = {IW_DESK_CLAIM}}, &team->hand, sizeof team->hand);
        team->played = 0;
    }
    if (team->hand.count > 0) *index = team->hand.items[team->played++];
    return team->hand.count > 0;
}

/* A failure to take it is the leader's, and shows when the round is closed. */
static iw_status post(void *context, iw_span message, iw_error *err) {
    iw_team *team = context;
    if (team->opening != IW_OK) return iw_fail(err, team->opening, "%s", team->obstacle.message);
    if (team->ranks.rank == LEADER) return iw_desk_post(&team->desk, message, err);
    pthread_mutex_lock(&team->lock);
    for (bool more = true; more;) {
        more = message.size > IW_LINK_BYTES;
        const size_t size = more ? IW_LINK_BYTES : message.size;
        team->parcel->post.query = (iw_query){.size = (uint32_t)size, .numbers = {IW_DESK_POST, more}};
        if (size) memcpy(team->parcel->post.bytes, message.data, size);
        consult(team, &team->parcel->post.query, &(char){0}, 1);
        message = (iw_span){message.data + size, message.size - size};
    }
    pthread_mutex_unlock(&team->lock);
    return IW_OK;
}

static iw_status ask(void *context, const int64_t question[2], iw_bytes *reply, iw_error *err) {
    iw_team *team = context;
    iw_answer *answer = &team->parcel->answer;
    pthread_mutex_lock(&team->lock);
    size_t done = 0;
    do {
        consult(team, &(iw_query){.numbers = {IW_DESK_ASK, question[0], question[1], (int64_t)done}}, answer,
                sizeof *answer);
        iw_bytes_append(reply, answer->bytes, answer->size);
        done += answer->size;
    } while (answer->status == IW_OK && done < answer->whole);
    const iw_status status = answer->status != IW_OK ? iw_fail(err, answer->status, "%s", answer->bytes)
                             : reply->failed         ? iw_fail_memory(err)
                                                     : IW_OK;
    pthread_mutex_unlock(&team->lock);
    return status;
}

static void weigh(void *context, int64_t brick, uint64_t weight) {
    consult(context, &(iw_query){.numbers = {IW_DESK_WEIGH, brick, (int64_t)weight}}, &(char){0}, 1);
}

static void open_round(void *context, iw_round *round) {
    iw_team *team = context;
    round->claims = (iw_claims){claim, team};
    round->post = (iw_writer){post, team};
    team->played = team->hand.count = 0;
    iw_error *err = &team->obstacle;
    team->opening =
        agree(team, team->ranks.rank == LEADER ? iw_desk_open(&team->desk, round, err) : IW_OK, err);
}

static iw_status close_round(void *context, iw_round *round, iw_status status, iw_error *err) {
    (void)round;
    iw_team *team = context;
    if (team->opening != IW_OK) return iw_fail(err, team->opening, "%s", team->obstacle.message);
    if (status != IW_OK) consult(team, &(iw_query){.numbers = {IW_DESK_ABANDON}}, &(char){0}, 1);
    status = agree(team, status, err);
    if (status != IW_OK) return status;
    /* Only now have all messages come. */
    const iw_desk *desk = &team->desk;
    return agree(team, desk->status == IW_OK ? IW_OK : iw_fail(err, desk->status, "%s", desk->err.message),
                 err);
}

iw_status iw_team_open(iw_team *team, const iw_channel *channel, iw_error *err) {
    *team = (iw_team){
        .ranks = {channel->rank, channel->count, team, agree, broadcast, open_round, close_round, ask, NULL},
        .desk = {.dealer.ranks = channel->count, .lock = PTHREAD_MUTEX_INITIALIZER},
        .lock = PTHREAD_MUTEX_INITIALIZER};
    const bool room = iw_link_open(&team->link, channel) && IW_NEW(team->parcel, 1);
    team->link.services[IW_QUERY_DESK] = (iw_service){iw_desk_answer, &team->desk};
    return room ? IW_OK : iw_fail_memory(err);
}

void iw_team_place_bricks(iw_team *team, int (*holder_of)(void *context, const iw_brick *brick),
                          void *context) {
    team->desk.dealer.holder_of = holder_of;
    team->desk.dealer.context = context;
    team->ranks.weigh = weigh;
}

void iw_team_close(iw_team *team) {
    iw_link_close(&team->link);
    iw_desk_free(&team->desk);
    iw_free(team->parcel);
    pthread_mutex_destroy(&team->lock);
}

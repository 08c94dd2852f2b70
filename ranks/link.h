/* One rank's messages. Any thread may query another rank, but only the one in iw_link_serve uses the channel.
 * It also answers the others' queries, so they need not wait for this rank's work.
 *
 * No message is longer than a buffer that is there from the start. So a rank that runs out of memory still
 * takes and answers all, and none hangs. */
#ifndef IW_RANKS_LINK_H
#define IW_RANKS_LINK_H

#include "core/bytes.h"
#include "include/isowave.h"

#include <pthread.h>

enum { IW_LINK_BYTES = 1 << 19 }; /* the most in a message, besides a query's head */

typedef enum { IW_QUERY_END, IW_QUERY_DESK, IW_QUERY_SAMPLES, IW_QUERY_KINDS } iw_query_kind;

/* The head of a query, which `size` bytes follow. The link sets `from` and `tag`. */
typedef struct {
    iw_query_kind kind;
    uint32_t size;
    int64_t numbers[8];
    int32_t from, tag;
} iw_query;

/* `answer` fills `reply`, which has IW_LINK_BYTES, and returns the bytes that it used. */
typedef struct {
    size_t (*answer)(void *context, const iw_query *query, void *reply);
    void *context;
} iw_service;

typedef struct {
    enum { IW_SLOT_FREE, IW_SLOT_QUEUED, IW_SLOT_MOVING, IW_SLOT_DONE } state;
    int peer, tag;
    void *data;
    size_t size;
} iw_transfer;

typedef struct {
    iw_channel channel;
    iw_service services[IW_QUERY_KINDS]; /* set each before the agreement that comes before its queries */
    uint8_t *buffers;
    pthread_mutex_t lock;
    pthread_cond_t queued, finished;
    iw_transfer transfers[IW_CHANNEL_SLOTS];
    int waiting; /* threads */
    bool served, dismissed;
} iw_link;

/* False when out of memory. Even then the link can send and receive, as long as no rank queries it. */
bool iw_link_open(iw_link *link, const iw_channel *channel);
void iw_link_close(iw_link *link);

/* Set `served` before another thread uses the link, and then call this. It returns after iw_link_dismiss,
 * which must wait until no rank has queries left. Without `served`, the one thread moves its own messages. */
void iw_link_serve(iw_link *link);
void iw_link_dismiss(iw_link *link);

/* Starts a query to another rank, and returns its ticket. Both buffers stay the link's until iw_link_await. A
 * caller that has tickets already must not be `patient`, and then gets -1 if too many are out. */
int iw_link_query(iw_link *link, int to, iw_query *query, void *reply, size_t room, bool patient);
void iw_link_await(iw_link *link, int ticket);

/* Messages between two ranks that both expect them, for one thread at a time. They arrive in order. */
void iw_link_send(iw_link *link, int to, const void *data, size_t size);
void iw_link_receive(iw_link *link, int from, void *data, size_t room);

#endif

#include "ranks/link.h"

#include "core/alloc.h"
#include "io/machine/machine.h"

#include <math.h>
#include <time.h>

/* A line is two slots: an even one that sends, and the next, which receives. The first lines send replies,
 * and line 0 receives the queries. Each of the others gets its replies under a tag of its own. */
enum { LINES = IW_CHANNEL_SLOTS / 2, REPLY_LINES = 4, INBOX = 1 };
enum { TAG_QUERY, TAG_EXPECTED };

/* MPI has no way to sleep until a message comes, and spinning would take a core from the work. So the pause
 * between two looks is a share of the time since anything happened. These are in seconds. */
static const double PAUSE_SHARE = 0.25, LEAST_PAUSE = 30e-6, MOST_IDLE_PAUSE = 250e-6, MOST_BUSY_PAUSE = 3e-3;

static const size_t INBOX_BYTES = sizeof(iw_query) + IW_LINK_BYTES;

bool iw_link_open(iw_link *link, const iw_channel *channel) {
    *link = (iw_link){.channel = *channel,
                      .lock = PTHREAD_MUTEX_INITIALIZER,
                      .queued = PTHREAD_COND_INITIALIZER,
                      .finished = PTHREAD_COND_INITIALIZER};
    return IW_NEW(link->buffers, INBOX_BYTES + (size_t)REPLY_LINES * IW_LINK_BYTES);
}

void iw_link_close(iw_link *link) {
    iw_free(link->buffers);
    pthread_cond_destroy(&link->queued);
    pthread_cond_destroy(&link->finished);
    pthread_mutex_destroy(&link->lock);
}

static void queue(iw_link *link, int slot, int peer, int tag, const void *data, size_t size) {
    link->transfers[slot] = (iw_transfer){IW_SLOT_QUEUED, peer, tag, (void *)data, size};
}

static bool is_under_way(const iw_link *link, int slot) {
    return link->transfers[slot].state == IW_SLOT_QUEUED || link->transfers[slot].state == IW_SLOT_MOVING;
}

/* Starts and ends what it can. False if nothing changed. Receiving comes first, so a reply is expected. */
static bool move(iw_link *link) {
    const iw_channel *channel = &link->channel;
    bool moved = false, finished = false;
    for (int slot = IW_CHANNEL_SLOTS; slot-- > 0;) {
        iw_transfer *one = &link->transfers[slot];
        if (one->state == IW_SLOT_QUEUED) {
            if (slot % 2)
                channel->receive(channel->context, slot, one->peer, one->tag, one->data, one->size);
            else
                channel->send(channel->context, slot, one->peer, one->tag, one->data, one->size);
            one->state = IW_SLOT_MOVING;
            moved = true;
        }
        if (one->state != IW_SLOT_MOVING || !channel->finished(channel->context, slot)) continue;
        one->state = IW_SLOT_DONE;
        moved = true;
        finished |= slot >= 2 * REPLY_LINES && !is_under_way(link, slot ^ 1);
    }
    if (finished) pthread_cond_broadcast(&link->finished);
    return moved;
}

static void pause_since(iw_link *link, double last) {
    const double pause = fmin(fmax((iw_seconds() - last) * PAUSE_SHARE, LEAST_PAUSE),
                              link->waiting > 0 ? MOST_IDLE_PAUSE : MOST_BUSY_PAUSE);
    struct timespec end = {0};
    (void)clock_gettime(CLOCK_REALTIME, &end);
    end.tv_nsec += (long)(pause * 1e9);
    end.tv_sec += end.tv_nsec / 1000000000;
    end.tv_nsec %= 1000000000;
    (void)pthread_cond_timedwait(&link->queued, &link->lock, &end);
}

static bool is_replying(const iw_link *link) {
    bool any = false;
    for (int line = 0; line < REPLY_LINES; line++) any |= is_under_way(link, 2 * line);
    return any;
}

/* Every reply is expected, so a line for the next one always comes free. */
static bool answer(iw_link *link) {
    int line = 0;
    while (line < REPLY_LINES && is_under_way(link, 2 * line)) line++;
    const iw_query *query = (const void *)link->buffers;
    if (link->transfers[INBOX].state != IW_SLOT_DONE || line == REPLY_LINES || query->kind == IW_QUERY_END)
        return false;
    uint8_t *reply = link->buffers + INBOX_BYTES + (size_t)line * IW_LINK_BYTES;
    pthread_mutex_unlock(&link->lock);
    const iw_service *service = &link->services[query->kind];
    const size_t size = service->answer(service->context, query, reply);
    pthread_mutex_lock(&link->lock);
    queue(link, 2 * line, query->from, query->tag, reply, size);
    queue(link, INBOX, IW_ANY_RANK, TAG_QUERY, link->buffers, INBOX_BYTES);
    return true;
}

void iw_link_serve(iw_link *link) {
    pthread_mutex_lock(&link->lock);
    if (link->buffers) queue(link, INBOX, IW_ANY_RANK, TAG_QUERY, link->buffers, INBOX_BYTES);
    for (double last = iw_seconds(); !link->dismissed || is_under_way(link, INBOX) || is_replying(link);) {
        const bool moved = move(link);
        if (answer(link) || moved)
            last = iw_seconds();
        else
            pause_since(link, last);
    }
    pthread_mutex_unlock(&link->lock);
}

/* Returns with the lock held, unless it gives -1. */
static int take_line(iw_link *link, bool patient) {
    pthread_mutex_lock(&link->lock);
    for (;;) {
        for (int line = REPLY_LINES; line < LINES; line++)
            if (link->transfers[2 * line].state == IW_SLOT_FREE &&
                link->transfers[2 * line + 1].state == IW_SLOT_FREE)
                return line;
        if (!patient) break;
        pthread_cond_wait(&link->finished, &link->lock);
    }
    pthread_mutex_unlock(&link->lock);
    return -1;
}

static int hand_over(iw_link *link, int line) {
    pthread_mutex_unlock(&link->lock);
    pthread_cond_signal(&link->queued);
    return line;
}

void iw_link_await(iw_link *link, int ticket) {
    pthread_mutex_lock(&link->lock);
    link->waiting++;
    for (double last = iw_seconds(); is_under_way(link, 2 * ticket) || is_under_way(link, 2 * ticket + 1);)
        if (link->served)
            pthread_cond_wait(&link->finished, &link->lock);
        else if (!move(link))
            pause_since(link, last);
    link->waiting--;
    link->transfers[2 * ticket].state = link->transfers[2 * ticket + 1].state = IW_SLOT_FREE;
    pthread_cond_broadcast(&link->finished);
    pthread_mutex_unlock(&link->lock);
}

int iw_link_query(iw_link *link, int to, iw_query *query, void *reply, size_t room, bool patient) {
    const int line = take_line(link, patient);
    if (line < 0) return line;
    query->from = link->channel.rank;
    query->tag = line;
    queue(link, 2 * line + 1, to, line, reply, room);
    queue(link, 2 * line, to, TAG_QUERY, query, sizeof *query + query->size);
    return hand_over(link, line);
}

static void transfer(iw_link *link, bool receives, int peer, int tag, const void *data, size_t size) {
    const int line = take_line(link, true);
    queue(link, 2 * line + receives, peer, tag, data, size);
    iw_link_await(link, hand_over(link, line));
}

void iw_link_send(iw_link *link, int to, const void *data, size_t size) {
    transfer(link, false, to, TAG_EXPECTED, data, size);
}

void iw_link_receive(iw_link *link, int from, void *data, size_t room) {
    transfer(link, true, from, TAG_EXPECTED, data, room);
}

/* A query to itself ends the receiving, so that the channel need not cancel. */
void iw_link_dismiss(iw_link *link) {
    const iw_query end = {.kind = IW_QUERY_END};
    if (link->buffers) transfer(link, false, link->channel.rank, TAG_QUERY, &end, sizeof end);
    pthread_mutex_lock(&link->lock);
    link->dismissed = true;
    pthread_cond_signal(&link->queued);
    pthread_mutex_unlock(&link->lock);
}

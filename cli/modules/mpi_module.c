/* Ranks talk to the leader only: they ask it for items and post it their results. On the leader a thread of
 * its own answers, so that its other threads work like any rank's. Nothing spins while it waits, since ranks
 * share cores with their threads. MPI's own failures end the whole job, as is its default. */
#include "cli/modules/mpi.h"

#include "cli/modules/module.h"
#include "core/alloc.h"
#include "io/container/wire.h"

#include <limits.h>
#include <mpi.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <time.h>

enum { TAG_ASK = 1, TAG_ITEM, TAG_POST, TAG_DONE };
enum { LEADER = 0, NO_ITEM = -1 };

/* The leader's side of a round. After a failure anywhere it hands out nothing more. */
typedef struct {
    const iw_round *round;
    pthread_mutex_t receiving;
    pthread_t server;
    _Atomic int64_t next;
    iw_status status; /* of receiving */
    iw_error err;
} desk;

typedef struct {
    int rank, count;
    pthread_mutex_t calls; /* MPI is asked to take calls from one thread at a time only */
    desk desk;
} world;

/* Sleeps a little longer each time, up to a millisecond. */
static void back_off(long *nanoseconds) {
    *nanoseconds = *nanoseconds < 1000000 ? *nanoseconds + *nanoseconds / 2 + 10000 : *nanoseconds;
    (void)nanosleep(&(struct timespec){.tv_nsec = *nanoseconds}, NULL);
}

/* Called with the lock held, and releases it. */
static void complete(world *all, MPI_Request *request) {
    int done = 0;
    for (long pause = 0;
         MPI_Request_get_status(*request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done;) {
        pthread_mutex_unlock(&all->calls);
        back_off(&pause);
        pthread_mutex_lock(&all->calls);
    }
    MPI_Wait(request, MPI_STATUS_IGNORE);
    pthread_mutex_unlock(&all->calls);
}

static _Noreturn void give_up(const world *all, const char *cause) {
    (void)fprintf(stderr, "isowave: rank %d: %s; ending the job\n", all->rank, cause);
    MPI_Abort(MPI_COMM_WORLD, 1);
    abort();
}

static int count_of(const world *all, size_t bytes) {
    if (bytes > INT_MAX) give_up(all, "a message is too long for MPI");
    return (int)bytes;
}

static void send_bytes(world *all, int to, int tag, const void *data, size_t size) {
    MPI_Request request;
    pthread_mutex_lock(&all->calls);
    MPI_Isend(data, count_of(all, size), MPI_BYTE, to, tag, MPI_COMM_WORLD, &request);
    complete(all, &request);
}

static void receive_bytes(world *all, int from, int tag, void *data, size_t size) {
    MPI_Request request;
    pthread_mutex_lock(&all->calls);
    MPI_Irecv(data, count_of(all, size), MPI_BYTE, from, tag, MPI_COMM_WORLD, &request);
    complete(all, &request);
}

static void spread(world *all, int from, void *data, size_t size) {
    MPI_Request request;
    pthread_mutex_lock(&all->calls);
    MPI_Ibcast(data, count_of(all, size), MPI_BYTE, from, MPI_COMM_WORLD, &request);
    complete(all, &request);
}

static int least_of_all(world *all, int mine) {
    int least = mine;
    MPI_Request request;
    pthread_mutex_lock(&all->calls);
    MPI_Iallreduce(&mine, &least, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD, &request);
    complete(all, &request);
    return least;
}

static iw_status agree(void *context, iw_status status, iw_error *err) {
    world *all = context;
    const int failed = least_of_all(all, status == IW_OK ? all->count : all->rank);
    if (failed == all->count) return IW_OK;
    if (failed == all->rank && failed != LEADER) iw_error_prefix(err, "rank %d", failed);
    spread(all, failed, &status, sizeof status);
    spread(all, failed, err, sizeof *err);
    return status;
}

static iw_status broadcast(void *context, iw_bytes *bytes, iw_error *err) {
    world *all = context;
    spread(all, LEADER, &bytes->size, sizeof bytes->size);
    const bool room = !bytes->failed && IW_RESERVE(bytes->data, bytes->capacity, bytes->size);
    if (!room) bytes->size = 0;
    const iw_status status = agree(all, room ? IW_OK : iw_fail_memory(err), err);
    if (status == IW_OK && bytes->size > 0) spread(all, LEADER, bytes->data, bytes->size);
    return status;
}

static bool claim_here(void *context, int64_t *index) {
    desk *leader = context;
    const int64_t next = leader->next++;
    *index = next < leader->round->count ? next : NO_ITEM;
    return *index != NO_ITEM;
}

static void close_desk(desk *leader) {
    leader->next = leader->round->count;
}

static iw_status post_here(void *context, iw_span message, iw_error *err) {
    desk *leader = context;
    pthread_mutex_lock(&leader->receiving);
    if (leader->status == IW_OK)
        leader->status = leader->round->receive(leader->round->context, message, &leader->err);
    const iw_status status =
        leader->status == IW_OK ? IW_OK : iw_fail(err, leader->status, "%s", leader->err.message);
    pthread_mutex_unlock(&leader->receiving);
    if (status != IW_OK) close_desk(leader);
    return status;
}

static MPI_Status await_message(world *all, iw_bytes *message) {
    MPI_Status envelope;
    int found = 0, size = 0;
    for (long pause = 0; !found;) {
        pthread_mutex_lock(&all->calls);
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, &envelope);
        if (found) MPI_Get_count(&envelope, MPI_BYTE, &size);
        pthread_mutex_unlock(&all->calls);
        if (!found) back_off(&pause);
    }
    if (!IW_RESERVE(message->data, message->capacity, (size_t)size)) give_up(all, "out of memory");
    message->size = (size_t)size;
    receive_bytes(all, envelope.MPI_SOURCE, envelope.MPI_TAG, message->data, message->size);
    return envelope;
}

/* A rank's messages arrive in order, so its last says that all have. */
static void *serve(void *context) {
    world *all = context;
    desk *leader = &all->desk;
    iw_bytes message = {0};
    for (int working = all->count - 1; working > 0;) {
        const MPI_Status envelope = await_message(all, &message);
        int64_t index = NO_ITEM;
        if (envelope.MPI_TAG == TAG_ASK) {
            (void)claim_here(leader, &index);
            send_bytes(all, envelope.MPI_SOURCE, TAG_ITEM, &index, sizeof index);
        } else if (envelope.MPI_TAG == TAG_POST) {
            (void)post_here(leader, iw_bytes_span(&message), NULL);
        } else {
            working--;
            close_desk(leader); /* that rank found nothing left, or failed */
        }
    }
    iw_bytes_free(&message);
    return NULL;
}

static bool claim_there(void *context, int64_t *index) {
    send_bytes(context, LEADER, TAG_ASK, NULL, 0);
    receive_bytes(context, LEADER, TAG_ITEM, index, sizeof *index);
    return *index != NO_ITEM;
}

static iw_status post_there(void *context, iw_span message, iw_error *err) {
    (void)err;
    send_bytes(context, LEADER, TAG_POST, message.data, message.size);
    return IW_OK;
}

static void open_round(void *context, iw_round *round) {
    world *all = context;
    desk *leader = &all->desk;
    const bool leads = all->rank == LEADER;
    round->claims = leads ? (iw_claims){claim_here, leader} : (iw_claims){claim_there, all};
    round->post = leads ? (iw_writer){post_here, leader} : (iw_writer){post_there, all};
    *leader = (desk){round, PTHREAD_MUTEX_INITIALIZER, .status = IW_OK};
    if (leads && pthread_create(&leader->server, NULL, serve, all) != 0)
        give_up(all, "cannot start a thread");
}

static iw_status close_round(void *context, iw_round *round, iw_status status, iw_error *err) {
    (void)round;
    world *all = context;
    desk *leader = &all->desk;
    if (all->rank == LEADER) {
        close_desk(leader);
        pthread_join(leader->server, NULL);
        if (leader->status != IW_OK) status = iw_fail(err, leader->status, "%s", leader->err.message);
    } else {
        send_bytes(all, LEADER, TAG_DONE, NULL, 0);
    }
    return agree(all, status, err);
}

static bool all_say_the_same(world *all, int count, char **words) {
    uint32_t crc = 0;
    for (int i = 1; i < count; i++)
        crc = iw_crc32(crc, (iw_span){(const uint8_t *)words[i], strlen(words[i]) + 1});
    const int mine = (int)(crc >> 1), least = least_of_all(all, mine);
    return least == -least_of_all(all, -mine);
}

static void end(iw_ranks *ranks) {
    (void)least_of_all(ranks->context, 0); /* so that no rank's exit cuts off the leader's last words */
    MPI_Finalize();
    iw_free(ranks->context);
    *ranks = IW_ALONE;
}

static iw_status start(int count, char **words, iw_ranks *ranks, iw_error *err) {
    world *all = NULL;
    if (!IW_NEW(all, 1)) return iw_fail_memory(err);
    *all = (world){.calls = PTHREAD_MUTEX_INITIALIZER};
    int provided = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &all->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &all->count);
    ranks->context = all;
    if (provided < MPI_THREAD_SERIALIZED) give_up(all, "this MPI library cannot be called from threads");
    if (all->count > 1 && all_say_the_same(all, count, words))
        *ranks = (iw_ranks){all->rank, all->count, all, agree, broadcast, open_round, close_round};
    if (all->count == 1) end(ranks); /* the launcher is another MPI's */
    return IW_OK;
}

IW_EXPORTED const iw_mpi_module iw_module = {start, end};

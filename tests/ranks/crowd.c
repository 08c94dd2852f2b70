#include "tests/ranks/crowd.h"

#include "core/random.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

void set_keys(iw_encoder *encoder, const char *settings) {
    char words[512], *rest = words;
    (void)snprintf(words, sizeof words, "%s", settings);
    while (rest && *rest) {
        char *value = strsep(&rest, " ");
        const char *key = strsep(&value, "=");
        expect_ok(iw_encoder_set(encoder, key, value, &err));
    }
}

crowd *crowd_of(int count, const char *settings) {
    crowd *all = calloc(1, sizeof *all);
    all->count = count;
    for (int rank = 0; rank < count; rank++) {
        expect_ok(iw_encoder_create(&all->encoders[rank], &err));
        set_keys(all->encoders[rank], "threads=1");
        set_keys(all->encoders[rank], settings);
    }
    return all;
}

void crowd_free(crowd *all) {
    for (int rank = 0; rank < all->count; rank++) iw_encoder_destroy(all->encoders[rank]);
    for (size_t i = 0; i < all->copy_count; i++) free(all->copies[i]);
    free(all);
}

void lend_box(crowd *all, int rank, const char *attribute, formula f, int level, iw_box box) {
    ck_assert_uint_lt(all->copy_count, MOST_COPIES);
    const size_t layout = all->copy_count, count = iw_box_count(&box);
    float *first = all->copies[all->copy_count++] = malloc(count * sizeof *first);
    int64_t size[3], strides[3], at[3];
    for (int64_t k = 0, stride = 1; k < 3; k++) {
        const size_t axis = ((size_t)k + layout) % 3;
        const bool backwards = layout % 4 == (size_t)k + 1;
        size[axis] = box.high[axis] - box.low[axis];
        strides[axis] = backwards ? -stride : stride;
        if (backwards) first += stride * (size[axis] - 1);
        stride *= size[axis];
    }
    for (size_t n = 0; n < count; n++) {
        iw_box_nth(&box, n, at);
        double place[3];
        int64_t offset = 0;
        for (int axis = 0; axis < 3; axis++) {
            place[axis] = ((double)at[axis] + 0.5) / (1 << level) - 0.5;
            offset += (at[axis] - box.low[axis]) * strides[axis];
        }
        first[offset] = (float)f(place[0], place[1], place[2]);
    }
    for (int axis = 0; axis < 3; axis++) strides[axis] *= (int64_t)sizeof *first;
    expect_ok(iw_encoder_add_refined_block(all->encoders[rank], attribute, IW_FLOAT32, level, box.low, size,
                                           first, strides, &err));
}

static void cut(crowd *all, const char *attribute, formula f, const iw_box *grid, iw_box box, int boxes,
                uint64_t *seed) {
    const int axis = (int)(iw_random(seed) % 3);
    if (boxes > 1 && iw_box_size(&box, axis) > 1) {
        iw_box upper = box;
        upper.low[axis] = box.high[axis] =
            box.low[axis] + 1 + (int64_t)(iw_random(seed) % (iw_box_size(&box, axis) - 1));
        cut(all, attribute, f, grid, box, boxes / 2, seed);
        cut(all, attribute, f, grid, upper, boxes - boxes / 2, seed);
        return;
    }
    box.high[axis] += (int64_t)(iw_random(seed) % 3);
    lend_box(all, (int)(iw_random(seed) % (uint64_t)all->count), attribute, f, 0, iw_box_meet(&box, grid));
}

void lend_at_random(crowd *all, const char *attribute, formula f, const int64_t size[3], int boxes,
                    uint64_t seed) {
    const iw_box grid = iw_box_of(size);
    cut(all, attribute, f, &grid, grid, boxes, &seed);
}

/* A send ends only once it is received, which is the least that MPI promises. */
typedef struct {
    bool open, sends;
    int peer, tag;
    void *data;
    size_t size;
    uint64_t turn;
} transfer;

typedef struct {
    struct wiring *wiring;
    int rank;
    pthread_t thread;
    const char *path;
    transfer slots[IW_CHANNEL_SLOTS];
    iw_status status;
    iw_error err;
} member;

typedef struct wiring {
    crowd *all;
    rank_act *act;
    pthread_mutex_t lock;
    uint64_t turns;
    const char *fault;
    member members[MOST_RANKS];
} wiring;

static _Thread_local const member *caller;

static bool fits(const transfer *sending, int from, const transfer *receiving, int to) {
    return sending->sends && !receiving->sends && sending->tag == receiving->tag && sending->peer == to &&
           (receiving->peer == from || receiving->peer == IW_ANY_RANK);
}

static void begin(member *self, int slot, transfer own) {
    wiring *net = self->wiring;
    pthread_mutex_lock(&net->lock);
    if (caller != self) net->fault = "another thread used the channel";
    if (self->slots[slot].open || own.size > 1 << 20 || own.tag >= IW_CHANNEL_SLOTS)
        net->fault = "a transfer is out of bounds";
    if (own.sends) net->all->sent[self->rank] += own.size;
    transfer *match = NULL;
    for (int rank = 0; rank < net->all->count; rank++)
        for (transfer *other = net->members[rank].slots; other < net->members[rank].slots + IW_CHANNEL_SLOTS;
             other++)
            if (other->open && (fits(&own, self->rank, other, rank) || fits(other, rank, &own, self->rank)) &&
                (!match || other->turn < match->turn))
                match = other;
    own.open = !match;
    own.turn = net->turns++;
    self->slots[slot] = own;
    if (match) {
        const transfer *from = own.sends ? &own : match, *to = own.sends ? match : &own;
        if (from->size > to->size)
            net->fault = "a message is too long";
        else
            memcpy(to->data, from->data, from->size);
        match->open = false;
    }
    pthread_mutex_unlock(&net->lock);
}

static void start_sending(void *context, int slot, int to, int tag, const void *data, size_t size) {
    begin(context, slot,
          (transfer){.sends = true, .peer = to, .tag = tag, .data = (void *)data, .size = size});
}

static void start_receiving(void *context, int slot, int from, int tag, void *data, size_t size) {
    begin(context, slot, (transfer){.peer = from, .tag = tag, .data = data, .size = size});
}

static int finished(void *context, int slot) {
    member *self = context;
    pthread_mutex_lock(&self->wiring->lock);
    const bool open = self->slots[slot].open;
    pthread_mutex_unlock(&self->wiring->lock);
    return !open;
}

static void *take_part(void *context) {
    member *self = context;
    const crowd *all = self->wiring->all;
    const iw_channel channel = {self->rank, all->count, self, start_sending, start_receiving, finished};
    caller = self;
    self->status = self->wiring->act(all->encoders[self->rank], &channel, self->path, &self->err);
    return NULL;
}

iw_status act_together(crowd *all, rank_act *act, const char *path) {
    wiring net = {all, act, .lock = PTHREAD_MUTEX_INITIALIZER};
    memset(all->sent, 0, sizeof all->sent);
    for (int rank = 0; rank < all->count; rank++)
        net.members[rank] = (member){&net, rank, .path = all->paths[rank] ? all->paths[rank] : path};
    int failures = 0;
    for (member *one = net.members; one < net.members + all->count; one++)
        failures += pthread_create(&one->thread, NULL, take_part, one) != 0;
    for (member *one = net.members; one < net.members + all->count && !failures; one++)
        pthread_join(one->thread, NULL);
    for (member *one = net.members; one < net.members + all->count; one++) {
        if (one->status != net.members->status || strcmp(one->err.message, net.members->err.message) != 0)
            net.fault = "the ranks ended differently";
        for (int slot = 0; slot < IW_CHANNEL_SLOTS; slot++)
            if (one->slots[slot].open) net.fault = "a transfer is left open";
    }
    if (failures || net.fault)
        ck_abort_msg("%s: %s", failures ? "no thread" : net.fault, net.members->err.message);
    all->err = net.members->err;
    return net.members->status;
}

#include "pipeline/schedule.h"

#include "core/alloc.h"

#include <omp.h>
#include <pthread.h>
#include <string.h>

enum { CACHE_LINE = 64 };

typedef struct {
    iw_item item;
    int64_t turn; /* its place in the order of beginning */
    iw_phase phase;
    bool used, running;
} slot;

/* The lock guards all but the schedule, and the item of a slot that is running. */
typedef struct {
    const iw_schedule *schedule;
    pthread_mutex_t lock;
    slot *slots;
    size_t stride; /* of an item's state and input */
    int workers;
    int64_t begun, ordered, done;
    bool exhausted;
    size_t held_bytes;
    int holders;
    iw_status status;
    iw_error *err;
} team;

/* Size counts only within a window's worth of items, so that none waits for ever. */
static bool works_before(const iw_schedule *schedule, const slot *a, const slot *b) {
    const bool by_size = schedule->largest_first && a->turn / schedule->window == b->turn / schedule->window;
    return by_size && a->item.bytes != b->item.bytes ? a->item.bytes > b->item.bytes : a->turn < b->turn;
}

static int64_t longest_waiting(const team *all) {
    int64_t turn = all->begun;
    for (const slot *one = all->slots; one < all->slots + all->schedule->window; one++)
        if (one->used && one->phase + one->running <= IW_PHASE_WORK && one->turn < turn) turn = one->turn;
    return turn;
}

/* Small items may pass one that waits for memory, but not for long. */
static bool may_work(const team *all, const slot *one, int64_t first_turn) {
    const int64_t lead = all->schedule->phases[IW_PHASE_IN_ORDER] ? 0 : 4 * (int64_t)all->schedule->window;
    if (one->turn > first_turn + lead) return false;
    return all->holders == 0 || all->held_bytes + one->item.bytes <= all->schedule->budget;
}

static slot *begin_item(team *all, slot *empty) {
    const iw_claims *claims = &all->schedule->claims;
    int64_t index = all->begun;
    if (!all->exhausted)
        all->exhausted =
            claims->next ? !claims->next(claims->context, &index) : index >= all->schedule->count;
    if (all->exhausted) return NULL;
    *empty = (slot){.item = {.index = index, .state = empty->item.state, .input = empty->item.input},
                    .turn = all->begun++,
                    .used = true};
    memset(empty->item.state, 0, all->stride);
    return empty;
}

static slot *choose(team *all) {
    const int64_t first_turn = longest_waiting(all);
    slot *empty = NULL, *work = NULL;
    for (slot *one = all->slots; one < all->slots + all->schedule->window; one++) {
        if (!one->used) empty = one;
        if (!one->used || one->running) continue;
        if (one->phase == IW_PHASE_FINISH) return one;
        if (one->phase == IW_PHASE_IN_ORDER) {
            if (!all->schedule->phases[IW_PHASE_IN_ORDER] || one->turn == all->ordered) return one;
        } else if (may_work(all, one, first_turn)) {
            if (one->item.bytes == 0) return one;
            if (!work || works_before(all->schedule, one, work)) work = one;
        }
    }
    slot *fresh = empty && (!work || all->schedule->largest_first) ? begin_item(all, empty) : NULL;
    return fresh ? fresh : work;
}

/* The slot whose phase should run now, marked as running; or null. */
static slot *take(team *all) {
    if (all->status == IW_OK && iw_should_stop(&all->schedule->monitor))
        all->status = iw_fail(all->err, IW_ERR_CANCELLED, "stopped on request");
    slot *one = all->status == IW_OK ? choose(all) : NULL;
    if (!one) return NULL;
    one->running = true;
    if (one->phase == IW_PHASE_WORK) {
        all->holders++;
        all->held_bytes += one->item.bytes;
    }
    return one;
}

static void advance(team *all, slot *one) {
    const iw_monitor *monitor = &all->schedule->monitor;
    all->ordered += one->phase == IW_PHASE_IN_ORDER;
    if (++one->phase < IW_PHASES) return;
    one->used = false;
    all->holders--;
    all->held_bytes -= one->item.bytes;
    all->done++;
    if (monitor->progress) monitor->progress(monitor->context, all->done, all->schedule->count);
}

/* Runs a slot's phase, and returns with the lock held. */
static void run_phase(team *all, slot *one) {
    const iw_schedule *schedule = all->schedule;
    iw_error err;
    err.message[0] = 0;
    const iw_feed *feed = &schedule->feed;
    const bool fed = feed->read && one->phase == IW_PHASE_PREPARE;
    iw_phase_function *run = fed ? feed->read : schedule->phases[one->phase];
    const iw_status status = run ? run(fed ? feed->context : schedule->context, &one->item, &err) : IW_OK;
    if (one->phase == IW_PHASE_WORK && feed->release) feed->release(feed->context, &one->item);
    if (status == IW_OK && one->phase == IW_PHASE_FINISH && schedule->release)
        schedule->release(schedule->context, &one->item);
    pthread_mutex_lock(&all->lock);
    one->running = false;
    if (status == IW_OK)
        advance(all, one);
    else if (all->status == IW_OK)
        all->status = iw_fail(all->err, status, "%s", err.message);
}

static void work(team *all, slot *one);

/* Called with the lock held, and releases it. Starts a worker on each phase that an idle thread could run. */
static void hire(team *all) {
    while (all->workers < all->schedule->threads) {
        slot *one = take(all);
        if (!one) break;
        all->workers++;
        pthread_mutex_unlock(&all->lock);
#pragma omp task
        work(all, one);
        pthread_mutex_lock(&all->lock);
    }
    pthread_mutex_unlock(&all->lock);
}

static void work(team *all, slot *one) {
    while (one) {
        run_phase(all, one);
        one = take(all);
        all->workers -= !one;
        hire(all);
    }
}

/* The caller works too: while it waits, OpenMP would not let it help with the tasks that others' phases
 * start. */
static void start(team *all) {
    pthread_mutex_lock(&all->lock);
    slot *first = take(all);
    all->workers += first != NULL;
    hire(all);
    work(all, first);
}

static size_t padded(size_t size) {
    return (size + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
}

iw_status iw_schedule_run(const iw_schedule *schedule, iw_error *err) {
    const size_t window = (size_t)schedule->window, state_size = padded(schedule->state_size);
    team all = {.schedule = schedule,
                .lock = PTHREAD_MUTEX_INITIALIZER,
                .stride = state_size + padded(schedule->feed.input_size),
                .err = err};
    char *states = iw_alloc(window, all.stride);
    if (!states || !IW_NEW_ZERO(all.slots, window)) {
        iw_free(states);
        return iw_fail_memory(err);
    }
    for (size_t i = 0; i < window; i++)
        all.slots[i].item =
            (iw_item){.state = states + i * all.stride, .input = states + i * all.stride + state_size};
    if (schedule->threads > 1 && omp_get_num_threads() > 1) {
#pragma omp taskgroup
        start(&all);
    } else {
#pragma omp parallel num_threads(schedule->threads)
#pragma omp single
        start(&all);
    }
    for (slot *one = all.slots; one < all.slots + window; one++) {
        if (one->used && schedule->feed.release) schedule->feed.release(schedule->feed.context, &one->item);
        if (one->used && schedule->release) schedule->release(schedule->context, &one->item);
    }
    iw_free(all.slots);
    iw_free(states);
    pthread_mutex_destroy(&all.lock);
    return all.status;
}

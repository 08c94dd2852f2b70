#include "pipeline/schedule.h"

#include "core/alloc.h"

#include <pthread.h>
#include <string.h>

typedef struct {
    iw_item item;
    int64_t turn; /* its place in the order of beginning */
    iw_schedule_step step;
    bool used, running;
} slot;

/* The lock guards all but the plan, and the item of a slot that is running. */
typedef struct {
    const iw_schedule *plan;
    pthread_mutex_t lock;
    slot *slots;
    int workers;
    int64_t begun, ordered, done;
    bool exhausted;
    size_t held_bytes;
    int holders;
    iw_status status;
    iw_error *err;
} team;

/* Size counts only within a window's worth of items, so that none waits for ever. */
static bool works_before(const iw_schedule *plan, const slot *a, const slot *b) {
    const bool by_size = plan->largest_first && a->turn / plan->window == b->turn / plan->window;
    return by_size && a->item.bytes != b->item.bytes ? a->item.bytes > b->item.bytes : a->turn < b->turn;
}

static int64_t longest_waiting(const team *all) {
    int64_t turn = all->begun;
    for (const slot *one = all->slots; one < all->slots + all->plan->window; one++)
        if (one->used && one->step + one->running <= IW_STEP_WORK && one->turn < turn) turn = one->turn;
    return turn;
}

/* Small items may pass one that waits for memory, but not for long. */
static bool may_work(const team *all, const slot *one, int64_t first_turn) {
    const int64_t lead = all->plan->steps[IW_STEP_IN_ORDER] ? 0 : 4 * (int64_t)all->plan->window;
    if (one->turn > first_turn + lead) return false;
    return all->holders == 0 || all->held_bytes + one->item.bytes <= all->plan->budget;
}

static slot *begin_item(team *all, slot *empty) {
    const iw_claims *claims = &all->plan->claims;
    int64_t index = all->begun;
    if (!all->exhausted)
        all->exhausted = claims->next ? !claims->next(claims->context, &index) : index >= all->plan->count;
    if (all->exhausted) return NULL;
    *empty = (slot){.item = {.index = index, .state = empty->item.state}, .turn = all->begun++, .used = true};
    memset(empty->item.state, 0, all->plan->state_size);
    return empty;
}

static slot *choose(team *all) {
    const int64_t first_turn = longest_waiting(all);
    slot *empty = NULL, *work = NULL;
    for (slot *one = all->slots; one < all->slots + all->plan->window; one++) {
        if (!one->used) empty = one;
        if (!one->used || one->running) continue;
        if (one->step == IW_STEP_FINISH) return one;
        if (one->step == IW_STEP_IN_ORDER) {
            if (!all->plan->steps[IW_STEP_IN_ORDER] || one->turn == all->ordered) return one;
        } else if (may_work(all, one, first_turn)) {
            if (one->item.bytes == 0) return one;
            if (!work || works_before(all->plan, one, work)) work = one;
        }
    }
    slot *fresh = empty && (!work || all->plan->largest_first) ? begin_item(all, empty) : NULL;
    return fresh ? fresh : work;
}

/* The slot whose step should run now, marked as running; or null. */
static slot *take(team *all) {
    if (all->status == IW_OK && iw_should_stop(&all->plan->monitor))
        all->status = iw_fail(all->err, IW_ERR_CANCELLED, "stopped on request");
    slot *one = all->status == IW_OK ? choose(all) : NULL;
    if (!one) return NULL;
    one->running = true;
    if (one->step == IW_STEP_WORK) {
        all->holders++;
        all->held_bytes += one->item.bytes;
    }
    return one;
}

static void advance(team *all, slot *one) {
    const iw_monitor *monitor = &all->plan->monitor;
    all->ordered += one->step == IW_STEP_IN_ORDER;
    if (++one->step < IW_STEPS) return;
    one->used = false;
    all->holders--;
    all->held_bytes -= one->item.bytes;
    all->done++;
    if (monitor->progress) monitor->progress(monitor->context, all->done, all->plan->count);
}

/* Runs a slot's step, and returns with the lock held. */
static void run_step(team *all, slot *one) {
    const iw_schedule *plan = all->plan;
    iw_error err;
    err.message[0] = 0;
    const iw_status status =
        plan->steps[one->step] ? plan->steps[one->step](plan->context, &one->item, &err) : IW_OK;
    if (status == IW_OK && one->step == IW_STEP_FINISH && plan->release)
        plan->release(plan->context, &one->item);
    pthread_mutex_lock(&all->lock);
    one->running = false;
    if (status == IW_OK)
        advance(all, one);
    else if (all->status == IW_OK)
        all->status = iw_fail(all->err, status, "%s", err.message);
}

static void work(team *all, slot *one);

/* Called with the lock held, and releases it. Starts a worker on each step that an idle thread could run. */
static void hire(team *all) {
    while (all->workers < all->plan->threads) {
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
        run_step(all, one);
        one = take(all);
        all->workers -= !one;
        hire(all);
    }
}

iw_status iw_schedule_run(const iw_schedule *schedule, iw_error *err) {
    team all = {.plan = schedule, .lock = PTHREAD_MUTEX_INITIALIZER, .err = err};
    const size_t window = (size_t)schedule->window, stride = (schedule->state_size + 63) / 64 * 64;
    char *states = iw_alloc(window, stride);
    if (!states || !IW_NEW_ZERO(all.slots, window)) {
        iw_free(states);
        return iw_fail_memory(err);
    }
    for (size_t i = 0; i < window; i++) all.slots[i].item.state = states + i * stride;
#pragma omp parallel num_threads(schedule->threads)
#pragma omp single
    {
        pthread_mutex_lock(&all.lock);
        hire(&all);
    }
    for (size_t i = 0; i < window; i++)
        if (all.slots[i].used && schedule->release) schedule->release(schedule->context, &all.slots[i].item);
    iw_free(all.slots);
    iw_free(states);
    pthread_mutex_destroy(&all.lock);
    return all.status;
}

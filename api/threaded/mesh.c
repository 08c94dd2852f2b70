/* A whole mesh, whose pieces other threads decode ahead while the caller joins them in order. It uses the C
 * library's threads, since a program that only reads gets no OpenMP. */
#include "api/decoder/decoder.h"
#include "core/alloc.h"
#include "io/machine/machine.h"

#include <pthread.h>

enum { PIECES_A_THREAD = 4, STACK_BYTES = 8 << 20 };

typedef struct {
    bool ready;
    iw_status status;
    iw_patch patch;
    iw_error error;
} slot;

/* The lock guards all but a slot that is begun and not ready. Piece p goes to slot p % window. */
typedef struct {
    const iw_decoding *decoding;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    slot *slots;
    size_t window, begun, taken, end;
} crew;

/* With the lock held: decodes a piece if there is room for it, and else waits for a change. */
static void work_or_wait(crew *all) {
    if (all->begun >= all->end || all->begun == all->taken + all->window) {
        pthread_cond_wait(&all->changed, &all->lock);
        return;
    }
    const size_t piece = all->begun++;
    slot *one = &all->slots[piece % all->window];
    pthread_mutex_unlock(&all->lock);
    one->status = iw_decoding_patch(all->decoding, piece, &one->patch, &one->error);
    pthread_mutex_lock(&all->lock);
    one->ready = true;
    if (one->status != IW_OK) all->end = all->begun;
    pthread_cond_broadcast(&all->changed);
}

static void *work(void *context) {
    crew *all = context;
    pthread_mutex_lock(&all->lock);
    while (all->begun < all->end) work_or_wait(all);
    pthread_mutex_unlock(&all->lock);
    return NULL;
}

static iw_status take(void *context, size_t piece, iw_patch *patch, iw_error *err) {
    crew *all = context;
    slot *one = &all->slots[piece % all->window];
    pthread_mutex_lock(&all->lock);
    while (!one->ready) work_or_wait(all);
    const iw_status status =
        one->status == IW_OK ? IW_OK : iw_fail(err, one->status, "%s", one->error.message);
    *patch = one->patch;
    one->patch = (iw_patch){0};
    one->ready = false;
    all->taken++;
    pthread_cond_broadcast(&all->changed);
    pthread_mutex_unlock(&all->lock);
    return status;
}

/* Gives how many it started. The caller alone can do all the work. */
static size_t hire(crew *all, pthread_t *helpers, size_t count) {
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) return 0;
    (void)pthread_attr_setstacksize(&attributes, STACK_BYTES);
    size_t started = 0;
    while (started < count && pthread_create(&helpers[started], &attributes, work, all) == 0) started++;
    (void)pthread_attr_destroy(&attributes);
    return started;
}

static void dismiss(crew *all, const pthread_t *helpers, size_t count) {
    pthread_mutex_lock(&all->lock);
    all->end = 0;
    pthread_cond_broadcast(&all->changed);
    pthread_mutex_unlock(&all->lock);
    for (size_t k = 0; k < count; k++) (void)pthread_join(helpers[k], NULL);
    for (size_t k = 0; k < all->window; k++) iw_patch_free(&all->slots[k].patch);
}

iw_status iw_decoding_mesh_on_threads(const iw_decoding *decoding, int threads, iw_decoded **mesh,
                                      iw_error *err) {
    if (mesh) *mesh = NULL;
    if (threads < 0) return iw_fail(err, IW_ERR_USAGE, "there cannot be %d threads", threads);
    const size_t pieces = (size_t)iw_decoding_piece_count(decoding);
    const size_t wanted = pieces < 2 ? 1 : (size_t)(threads ? threads : iw_default_threads()),
                 count = wanted < pieces ? wanted : pieces;
    if (count < 2 || !mesh) return iw_decoding_mesh(decoding, mesh, err);
    crew all = {decoding, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER,
                .window = PIECES_A_THREAD * count, .end = pieces};
    pthread_t *helpers = iw_alloc(count - 1, sizeof(pthread_t));
    iw_status status = helpers && IW_NEW_ZERO(all.slots, all.window) ? IW_OK : iw_fail_memory(err);
    if (status == IW_OK && all.slots) {
        const size_t started = hire(&all, helpers, count - 1);
        status = iw_decoding_join(decoding, &(iw_patch_supply){take, &all}, mesh, err);
        dismiss(&all, helpers, started);
    }
    IW_FREE((void *)helpers, all.slots);
    pthread_cond_destroy(&all.changed);
    pthread_mutex_destroy(&all.lock);
    return status;
}

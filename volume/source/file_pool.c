#include "volume/source/file_pool.h"

#include "io/file/file.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>

enum { KEPT_OPEN = 8 };

typedef struct {
    const char *path; /* null when free */
    int descriptor, borrowers;
    uint64_t used;
} slot;

struct iw_file_pool {
    pthread_mutex_t lock;
    uint64_t clock;
    slot slots[KEPT_OPEN];
};

static void close_pool(void *object) {
    iw_file_pool *pool = object;
    for (int i = 0; i < KEPT_OPEN; i++)
        if (pool->slots[i].path) (void)close(pool->slots[i].descriptor);
    pthread_mutex_destroy(&pool->lock);
}

iw_file_pool *iw_file_pool_new(iw_arena *arena) {
    iw_file_pool *pool = iw_arena_object(arena, sizeof *pool, close_pool);
    if (pool) pthread_mutex_init(&pool->lock, NULL);
    return pool;
}

static int find_open(iw_file_pool *pool, const char *path) {
    for (slot *one = pool->slots; one < pool->slots + KEPT_OPEN; one++)
        if (one->path && strcmp(one->path, path) == 0) {
            one->borrowers++;
            one->used = ++pool->clock;
            return one->descriptor;
        }
    return -1;
}

/* In place of the idle file that was used longest ago, if there is one. */
static void keep_open(iw_file_pool *pool, const char *path, int descriptor) {
    slot *oldest = NULL;
    for (slot *one = pool->slots; one < pool->slots + KEPT_OPEN; one++)
        if (one->borrowers == 0 && (!oldest || one->used < oldest->used)) oldest = one;
    if (oldest && oldest->path) (void)close(oldest->descriptor);
    if (oldest) *oldest = (slot){path, descriptor, 1, ++pool->clock};
}

iw_status iw_file_pool_borrow(iw_file_pool *pool, const char *path, int *descriptor, iw_error *err) {
    pthread_mutex_lock(&pool->lock);
    *descriptor = find_open(pool, path);
    pthread_mutex_unlock(&pool->lock);
    if (*descriptor >= 0) return IW_OK;
    *descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (*descriptor < 0) return iw_fail(err, IW_ERR_INPUT, "cannot be opened: %s", strerror(errno));
    pthread_mutex_lock(&pool->lock);
    keep_open(pool, path, *descriptor);
    pthread_mutex_unlock(&pool->lock);
    return IW_OK;
}

void iw_file_pool_return(iw_file_pool *pool, int descriptor) {
    bool kept = false;
    pthread_mutex_lock(&pool->lock);
    for (slot *one = pool->slots; one < pool->slots + KEPT_OPEN && !kept; one++) {
        kept = one->path && one->descriptor == descriptor;
        one->borrowers -= kept;
    }
    pthread_mutex_unlock(&pool->lock);
    if (!kept) (void)close(descriptor);
}

iw_status iw_file_pool_read(iw_file_pool *pool, const char *path, void *to, size_t size, int64_t offset,
                            iw_error *err) {
    int descriptor = -1;
    iw_status status = iw_file_pool_borrow(pool, path, &descriptor, err);
    if (status != IW_OK) return status;
    status = iw_read_fully(descriptor, to, size, offset, err);
    iw_file_pool_return(pool, descriptor);
    return status;
}

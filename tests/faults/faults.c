#include "tests/faults/faults.h"

#include "core/random.h"

#include <errno.h>
#include <execinfo.h>
#include <stddef.h>
#include <unistd.h>

enum { PATH_FRAMES = 5 };

fault_plan *armed;

static bool fails(fault_kind kind) {
    if (!armed || armed->kind != kind) return false;
    uint64_t hash = 0;
    if (armed->failing < 0 || armed->path) {
        void *frames[PATH_FRAMES];
        for (int k = backtrace(frames, PATH_FRAMES); k-- > 0;) hash = iw_hash(hash + (uintptr_t)frames[k]);
    }
    if (armed->path && armed->path != (uint32_t)hash) return false;
    const long call = armed->calls++;
    if (armed->failing < 0 && call < MOST_CALLS) armed->paths[call] = (uint32_t)hash;
    if (call == armed->failing) errno = kind == WRITE ? ENOSPC : ENOMEM;
    return call == armed->failing;
}

static void *counted(void *memory) {
    if (armed && memory) armed->held++;
    return memory;
}

/* The linker's own names, which C reserves. */
#define WRAP(result, name, ...)                               \
    result real_##name(__VA_ARGS__) __asm__("__real_" #name); \
    result wrap_##name(__VA_ARGS__) __asm__("__wrap_" #name); \
    result wrap_##name(__VA_ARGS__)

WRAP(void *, malloc, size_t size) {
    return fails(ALLOCATION) ? NULL : counted(real_malloc(size));
}

WRAP(void *, calloc, size_t count, size_t size) {
    return fails(ALLOCATION) ? NULL : counted(real_calloc(count, size));
}

WRAP(void *, realloc, void *memory, size_t size) {
    if (fails(ALLOCATION)) return NULL;
    return memory ? real_realloc(memory, size) : counted(real_realloc(memory, size));
}

WRAP(int, posix_memalign, void **memory, size_t alignment, size_t size) {
    const int failure = fails(ALLOCATION) ? ENOMEM : real_posix_memalign(memory, alignment, size);
    if (!failure) (void)counted(*memory);
    return failure;
}

WRAP(void, iw_free, void *memory) {
    if (armed && memory) armed->held--;
    real_iw_free(memory);
}

WRAP(ssize_t, pwrite64, int file, const void *data, size_t size, off64_t offset) {
    if (armed) armed->unsynced = true;
    return fails(WRITE) ? -1 : real_pwrite64(file, data, size, offset);
}

WRAP(int, fsync, int file) {
    (void)file;
    if (armed) armed->unsynced = false;
    return fails(WRITE) ? -1 : 0;
}

WRAP(int, linkat, int from_folder, const char *from, int to_folder, const char *to, int flags) {
    return fails(WRITE) ? -1 : real_linkat(from_folder, from, to_folder, to, flags);
}

WRAP(int, rename, const char *from, const char *to) {
    if (armed) armed->renamed_unsynced |= armed->unsynced;
    return fails(WRITE) ? -1 : real_rename(from, to);
}

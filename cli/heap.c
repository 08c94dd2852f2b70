#include "cli/heap.h"

#include "core/alloc.h"

#include <stdint.h>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20, BLOCKS = 2, BLOCK = 30 << 20, MAPPED_FROM = 32 << 20 };

/* Grows this thread's heap by blocks that are never touched. The advice stays when they are freed. */
static void advise_heap(void) {
    char *blocks[BLOCKS];
    for (int k = 0; k < BLOCKS; k++) blocks[k] = iw_alloc(BLOCK, 1);
    for (int k = 0; k < BLOCKS; k++) {
        if (blocks[k])
            (void)madvise(blocks[k] + -(uintptr_t)blocks[k] % HUGE_PAGE, BLOCK - HUGE_PAGE, MADV_HUGEPAGE);
        iw_free(blocks[k]);
    }
}

void iw_tune_heap(bool limited, int threads) {
    (void)mallopt(M_MMAP_THRESHOLD, limited ? 64 << 10 : MAPPED_FROM);
    (void)mallopt(M_TRIM_THRESHOLD, limited ? 128 << 10 : 1 << 30);
    if (limited) return;
    (void)mallopt(M_TOP_PAD, 16 << 20);
#pragma omp parallel num_threads(threads)
    advise_heap();
}
#else
void iw_tune_heap(bool limited, int threads) {
    (void)limited, (void)threads;
}
#endif

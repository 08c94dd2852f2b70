#include "cli/heap.h"

#include "core/alloc.h"
#include "core/pages.h"

#include <stdlib.h>

#ifdef __GLIBC__
#include <malloc.h>

enum { BLOCKS = 2, BLOCK = 30 << 20, MAPPED_FROM = 32 << 20 };

/* Grows this thread's heap by blocks that are never touched. The advice stays when they are freed. */
static void advise_heap(void) {
    char *blocks[BLOCKS];
    for (int k = 0; k < BLOCKS; k++) blocks[k] = iw_alloc(BLOCK, 1);
    for (int k = 0; k < BLOCKS; k++) {
        iw_prefer_huge_pages(blocks[k], BLOCK);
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

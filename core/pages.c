#define _DEFAULT_SOURCE
#include "core/pages.h"

#include "core/alloc.h"

#include <stdint.h>
#include <stdlib.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

#ifdef MADV_HUGEPAGE
static const size_t PAGE = (size_t)2 << 20;

void iw_prefer_huge_pages(void *memory, size_t bytes) {
    const size_t skipped = -(uintptr_t)memory % PAGE;
    if (memory && bytes >= skipped + PAGE)
        (void)madvise((char *)memory + skipped, (bytes - skipped) / PAGE * PAGE, MADV_HUGEPAGE);
}

void *iw_alloc_pages(size_t bytes) {
    void *memory = NULL;
    if (bytes < PAGE || posix_memalign(&memory, PAGE, bytes) != 0) return iw_alloc(bytes, 1);
    iw_prefer_huge_pages(memory, bytes);
    return memory;
}
#else
void iw_prefer_huge_pages(void *memory, size_t bytes) {
    (void)memory, (void)bytes;
}

void *iw_alloc_pages(size_t bytes) {
    return iw_alloc(bytes, 1);
}
#endif

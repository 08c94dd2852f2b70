#define _DEFAULT_SOURCE
#include "core/alloc.h"

#include <stdlib.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

void *iw_alloc_pages(size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t page = (size_t)2 << 20;
    void *memory = NULL;
    if (bytes >= page && posix_memalign(&memory, page, bytes) == 0) {
        (void)madvise(memory, bytes / page * page, MADV_HUGEPAGE);
        return memory;
    }
#endif
    return iw_alloc(bytes, 1);
}

/* Sets up the C library's allocator, since touching fresh pages costs more than some stages do. */
#ifndef IW_CLI_HEAP_H
#define IW_CLI_HEAP_H

#include <stdbool.h>

/* Under a limit on memory, what is freed goes back to the system. Without one it is kept, and the heaps of so
 * many of OpenMP's threads, which this starts, get huge pages. */
void iw_tune_heap(bool limited, int threads);

#endif

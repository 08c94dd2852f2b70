/* How near contouring and lifting come to the speed of memory, on one thread. */
#ifndef IW_TESTS_BENCHMARK_BANDWIDTH_H
#define IW_TESTS_BENCHMARK_BANDWIDTH_H

#include <stdbool.h>

/* Prints a name, a tab and gigabytes a second on each line, a plain read first. Sides are divided by
 * `shrink`. False when out of memory. */
bool print_bandwidths(int shrink);

#endif

/* For files that use `omp taskloop`: clang warns of conversions in the code that it makes for one itself.
 * gcc still checks these files in full. */
#ifndef IW_CORE_TASKLOOP_H
#define IW_CORE_TASKLOOP_H

#ifdef __clang__
#pragma clang diagnostic ignored "-Wshorten-64-to-32"
#pragma clang diagnostic ignored "-Wsign-compare"
#pragma clang diagnostic ignored "-Wsign-conversion"
#endif

#endif

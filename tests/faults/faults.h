/* The linker sends the program's allocations and writes through here, so that one of them can be made to
 * fail. */
#ifndef IW_TESTS_FAULTS_FAULTS_H
#define IW_TESTS_FAULTS_FAULTS_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum { ALLOCATION, WRITE } fault_kind;

enum { MOST_CALLS = 1 << 18 };

/* It lies in memory that a child process shares with its parent. */
typedef struct {
    fault_kind kind;
    long failing;               /* which call, from 0; with -1 none, and `paths` is filled in */
    uint32_t path;              /* unless 0, only the calls with this hash count */
    atomic_long calls, held;    /* so far; and the allocations that are not freed */
    uint32_t paths[MOST_CALLS]; /* a hash of the functions that led to each call */
    bool unsynced, renamed_unsynced;
} fault_plan;

/* Null until a process sets it. */
extern fault_plan *armed;

#endif

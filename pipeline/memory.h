/* How a limit on memory is shared out. */
#ifndef IW_PIPELINE_MEMORY_H
#define IW_PIPELINE_MEMORY_H

#include "io/container/header.h"
#include "pipeline/resources.h"

/* Peaks for each triangle of a brick, measured as those in coding/coding.h. */
enum { IW_CONTOUR_BYTES_PER_TRIANGLE = 80, IW_ATTRIBUTE_BYTES_PER_TRIANGLE = 70 };

/* The program with its libraries. */
enum { IW_PROGRAM_BYTES = 24 << 20 };

/* The most that decoding one of a surface's bricks takes. */
size_t iw_decoding_bytes(const iw_header *header);

typedef struct {
    size_t fixed;  /* held throughout, besides the program itself */
    size_t item;   /* held by each brick under way, whatever its surface */
    size_t thread; /* held by each thread */
    int window;    /* how many bricks it would be good to have under way */
} iw_needs;

typedef struct {
    int threads, window;
    size_t cache;  /* for inflated chunks */
    size_t budget; /* for what depends on the surface; 0 if the limit leaves none */
} iw_shares;

/* The budget never shrinks as the limit grows, and does not depend on the threads. */
iw_shares iw_share_memory(const iw_needs *needs, const iw_resources *resources);

/* What must be added to IW_PROGRAM_BYTES for that many threads and a budget of more than `bytes`. */
size_t iw_ample_memory(const iw_needs *needs, int threads, size_t bytes);

/* Refuses the limit as wrong usage, naming the least whose budget holds `largest` bytes. */
iw_status iw_refuse_memory(const iw_needs *needs, size_t limit, size_t largest, iw_error *err);

/* The same for a limit that leaves no budget, while no brick is known. */
iw_status iw_refuse_memory_at_once(const iw_needs *needs, size_t limit, size_t bytes_per_triangle,
                                   iw_error *err);

#endif

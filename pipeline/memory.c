#include "pipeline/memory.h"

#include "coding/chart/chart.h"

static const size_t MEBIBYTE = (size_t)1 << 20;

/* What each thread's stack and heap keep. */
static const size_t THREAD = (size_t)1 << 20;

enum { PARTS = 12 };

static size_t least_fixed(const iw_needs *needs) {
    return IW_PROGRAM_BYTES + needs->fixed + needs->item + needs->thread + THREAD;
}

/* Of what one brick's samples leave, one part in PARTS goes to further bricks, threads and the cache. */
static size_t budget_of(const iw_needs *needs, size_t limit) {
    return limit > least_fixed(needs) ? (limit - least_fixed(needs)) / PARTS * (PARTS - 1) : 0;
}

static int fitting(int wanted, size_t each, size_t *spare) {
    const size_t most = *spare / each, more = most < (size_t)wanted - 1 ? most : (size_t)wanted - 1;
    *spare -= more * each;
    return (int)more + 1;
}

iw_shares iw_share_memory(const iw_needs *needs, const iw_resources *resources) {
    const size_t limit = resources->memory ? resources->memory : iw_machine_memory() / 4 * 3;
    iw_shares shares = {.budget = budget_of(needs, limit)};
    size_t spare = shares.budget / (PARTS - 1), for_threads = spare / 4;
    spare -= for_threads;
    shares.threads = fitting(resources->threads, needs->thread + THREAD, &for_threads);
    shares.window = fitting(needs->window, needs->item + 1, &spare);
    shares.cache = spare + for_threads + 1;
    if (!resources->memory) shares.threads = resources->threads;
    return shares;
}

size_t iw_ample_memory(const iw_needs *needs, int threads, size_t bytes) {
    return least_fixed(needs) - IW_PROGRAM_BYTES + (size_t)threads * needs->thread +
           (bytes / (PARTS - 1) + 1) * PARTS;
}

static size_t least_mebibytes(const iw_needs *needs, size_t largest) {
    size_t least = (least_fixed(needs) + largest / (PARTS - 1) * PARTS) / MEBIBYTE;
    while (budget_of(needs, least * MEBIBYTE) <= largest) least++;
    return least;
}

static iw_status blame_limit(size_t limit, iw_error *err) {
    const bool tiny = limit < MEBIBYTE; /* as when the unit was left out */
    iw_error_prefix(err, "a memory limit of %.7g%s is too small",
                    (double)limit / (tiny ? 1 : (double)MEBIBYTE), tiny ? " bytes" : "M");
    return IW_ERR_USAGE;
}

iw_status iw_refuse_memory(const iw_needs *needs, size_t limit, size_t largest, iw_error *err) {
    iw_error_set(err, "the least that works is --memory %zuM", least_mebibytes(needs, largest));
    return blame_limit(limit, err);
}

iw_status iw_refuse_memory_at_once(const iw_needs *needs, size_t limit, size_t bytes_per_triangle,
                                   iw_error *err) {
    iw_error_set(err, "a brick with a million triangles needs --memory %zuM, and an empty one %zuM",
                 least_mebibytes(needs, 1000000 * bytes_per_triangle), least_mebibytes(needs, 0));
    return blame_limit(limit, err);
}

size_t iw_decoding_bytes(const iw_header *header) {
    const size_t geometry = iw_decoder_of(header->coding)->bytes_per_triangle;
    const size_t triangles = (size_t)header->totals.largest_patch;
    return (header->geometry.curved ? iw_chart_bytes(&header->grid, triangles) : 0) +
           triangles * (geometry + header->attribute_count * sizeof(double));
}

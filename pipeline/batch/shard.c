#include "pipeline/batch/shard.h"

#include "core/random.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

/* Its multiples would all fall on one residue, and people seldom write every 11th step, let alone a larger
 * prime's. */
enum { LEAST_PRIME = 11 };

/* Shards beyond this get nothing, so that the search for a prime stays short. */
enum { MOST_BUSY = 1 << 20 };

/* The last of the longest runs of digits is taken to count the steps. Any other choice would do, less evenly.
 */
static const char *find_counter(const char *path, size_t *length) {
    const char *counter = path;
    *length = 0;
    for (const char *at = strpbrk(path, DIGITS); at; at = strpbrk(at + strspn(at, DIGITS), DIGITS)) {
        const bool extension = at - path >= 2 && at[-2] == '.' && at[-1] == 'h'; /* .h5 */
        if (strspn(at, DIGITS) < *length || extension) continue;
        counter = at;
        *length = strspn(at, DIGITS);
    }
    return counter;
}

static uint64_t prime_from(uint64_t least) {
    for (uint64_t n = least;; n++) {
        uint64_t factor = 2;
        while (factor * factor <= n && n % factor != 0) factor++;
        if (factor * factor > n) return n;
    }
}

/* Modulo a prime, numbers at any even interval take each residue in turn. The residues beyond a whole round
 * of the shards are counted among themselves and dealt out again. */
int64_t iw_shard_of(const char *typed, int64_t index, int64_t shards) {
    if (shards <= 1) return 0;
    size_t length = 0;
    const char *counter = find_counter(typed, &length);
    uint64_t others = 0;
    for (const char *c = typed; *c; c++)
        if (c < counter || c >= counter + length) others = iw_hash(others + (unsigned char)*c);
    uint64_t key = (others >> 8) + (uint64_t)index + (length ? strtoull(counter, NULL, 10) : 0);
    const uint64_t count = shards < MOST_BUSY ? (uint64_t)shards : MOST_BUSY,
                   prime = prime_from(count > LEAST_PRIME ? count : LEAST_PRIME);
    const uint64_t surplus = prime % count, even = prime - surplus;
    while (key % prime >= even) key = key / prime * surplus + key % prime - even;
    return (int64_t)(key % prime % count);
}

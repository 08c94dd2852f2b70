/* The list of the surfaces in a file. In a series it leaves out those that were written again. */
#ifndef IW_IO_CONTAINER_ARCHIVE_H
#define IW_IO_CONTAINER_ARCHIVE_H

#include "io/container/record.h"

typedef struct {
    iw_header header;
    uint64_t offset, body_offset, end; /* of its record */
    uint64_t slot_bytes[IW_SLOTS];     /* of its bricks */
    size_t chain;                      /* which of a series' files it came in */
    size_t bricks;                     /* that are not empty */
} iw_listing;

/* The shortest prefix of its record that holds a level of one of its tiers. */
static inline uint64_t iw_listing_level_bytes(const iw_listing *listing, const iw_tier *tier, int level) {
    return listing->body_offset - listing->offset + tier->level_ends[level];
}

/* The shortest that decodes. */
static inline uint64_t iw_listing_base_bytes(const iw_listing *listing) {
    const iw_tier *top = iw_tier_at(&listing->header.tiers, listing->header.tiers.overview_count);
    return iw_listing_level_bytes(listing, top, top->first_level);
}

typedef struct {
    iw_reader file;
    size_t count; /* at least 1 */
    iw_listing *surfaces;
    uint64_t lost_bytes; /* that iw_archive_salvage passed over */
} iw_archive;

/* Reads every header, and checks that the file is as long as they say. With `prefix` it may end anywhere
 * after the first header. Messages do not name the file. The caller closes the archive, also after a failure.
 */
iw_status iw_archive_open(iw_reader file, bool prefix, iw_archive *archive, iw_error *err);

/* Lists every surface whose header is whole, wherever it lies and however much of its body is there. Fails if
 * there is none. */
iw_status iw_archive_salvage(iw_reader file, iw_archive *archive, iw_error *err);

/* Puts the times of all their surfaces on one clock. Opening does so within a file. */
void iw_archives_share_clock(iw_archive *archives, size_t count);

void iw_archive_close(iw_archive *archive);

/* Copies a surface, without recoding it, to a file in which `following` more will come. */
iw_status iw_archive_copy(const iw_reader *file, const iw_listing *surface, uint64_t following,
                          const iw_writer *out, iw_error *err);

#endif

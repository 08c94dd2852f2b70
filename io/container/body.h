/* Where the chunks of a surface lie in its file: for all its entries, or for those that a reader wants. */
#ifndef IW_IO_CONTAINER_BODY_H
#define IW_IO_CONTAINER_BODY_H

#include "io/container/archive.h"

typedef struct {
    uint64_t offset; /* in the file */
    size_t size;     /* without the checksum */
} iw_run;

typedef struct {
    uint32_t run, start;
} iw_chunk_place;

typedef struct {
    iw_directory directory;
    iw_chunk_place (*places)[IW_SLOTS]; /* by entry */
    iw_run *runs;
    size_t run_count;
    size_t lost_entries; /* in the pages that salvaging passed over */
} iw_body;

enum { IW_ALL_TIERS = -1 };

typedef struct {
    int tier;             /* or IW_ALL_TIERS, which may leave out those that start beyond the bytes */
    const double *region; /* null, or a box of the world: pages that it does not need may be left out */
    uint64_t bytes;       /* of the record, the most that may be read; no more than the file has */
    bool salvaging;       /* a page that is damaged or cut off is no failure */
} iw_body_part;

/* Reads the head again, and the part's pages. The caller frees the body, also after a failure. */
iw_status iw_body_index(const iw_reader *file, const iw_listing *listing, const iw_body_part *part,
                        iw_body *body, iw_error *err);
void iw_body_free(iw_body *body);

/* Reads a run and checks it. The caller frees `*data`, also after a failure. */
iw_status iw_run_read(const iw_reader *file, iw_run run, uint8_t **data, iw_error *err);

/* The box in the grid of a brick or a node, given its number. Its patch is in cells from the box's origin. */
iw_brick iw_entry_box(const iw_header *header, int64_t number);

/* A box of the world round the part of the surface in such a box. */
void iw_brick_bounds(const iw_header *header, const iw_brick *brick, double bounds[6]);

/* Whether the part of the surface in such a box may reach into the box from region[0..2] to region[3..5]. */
bool iw_brick_meets_region(const iw_header *header, const iw_brick *brick, const double region[6]);

#endif

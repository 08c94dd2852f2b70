/* The tiers of a surface: its bricks, and above them the nodes of ever coarser lattices (core/octree.h).
 *
 * Nodes are numbered on from the bricks, tier by tier, and share their directory. The body holds the coarsest
 * tier first. A tier with many entries has them in pages before its chunks, so that the head stays short. */
#ifndef IW_IO_CONTAINER_TIERS_H
#define IW_IO_CONTAINER_TIERS_H

#include "coding/coding.h"
#include "core/octree.h"
#include "io/container/directory.h"

typedef struct {
    int64_t first; /* the number of its first entry */
    size_t count;
    uint32_t size;                 /* without its checksum */
    uint64_t slot_bytes[IW_SLOTS]; /* of its entries' chunks, with their checksums */
} iw_directory_page;

typedef struct {
    iw_coding coding;
    int halvings;                /* of the lattice that its last level contours; 0 for the bricks */
    int first_level, last_level; /* those that are worth showing */
    bool counted;                /* whether it has each level's triangles */
    uint64_t triangles[IW_MAX_LAYERS];

    int64_t first, end; /* the numbers of its nodes */

    /* The rest is set by reading. Offsets count from the body's start. */
    size_t page_count; /* 0 if the head has its entries */
    iw_directory_page *pages;
    size_t entry_count;
    uint64_t offset, page_bytes, slot_bytes[IW_SLOTS];
    uint64_t level_ends[IW_MAX_LAYERS]; /* of the shortest prefix that holds each level */
} iw_tier;

/* Start it zeroed. Unless it is `described`, the bricks are the only tier and the head says nothing of them.
 */
typedef struct {
    bool described;
    iw_tier bricks;
    int overview_count;
    iw_tier *overviews;  /* by rising halvings */
    uint64_t body_bytes; /* set by reading */
} iw_tiers;

/* With fewer bytes of chunks, describing the tiers would show in a surface's size, and it is soon decoded. */
enum { IW_LEAST_DESCRIBED_BYTES = 8192 };

/* Tier 0 is the bricks. */
static inline const iw_tier *iw_tier_at(const iw_tiers *tiers, int tier) {
    return tier ? &tiers->overviews[tier - 1] : &tiers->bricks;
}

/* The tier of a brick's or a node's number. */
const iw_tier *iw_tier_of(const iw_tiers *tiers, int64_t number);

/* Those of the directory's entries that are a tier's. It borrows them. */
iw_directory iw_tier_entries(const iw_tiers *tiers, int tier, const iw_directory *directory);

/* How many entries the writer puts in each page of a tier that has `count`; 0 if the head takes them. */
size_t iw_page_entries(const iw_tiers *tiers, size_t count);

/* Appends the section of the tiers to `section`, and the entries that the head holds to `listed`. */
void iw_tiers_write(const iw_tiers *tiers, const iw_directory *directory, bool attributes, iw_bytes *section,
                    iw_bytes *listed);

/* Reads that section, which may be empty, into tiers whose `bricks` have their coding and levels. Returns the
 * number of a coding that it does not know, or 0. */
uint64_t iw_tiers_read(iw_cursor *in, const iw_grid *grid, iw_tiers *tiers);

/* Works out where all lies, given the entries in the head. False if those do not fit the tiers. */
bool iw_tiers_lay_out(iw_tiers *tiers, const iw_directory *listed);

void iw_tiers_free(iw_tiers *tiers);

#endif

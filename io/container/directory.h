/* Which bricks of a surface are not empty, how large their chunks are, and so where each chunk lies.
 *
 * The body holds every brick's seams, then each level in turn, its colours before its shape, and last
 * the attributes' residuals. Sketches, in the files that have them, follow the bases. Consecutive chunks form
 * runs, and a checksum follows each run. */
#ifndef IW_IO_CONTAINER_DIRECTORY_H
#define IW_IO_CONTAINER_DIRECTORY_H

#include "coding/chunks.h"
#include "io/container/wire.h"

/* A brick has a slot for its seams, one for each layer of its shape, and more for its attributes. */
enum {
    IW_SLOT_SEAMS,
    IW_SLOT_BASE,
    IW_SLOT_SKETCHES = IW_SLOT_BASE + IW_MAX_LAYERS,
    IW_SLOT_RESIDUALS,
    IW_SLOT_COLOURS,
    IW_SLOTS = IW_SLOT_COLOURS + IW_MAX_LAYERS
};
enum { IW_CHECKSUM_BYTES = 4 };
enum { IW_MOST_ENTRIES = 1 << 28 };

/* Which chunks of attributes an entry lists. */
typedef enum { IW_NO_ATTRIBUTES, IW_SKETCHED_ATTRIBUTES, IW_LAYERED_ATTRIBUTES } iw_attribute_chunks;

/* The slots in the body's order. */
int iw_slot_at(int position);

typedef struct {
    int64_t brick; /* or a node: see tiers.h */
    uint32_t sizes[IW_SLOTS];
} iw_entry;

typedef struct {
    size_t count;
    iw_entry *entries; /* by rising brick */
} iw_directory;

/* Appends a brick's chunks slot by slot, and gives their sizes. */
void iw_gather_chunks(const iw_coded_brick *coded, uint32_t sizes[IW_SLOTS], iw_bytes *out);

/* Entries are numbered from `first`. Attributes are layered. */
void iw_directory_write(const iw_directory *directory, int64_t first, bool attributes, iw_bytes *out);

/* Reads all that is left of `in`, which numbers entries from `first` and below `end`. The caller frees the
 * entries, also after a failure. */
void iw_directory_read(iw_cursor *in, int64_t first, int64_t end, iw_attribute_chunks attributes,
                       iw_directory *directory);

/* Borrows `count` entries from position `first` on, or as many as there are. */
iw_directory iw_directory_part(const iw_directory *directory, size_t first, size_t count);

/* The position of the first entry that is not before `brick`. */
size_t iw_directory_seek(const iw_directory *directory, int64_t brick);

/* The entry's position, or `count` for an empty brick. */
size_t iw_directory_find(const iw_directory *directory, int64_t brick);

/* Visits the chunks that are not empty, in the body's order. Start it zeroed but for `apart`. */
typedef struct {
    bool apart; /* no run holds two slots */
    int slot;
    size_t entry;
    uint32_t size;
    uint64_t offset; /* in the body */
    bool opens_run;
    uint64_t run_offset;
    size_t visited;
} iw_chunk_walk;

/* False at the end, where `offset` is the size of the whole body. */
bool iw_directory_next(const iw_directory *directory, iw_chunk_walk *walk);

/* The body's bytes in each slot, checksums included. Returns their sum. */
uint64_t iw_directory_bytes(const iw_directory *directory, bool apart, uint64_t bytes[IW_SLOTS]);

#endif
